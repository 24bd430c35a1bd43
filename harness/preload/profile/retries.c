#include "preload/profile/retries.h"

#include "preload/profile/holds.h"
#include "support/clock.h"
#include "support/compiler.h"

enum {
    LONGEST_SPIN_NS = 5000,     /* A longer gap is a nap, or other work. */
    LONGEST_NAP_NS = 150000000, /* A longer one is a timer that skips its turn. */
    LEAST_NAP_CPU_NS = 20000,   /* what going to sleep and waking may cost in any nap */
    MOST_NAP_CPU_NS = 250000    /* More is work, however long the thread was preempted. */
};

static LB_THREAD_LOCAL struct {
    struct lb_use use;
    uint64_t at, cpu_ns;
    bool spins;   /* Its last gap was too short to be worth the system call that reads CPU time. */
    bool is_loop; /* This is not the first failure on the lock. */
} failure;

static uint64_t cpu_ns(void)
{
    const int saved = errno;
    struct timespec time;
    const bool is_known = clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time) == 0;
    errno = saved;
    return is_known ? lb_ns_of(&time) : 0;
}

void lb_begin_retry(const struct lb_use *failed, bool is_loop, uint64_t now)
{
    failure.is_loop = is_loop;
    failure.use = *failed;
    failure.cpu_ns = failure.spins ? 0 : cpu_ns();
    failure.at = now;
    lb_self.is_retrying = true;
}

uint64_t lb_end_retry(uintptr_t lock)
{
    lb_self.is_retrying = false;
    const uint64_t now = lb_now();
    const uint64_t gap = now - failure.at;
    const bool has_spun = failure.spins;
    failure.spins = gap < LONGEST_SPIN_NS || lock != failure.use.lock;
    if (lock != failure.use.lock || gap > LONGEST_NAP_NS)
        return 0;
    const uint64_t nap_cpu_ns = LB_MIN(LB_MAX(gap / 2, LEAST_NAP_CPU_NS), MOST_NAP_CPU_NS);
    /* One long gap in a spin is a preemption, or the first nap of a back-off. */
    const bool is_in_loop = has_spun && failure.is_loop;
    if (!failure.spins && !is_in_loop &&
        (!failure.cpu_ns || cpu_ns() - failure.cpu_ns > nap_cpu_ns))
        return 0;
    *lb_next_use() = failure.use;
    lb_self.activity->phase = LB_WAITING;
    lb_book(&lb_self.cells[failure.use.group].counts.wait_ns, gap);
    return now;
}
