#include "measuring/outside/sampling.h"

#include <errno.h>

#include "support/compiler.h"

#if defined(__x86_64__) && defined(__LP64__)
#include <asm/perf_regs.h>
#include <linux/futex.h>
#include <linux/perf_event.h>
#include <poll.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "support/clock.h"

enum { PAGE = 4096, RING_BYTES = PAGE + 2 * LB_SNAPSHOT_BYTES, PATIENCE_MS = 6 };

struct registers {
    uint64_t ax, dx, si, di, bp, sp, ip, r10;
};

/* What the kernel writes for the event below. */
struct sample {
    struct perf_event_header header;
    uint64_t abi;
    struct registers registers;
    uint64_t room;
    unsigned char stack[LB_SNAPSHOT_BYTES];
    uint64_t size;
};

static int open_event(pid_t thread, enum perf_sw_ids kind, bool only_in_user_code)
{
    struct perf_event_attr event = {
        .type = PERF_TYPE_SOFTWARE,
        .size = sizeof(event),
        .config = kind,
        .sample_period = kind == PERF_COUNT_SW_CPU_CLOCK ? 20 * LB_US : 1,
        .sample_type = PERF_SAMPLE_REGS_USER | PERF_SAMPLE_STACK_USER,
        .sample_regs_user = 1 << PERF_REG_X86_AX | 1 << PERF_REG_X86_DX | 1 << PERF_REG_X86_SI |
                            1 << PERF_REG_X86_DI | 1 << PERF_REG_X86_BP | 1 << PERF_REG_X86_SP |
                            1 << PERF_REG_X86_IP | 1 << PERF_REG_X86_R10,
        .sample_stack_user = LB_SNAPSHOT_BYTES,
        .wakeup_events = 1,
        .disabled = true,
        .exclude_kernel = only_in_user_code};
    return (int)syscall(SYS_perf_event_open, &event, thread, -1, -1, PERF_FLAG_FD_CLOEXEC);
}

static int await_sample(int event, const struct perf_event_mmap_page *ring,
                        struct lb_snapshot *snapshot, struct registers *registers)
{
    /* The kernel turns the event off after one sample. */
    if (ioctl(event, PERF_EVENT_IOC_REFRESH, 1) != 0)
        return errno;
    (void)poll(&(struct pollfd){.fd = event, .events = POLLIN}, 1, PATIENCE_MS); /* See the ring. */
    const struct sample *sample = (const struct sample *)((const char *)ring + PAGE);
    if (__atomic_load_n(&ring->data_head, __ATOMIC_ACQUIRE) < sizeof(*sample) ||
        sample->header.type != PERF_RECORD_SAMPLE || sample->header.size != sizeof(*sample))
        return ETIMEDOUT;
    *registers = sample->registers;
    snapshot->program_counter = registers->ip;
    snapshot->stack_pointer = registers->sp;
    snapshot->frame_pointer = registers->bp;
    snapshot->size = LB_MIN(sample->size, sizeof(snapshot->stack));
    memcpy(snapshot->stack, sample->stack, snapshot->size);
    return 0;
}

static int sample_once(struct lb_snapshot *snapshot, enum perf_sw_ids kind,
                       struct registers *registers)
{
    snapshot->was_running = kind == PERF_COUNT_SW_CPU_CLOCK;
    int event = open_event(snapshot->thread, kind, false);
    if (event < 0 && errno == EACCES && snapshot->was_running)
        event = open_event(snapshot->thread, kind, true);
    if (event < 0)
        return errno;
    struct perf_event_mmap_page *ring =
        mmap(NULL, RING_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, event, 0);
    const int error = ring == MAP_FAILED ? errno : await_sample(event, ring, snapshot, registers);
    if (ring != MAP_FAILED)
        LB_MUST_SYS(munmap(ring, RING_BYTES));
    (void)close(event); /* only read from */
    return error;
}

int lb_sample_runner(struct lb_snapshot *snapshot, pid_t process, pid_t thread)
{
    struct registers registers;
    snapshot->process = process;
    snapshot->thread = thread;
    return sample_once(snapshot, PERF_COUNT_SW_CPU_CLOCK, &registers);
}

int lb_sample_next_sleep(struct lb_snapshot *snapshot, pid_t process, pid_t thread,
                         struct lb_system_call *call)
{
    struct registers at = {0};
    snapshot->process = process;
    snapshot->thread = thread;
    const int error = sample_once(snapshot, PERF_COUNT_SW_CONTEXT_SWITCHES, &at);
    /* Within any call, its result is still ENOSYS. A sample lacks its number, but has arguments. */
    const bool is_futex = at.ax == (uint64_t)-ENOSYS && at.di >= PAGE &&
                          at.si & FUTEX_PRIVATE_FLAG && at.si < 2 * (uint64_t)FUTEX_CLOCK_REALTIME;
    *call = (struct lb_system_call){.number = is_futex ? SYS_futex : -1,
                                    .arguments = {at.di, at.si, at.dx, at.r10}};
    return error;
}

#else

int lb_sample_runner(LB_UNUSED struct lb_snapshot *snapshot, LB_UNUSED pid_t process,
                     LB_UNUSED pid_t thread)
{
    return EOPNOTSUPP;
}

int lb_sample_next_sleep(LB_UNUSED struct lb_snapshot *snapshot, LB_UNUSED pid_t process,
                         LB_UNUSED pid_t thread, LB_UNUSED struct lb_system_call *call)
{
    return EOPNOTSUPP;
}

#endif
