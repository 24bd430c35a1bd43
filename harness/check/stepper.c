#include "check/stepper.h"

#include <signal.h>

#include "check/signals.h"
#include "support/seam.h"

#if LB_CAN_STEP
#include <x86intrin.h>

enum { TRAP_FLAG = 0x100, MOST_DISTINCT = 1024, MOST_REPEATS = 300 };

/* One actor is stepped at a time. */
static struct {
    greg_t seen[MOST_DISTINCT];
    uint32_t distinct, repeats;
} trace;

static void note_instruction(greg_t address)
{
    for (uint32_t i = 0; i < trace.distinct; i++) {
        if (trace.seen[i] == address) {
            trace.repeats++;
            return;
        }
    }
    trace.seen[trace.distinct++] = address;
}

static void on_step(LB_UNUSED int signal, LB_UNUSED siginfo_t *info, void *context)
{
    greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;
    struct lb_actor *actor = lb_this_actor();
    const uint32_t nth = actor ? atomic_load(&actor->pause_at) : 0;
    if (nth) {
        note_instruction(registers[REG_RIP]);
        if (trace.distinct < LB_MIN(nth, MOST_DISTINCT) && trace.repeats < MOST_REPEATS)
            return;
        atomic_store(&actor->paused, trace.distinct == nth);
        atomic_store(&actor->pause_at, 0);
        if (trace.distinct == nth)
            lb_wait_for_thaw(actor);
    }
    registers[REG_EFL] &= ~(greg_t)TRAP_FLAG;
}

static void catch_steps(void)
{
    const struct sigaction action = {.sa_sigaction = on_step, .sa_flags = SA_SIGINFO | SA_RESTART};
    LB_MUST_SYS(sigaction(SIGTRAP, &action, NULL));
    trace.distinct = trace.repeats = 0;
}

void lb_start_stepping(struct lb_actor *actor)
{
    if (atomic_load_explicit(&actor->pause_at, memory_order_relaxed)) {
        catch_steps();
        __writeeflags(__readeflags() | TRAP_FLAG);
    }
}
#else
void lb_start_stepping(struct lb_actor *actor)
{
    lb_stop_stepping(actor);
}
#endif

void lb_stop_stepping(struct lb_actor *actor)
{
    atomic_store_explicit(&actor->pause_at, 0, memory_order_relaxed);
}

bool lb_run_until(struct lb_actor *actor, lb_task *task, uint32_t nth)
{
    atomic_store(&actor->paused, false);
    lb_store(&actor->frozen, 1U, RELEASE);
    atomic_store(&actor->pause_at, nth);
    lb_tell(actor, task);
    (void)lb_settle(actor);
    lb_stop_stepping(actor);
    if (atomic_load(&actor->paused))
        return true;
    lb_thaw(actor);
    return false;
}
