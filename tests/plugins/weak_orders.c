/*
 * Locks for `check --source`. A comment marks each line that a failure must name. Those whose names
 * start with "sound" order their sections in less usual ways, and those with "opaque" in ways that
 * C11 does not see.
 */
#include "faults.h"

struct state {
    uint32_t word, sequence;
};

#define TAKING(name, order, then)                                                                  \
    OPERATION(name)                                                                                \
    {                                                                                              \
        while (lb_swap(&SELF->word, 1, order))                                                     \
            lb_yield();                                                                            \
        then;                                                                                      \
    }

TAKING(take, ACQUIRE, (void)0)         /* take */
TAKING(take_relaxed, RELAXED, (void)0) /* take_relaxed */
TAKING(take_then_fence, RELAXED, lb_fence(ACQUIRE))

OPERATION(give)
{
    lb_store(&SELF->word, 0, RELEASE); /* give */
}

OPERATION(give_relaxed)
{
    lb_store(&SELF->word, 0, RELAXED); /* give_relaxed */
}

OPERATION(fence_then_give)
{
    lb_fence(RELEASE);
    lb_store(&SELF->word, 0, RELAXED);
}

/* The relaxed update continues the release sequence. */
OPERATION(give_in_two_steps)
{
    lb_store(&SELF->word, 1, RELEASE);
    lb_swap(&SELF->word, 0, RELAXED);
}

OPERATION(give_in_assembly)
{
    __asm__ volatile("movl $0, %0" : "=m"(SELF->word) : : "memory");
}

OPERATION(give_behind_barrier)
{
#ifdef BARRIER
    __asm__ volatile("" ::: "memory");
#endif
    give_relaxed(lock, thread);
}

OPERATION(start_writing)
{
    take(lock, thread);
    lb_add(&SELF->sequence, 1, ACQUIRE); /* start_writing */
}

OPERATION(start_writing_fenced)
{
    start_writing(lock, thread);
    lb_fence(RELEASE);
}

OPERATION(stop_writing)
{
    lb_add(&SELF->sequence, 1, RELEASE);
    give(lock, thread);
}

static uint64_t begin(void *lock, LB_UNUSED void *thread)
{
    return lb_load(&SELF->sequence, ACQUIRE);
}

static bool retry(void *lock, LB_UNUSED void *thread, uint64_t begun)
{
    return begun & 1 || lb_load(&SELF->sequence, ACQUIRE) != begun; /* retry */
}

static bool retry_fenced(void *lock, LB_UNUSED void *thread, uint64_t begun)
{
    lb_fence(ACQUIRE);
    return begun & 1 || lb_load(&SELF->sequence, RELAXED) != begun; /* retry_fenced */
}

static bool retry_by_update(void *lock, LB_UNUSED void *thread, uint64_t begun)
{
    return begun & 1 || lb_add(&SELF->sequence, 0, RELEASE) != begun;
}

#define SEQLOCK(name, start, validate)                                                             \
    LOCK(name, take, give, start, stop_writing), .read_begin = begin, .read_retry = (validate)

static const struct lb_lock_type locks[] = {
    {MUTEX("no-release", take, give_behind_barrier)},
    {MUTEX("no-acquire", take_relaxed, give)},
    {SEQLOCK("no-release-fence", start_writing, retry_fenced)},
    {SEQLOCK("no-acquire-fence", start_writing_fenced, retry)},
    {LOCK("sound-fences-and-sequence", take_then_fence, fence_then_give, take, give_in_two_steps)},
    {SEQLOCK("sound-update", start_writing, retry_by_update)},
    {MUTEX("opaque-assembly", take, give_in_assembly)},
};

LB_PLUGIN(&locks[0], &locks[1], &locks[2], &locks[3], &locks[4], &locks[5], &locks[6])
