#include "exec_model.h"

#include "preload/exec/fork.h"
#include "preload/exec/threads.h"

/* Each execution has to reset what this file keeps to itself. */
#include "preload/exec/records.c" /* NOLINT(bugprone-suspicious-include) */

enum { MOST_RECORDS = 32 };

static uint32_t handed_over;
static struct lb_thread threads[MODEL_THREADS];
static struct lb_tally tally;
static _Alignas(LB_CACHE_LINE) char storage[8 << 10];

struct lb_lock_type lb_stand_ins[LB_TARGETS];
struct lb_tally *lb_tally = &tally;
struct lb_thread *lb_threads;
LB_PER_THREAD(struct lb_own, lb_my);

void lb_mend_after_fork(void)
{
}

void lb_register_thread(void)
{
    model_require(false);
}

void lb_watch_for_stalls(void)
{
    model_require(false);
}

void lb_give_up(LB_UNUSED const char *format, ...)
{
    model_require(false);
    abort();
}

void prepare_records(void)
{
    static int errnos[MODEL_THREADS];
    memset(lb_records, 0, MOST_RECORDS * sizeof(*lb_records));
    records_used = next_candidate = 1;
    bytes_lent = loans = 0;
    unused = storage;
    unused_size = sizeof(storage);
    for (uint32_t i = 0; i < MODEL_THREADS; i++) {
        threads[i] = (struct lb_thread){.next = i ? &threads[i - 1] : NULL, .uses_rwlocks = true};
        lb_my[i] = (struct lb_own){.thread = &threads[i],
                                   .chains = {threads[i].chains, threads[i].chains},
                                   .errno_place = &errnos[i]};
    }
    lb_store(&lb_threads, &threads[MODEL_THREADS - 1], RELAXED);
}

void sweep_records(void)
{
    lb_lock_records();
    sweep();
    lb_unlock_records();
}

static bool take_handed_over(void)
{
    uint32_t count = lb_add(&handed_over, 0, RELAXED);
    while (count > 0)
        if (lb_cas(&handed_over, &count, count - 1, ACQUIRE))
            return true;
    return false;
}

bool hand_over(void)
{
    lb_add(&handed_over, 1, RELEASE);
    for (uint32_t turns = model_choose(40); turns > 0; turns--)
        model_yield();
    return !take_handed_over();
}

bool take_over_soon(void)
{
    for (uint32_t turns = model_choose(20); turns > 0; turns--)
        model_yield();
    return take_handed_over();
}
