/*
 * Locks whose faults need something of the machine: a lost update, a late store, a move to another
 * CPU, a wake-up for no reason. Each name begins with the property to be blamed. With FIXED they
 * are sound.
 */
#include <linux/membarrier.h>
#include <sys/rseq.h>
#include <sys/sysinfo.h>

#include "faults.h"
#include "support/posix.h"

enum { ALL = ~0, WRITER = 1 << 30, SLOTS = 1024, SPINS = 200000 };

struct state {
    uint32_t word, sequence, threads, sleepers, slots[SLOTS];
    pthread_mutex_t mutex;
    pthread_cond_t released;
};

OPERATION(take)
{
    while (!change(&SELF->word, 0, WRITER))
        lb_yield();
}

OPERATION(give)
{
    lb_sub(&SELF->word, WRITER, SEQ_CST);
}

OPERATION(count_in)
{
    for (await_clear(&SELF->word, WRITER); lb_add(&SELF->word, 1, SEQ_CST) & WRITER;
         await_clear(&SELF->word, WRITER))
        if (is_faulty)
            __asm__ volatile("decl %0" : "+m"(SELF->word) : : "cc");
        else
            lb_sub(&SELF->word, 1, SEQ_CST);
}

OPERATION(count_out)
{
    lb_sub(&SELF->word, 1, SEQ_CST);
}

/* Readers raise a flag of their own with no fence. The writer must make up for that. */

static int number_thread(void *lock, void *thread)
{
    *(uint32_t *)thread = lb_add(&SELF->threads, 1, SEQ_CST);
    return 0;
}

static void raise_flag(struct state *self, uint32_t *flag, bool is_fenced)
{
    for (;; await_clear(&self->word, WRITER)) {
        lb_store(flag, 1, RELAXED);
        lb_light_fence();
        if (is_fenced)
            lb_fence(SEQ_CST);
        if (!lb_load(&self->word, ACQUIRE))
            return;
        lb_store(flag, 0, RELEASE);
    }
}

OPERATION(raise_unfenced)
{
    raise_flag(SELF, &SELF->slots[*(uint32_t *)thread], false);
}

OPERATION(lower_flag)
{
    lb_store(&SELF->slots[*(uint32_t *)thread], 0, RELEASE);
}

static void await_flags(const struct state *self)
{
    for (uint32_t i = 0; i < lb_load(&self->threads, SEQ_CST); i++)
        await_clear(&self->slots[i], 1);
}

static int register_unless_faulty(LB_UNUSED void *lock)
{
    return is_faulty ||
                   syscall(SYS_membarrier, MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED, 0, 0) == 0
               ? 0
               : errno;
}

OPERATION(take_with_barrier)
{
    take(lock, thread);
    (void)syscall(SYS_membarrier, MEMBARRIER_CMD_PRIVATE_EXPEDITED, 0, 0);
    await_flags(SELF);
}

OPERATION(take_with_query)
{
    take(lock, thread);
    (void)syscall(SYS_membarrier,
                  is_faulty ? MEMBARRIER_CMD_QUERY : MEMBARRIER_CMD_PRIVATE_EXPEDITED, 0, 0);
    await_flags(SELF);
}

/* The same flags, in a lock that has optimistic reads too. */

OPERATION(raise_fenced_unless_faulty)
{
    raise_flag(SELF, &SELF->slots[*(uint32_t *)thread], !is_faulty);
}

OPERATION(take_and_count)
{
    take(lock, thread);
    lb_store(&SELF->sequence, SELF->sequence + 1, RELEASE); /* It may be delayed, which is sound. */
    lb_fence(RELEASE);
    await_flags(SELF);
}

OPERATION(count_and_give)
{
    lb_store(&SELF->sequence, SELF->sequence + 1, RELEASE);
    give(lock, thread);
}

static uint64_t begin(void *lock, LB_UNUSED void *thread)
{
    return lb_load(&SELF->sequence, ACQUIRE);
}

static bool retry(void *lock, LB_UNUSED void *thread, uint64_t begun)
{
    lb_fence(ACQUIRE);
    return begun & 1 || lb_load(&SELF->sequence, RELAXED) != begun;
}

/* Readers count themselves in a table that is as large as the machine seems. */

static int count_cpus(void *lock)
{
    cpu_set_t cpus;
    if (sched_getaffinity(0, sizeof(cpus), &cpus) != 0)
        return errno;
    SELF->threads = (uint32_t)CPU_COUNT(&cpus);
    return 0;
}

OPERATION(count_on_cpu)
{
    for (;; await_clear(&SELF->word, WRITER)) {
        uint32_t *count = &SELF->slots[*(uint32_t *)thread = lb_cpu() % SELF->threads];
        lb_add(count, 1, SEQ_CST);
        if (!lb_load(&SELF->word, SEQ_CST))
            return;
        lb_sub(count, 1, SEQ_CST);
    }
}

OPERATION(uncount_on_cpu)
{
    lb_sub(&SELF->slots[is_faulty ? lb_cpu() % SELF->threads : *(uint32_t *)thread], 1, SEQ_CST);
}

