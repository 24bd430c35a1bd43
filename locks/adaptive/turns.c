/*
 * Taking turns, also called concurrency restriction (Dice, "Malthusian Locks", 2017). Threads that
 * share much data can get more done one at a time than side by side, since they then miss no cache.
 * So a thread that collides sleeps through the others' turns, and asks no unlock to wake it.
 * experiments.h decides whether that pays.
 */
#include "adaptive/experiments.h"

/* A turn lasts for one or more naps of the thread that is next in line. */
#define NAP_NS (200 * LB_US)
#define LONGEST_SLEEP_NS (400 * LB_MS)

enum {
    COLLISIONS_PER_LOOK = 8,
    SLOWEST_TICKS = 128, /* a thread that locks less often has too much to lose by turns */
    RATE_PER_NAP = 2048,
    MOST_NAPS = 16,
    NAPS_PER_LINE = 1024, /* a long line has short turns, so that it is through in good time */
    CROWD_PER_CPU = 128,
    MOST_READS = 1 << 22
};

/* The bitsets of the futex entry->has_next_in_line. */
enum { IN_LINE = 1, NEXT_IN_LINE = 4 };

struct lb_contention lb_adaptive_contention[1 << LB_CONTENTION_BITS];

/* The highest number of a CPU seen here. Asking how many there are could offend a sandbox. */
static uint32_t last_cpu;

/*
 * With so many threads, ending the turns would overload the CPUs so badly that no experiment could
 * be judged.
 */
static bool takes_turns(const struct lb_contention *entry)
{
    const uint32_t in_line = lb_load(&entry->in_line, RELAXED);
    return lb_takes_turns(entry) ||
           (in_line > CROWD_PER_CPU && in_line / CROWD_PER_CPU > lb_load(&last_cpu, RELAXED));
}

void lb_adaptive_note_reads(const struct lb_adaptive *lock, uint32_t reads)
{
    /*
     * When collisions stop, the epoch never ends. So readers soon stop counting, and leave the
     * cache line alone.
     */
    struct lb_contention *entry = lb_contention_of(lock);
    if (lb_load(&entry->lock, RELAXED) == (uintptr_t)lock &&
        lb_load(&entry->epoch_reads, RELAXED) < MOST_READS)
        lb_add(&entry->epoch_reads, reads, RELAXED);
}

bool lb_adaptive_must_await_turn(struct lb_adaptive *lock, enum lb_contract contract)
{
    struct lb_local *local = &LB_MINE(lb_adaptive_local);
    struct lb_contention *entry = lb_contention_of(lock);
    /* A thread that will try again at once can seldom spare the time to read the clock. */
    if (!takes_turns(entry) && local->collisions++ % COLLISIONS_PER_LOOK != 0)
        return false;
    const uint32_t now = lb_ticks(lb_now());
    const bool locks_often =
        (now - local->looked_at) / SLOWEST_TICKS < local->acquisitions - local->acquisitions_then;
    local->looked_at = now;
    local->acquisitions_then = local->acquisitions;
    lb_end_epoch_if_due(entry, (uintptr_t)lock, lb_load(&lock->writes, RELAXED), now, contract);
    /* A thread keeps a turn that it has just begun, or a faster one would get them all. */
    return takes_turns(entry) && locks_often && now - local->turn_began >= lb_ticks(NAP_NS / 2);
}

void lb_adaptive_note_wait(uint64_t since)
{
    struct lb_local *local = &LB_MINE(lb_adaptive_local);
    local->looked_at += lb_ticks(lb_now() - since);
    /* The next collision reads the clock, which costs little after so long a wait. */
    local->collisions = 0;
}

/*
 * Short turns limit the harm when the runner needs something of a sleeper. Only a thread that does
 * next to nothing but lock is as fast as this, and it gains from long ones.
 */
static uint32_t naps_per_turn(const struct lb_contention *entry)
{
    const uint32_t rate = lb_load(&entry->usual_rates[LB_READ], RELAXED) +
                          lb_load(&entry->usual_rates[LB_WRITE], RELAXED);
    const uint32_t share = NAPS_PER_LINE / (lb_load(&entry->in_line, RELAXED) + 1U);
    return LB_MIN(LB_MIN(rate / RATE_PER_NAP, share) + 1, MOST_NAPS);
}

/*
 * The kernel keeps the line in order. Whoever is next times the turn, and then wakes one. When
 * turns end the line empties in the same way, since waking hundreds at once would swamp the CPUs.
 */
void lb_adaptive_await_turn(struct lb_adaptive *lock, uint64_t deadline)
{
    struct lb_local *local = &LB_MINE(lb_adaptive_local);
    struct lb_contention *entry = lb_contention_of(lock);
    uint32_t *line = &entry->has_next_in_line;
    const uint32_t cpu = lb_cpu();
    if (cpu > lb_load(&last_cpu, RELAXED))
        lb_store(&last_cpu, cpu, RELAXED);
    /* The timeout is for a line that has stopped. If it came sooner, all would leave together. */
    const uint64_t ahead = lb_add(&entry->in_line, 1, RELAXED);
    const uint64_t end = LB_MIN(lb_now() + LONGEST_SLEEP_NS + 2 * NAP_NS * ahead, deadline);
    while (takes_turns(entry) && lb_swap(line, 1U, RELAXED) && lb_now() < end)
        lb_futex_wait_bitset(line, 1, end, IN_LINE);
    for (uint32_t naps = naps_per_turn(entry); naps > 0 && takes_turns(entry); naps--) {
        const uint32_t writes = lb_load(&lock->writes, RELAXED);
        lb_futex_wait_bitset(line, 1, LB_MIN(lb_now() + NAP_NS, end), NEXT_IN_LINE);
        if (lb_load(&lock->writes, RELAXED) == writes)
            break; /* Nobody is using the turn. */
    }
    /* A thread whose time ran out does this too, since the one that was next may be gone. */
    lb_store(line, 0U, RELAXED);
    const bool is_empty = !lb_futex_wake_bitset(line, 1, IN_LINE);
    /* Threads that a fork has lost must not be counted for ever. */
    for (uint16_t count = lb_load(&entry->in_line, RELAXED);
         count > 0 &&
         !lb_cas(&entry->in_line, &count, (uint16_t)(is_empty ? 0 : count - 1), RELAXED);)
        continue;
    local->looked_at = local->turn_began = lb_ticks(lb_now());
}