OPERATION(take_and_drain)
{
    take(lock, thread);
    for (uint32_t i = 0; i < SELF->threads; i++)
        await_clear(&SELF->slots[i], (uint32_t)ALL);
}

/* The count of a CPU needs no atomic, if the kernel restarts a thread that it interrupts there. */

static void add_on_cpu(struct state *self)
{
    struct rseq *area = (struct rseq *)((char *)__builtin_thread_pointer() + __rseq_offset);
    uint64_t unheeded;
    __asm__ volatile(".pushsection __rseq_cs, \"aw\"; .balign 32\n"
                     "4: .long 0, 0; .quad 1f, 2f - 1f, 0f; .popsection\n"
                     "jmp 0f; .long 0x53053053\n"
                     "0: lea 4b(%%rip), %%rax; mov %%rax, (%0)\n"
                     "1: mov (%1), %%eax; incl (%2, %%rax, 4)\n"
                     "2: mfence"
                     :
                     : "r"(is_faulty ? (uintptr_t)&unheeded : (uintptr_t)&area->rseq_cs),
                       "r"(&area->cpu_id), "r"(self->slots)
                     : "rax", "cc", "memory");
}

OPERATION(leave_anywhere)
{
    lb_add(&SELF->sequence, 1, SEQ_CST);
}

OPERATION(enter_on_cpu)
{
    for (add_on_cpu(SELF); lb_load(&SELF->word, SEQ_CST); add_on_cpu(SELF)) {
        leave_anywhere(lock, thread);
        await_clear(&SELF->word, WRITER);
    }
}

OPERATION(take_and_compare)
{
    take(lock, thread);
    for (uint32_t inside = 1; inside; lb_yield()) {
        inside = -lb_load(&SELF->sequence, SEQ_CST);
        for (int cpu = 0; cpu < get_nprocs_conf(); cpu++)
            inside += lb_load(&SELF->slots[cpu], SEQ_CST);
    }
}

OPERATION(wait_once_unless_fixed)
{
    LB_MUST(pthread_mutex_lock(&SELF->mutex));
    if (SELF->threads++) {
        do
            LB_MUST(pthread_cond_wait(&SELF->released, &SELF->mutex));
        while (!is_faulty && !SELF->word);
        SELF->word = 0;
    }
    LB_MUST(pthread_mutex_unlock(&SELF->mutex));
}

OPERATION(hand_over)
{
    LB_MUST(pthread_mutex_lock(&SELF->mutex));
    SELF->word = --SELF->threads > 0;
    LB_MUST(pthread_cond_signal(&SELF->released));
    LB_MUST(pthread_mutex_unlock(&SELF->mutex));
}

OPERATION(spin_long_then_sleep)
{
    for (;;) {
        for (uint32_t n = 0; n < SPINS; n++)
            if (!lb_load(&SELF->word, RELAXED) && change(&SELF->word, 0, WRITER))
                return;
        lb_store(&SELF->sleepers, 1, SEQ_CST);
        if (is_faulty || lb_load(&SELF->word, SEQ_CST))
            (void)syscall(SYS_futex, &SELF->sleepers, FUTEX_WAIT_PRIVATE, 1, NULL);
    }
}

OPERATION(give_and_wake)
{
    give(lock, thread);
    if (lb_swap(&SELF->sleepers, 0, SEQ_CST))
        (void)syscall(SYS_futex, &SELF->sleepers, FUTEX_WAKE_PRIVATE, INT32_MAX);
}

#define NUMBERED .thread_size = sizeof(uint32_t), .attach = number_thread

static const struct lb_lock_type locks[] = {
    {SHARED("wake-up.lost-update", count_in, count_out, take, give)},
    {SHARED("exclusion.unregistered-barrier", raise_unfenced, lower_flag, take_with_barrier, give),
     NUMBERED, .init = register_unless_faulty},
    {SHARED("exclusion.queried-barrier", raise_unfenced, lower_flag, take_with_query, give),
     NUMBERED, .init = register_unless_faulty},
    {SHARED("exclusion.optimistic-no-fence", raise_fenced_unless_faulty, lower_flag, take_and_count,
            count_and_give),
     NUMBERED, .read_begin = begin, .read_retry = retry},
    {SHARED("wake-up.moved-reader", count_on_cpu, uncount_on_cpu, take_and_drain, give),
     .thread_size = sizeof(uint32_t), .init = count_cpus},
    {SHARED("exclusion.no-restart", enter_on_cpu, leave_anywhere, take_and_compare, give)},
    {MUTEX("exclusion.spurious-wake-up", wait_once_unless_fixed, hand_over)},
    {MUTEX("wake-up.long-spin", spin_long_then_sleep,
           give_and_wake)}, /* It does not say that it sleeps. */
};

LB_PLUGIN(&locks[0], &locks[1], &locks[2], &locks[3], &locks[4], &locks[5], &locks[6], &locks[7])
