/*
 * Taking turns, also called concurrency restriction (Dice, "Malthusian Locks", 2017). Threads that
 * share much data can get more done one at a time than side by side, since they then miss no cache.
 * So a thread that collides sleeps through the others' turns, and asks no unlock to wake it.
 *
 * Whether that pays depends on the program and the machine, so the lock measures it. Now and then
 * it tries the other tactic for one epoch, and compares the rates of acquisitions. A thread that
 * polls under the lock raises a rate while the program stands still. So turns must raise both the
 * reads and the writes, and a POSIX lock that has only one of those never takes them.
 */
#include "adaptive/tuning.h"

/* A turn lasts for one or more naps of the thread that is next in line. */
#define NAP_NS (200 * LB_US)
#define LONGEST_SLEEP_NS (400 * LB_MS)

enum {
    EPOCH_TICKS = 2000,
    ENOUGH_WRITES = 2000, /* for an epoch to end after a quarter of that */
    COLLISIONS_PER_LOOK = 8,
    SLOWEST_TICKS = 128, /* a thread that locks less often has too much to lose by turns */
    RATE_TICKS = 1024,   /* rates are acquisitions in this time */
    LEAST_RATE = 32,
    LEAST_SIDE_RATE = 4,
    RATE_PER_NAP = 2048,
    MOST_NAPS = 16,
    NAPS_PER_LINE = 1024, /* a long line has short turns, so that it is through in good time */
    STEADY_GROWTH = 2,    /* of the line, in one epoch */
    CROWD_PER_CPU = 128,
    MOST_READS = 1 << 22,
    MARGIN_PCT = 2, /* turns lengthen waits, so they must win by this */
    UPSET_PCT = 10, /* a trial that wins by this is soon repeated */
    FIRST_GAP = 2,  /* epochs between trials. It grows as the answer gets clearer */
    LONGEST_GAP = 256
};

/* The bitsets of the futex entry->has_next_in_line. */
enum { IN_LINE = 1, NEXT_IN_LINE = 4 };

struct lb_contention lb_adaptive_contention[1 << LB_CONTENTION_BITS];

/* The highest number of a CPU seen here. Asking how many there are could offend a sandbox. */
static uint32_t last_cpu;

static bool is_trial(const struct lb_contention *entry)
{
    return lb_load(&entry->epochs_to_trial, RELAXED) == 1;
}

/* A crowd that left the line would swamp the CPUs so badly that no trial could be judged. */
static bool takes_turns(const struct lb_contention *entry)
{
    const uint32_t in_line = lb_load(&entry->in_line, RELAXED);
    return (lb_load(&entry->score, RELAXED) > 0) != is_trial(entry) ||
           (in_line > CROWD_PER_CPU && in_line / CROWD_PER_CPU > lb_load(&last_cpu, RELAXED));
}

/* What turns gained in a trial, on the side that gained least. */
static int32_t gain_pct_of(const struct lb_contention *entry, const uint32_t rates[LB_SIDES])
{
    int64_t least = INT32_MAX;
    for (enum lb_side side = LB_READ; side < LB_SIDES; side++) {
        const int64_t usual = lb_load(&entry->usual_rates[side], RELAXED);
        const int64_t higher = LB_MAX(usual, (int64_t)rates[side]);
        const int64_t gain = takes_turns(entry) ? rates[side] - usual : usual - rates[side];
        if (higher >= LEAST_SIDE_RATE)
            least = LB_MIN(least, 100 * gain / higher);
    }
    return least == INT32_MAX ? 0 : (int32_t)least;
}

/* One epoch is a noisy measure, so the score remembers the last few trials. */
static void judge_trial(struct lb_contention *entry, const uint32_t rates[LB_SIDES])
{
    const int32_t old_score = lb_load(&entry->score, RELAXED);
    const int32_t gain_pct = gain_pct_of(entry, rates);
    const int32_t score = old_score * 3 / 4 + gain_pct - MARGIN_PCT;
    const bool changes = (score > 0) != (old_score > 0);
    const bool is_open = changes || (old_score > 0 ? -gain_pct : gain_pct) > UPSET_PCT;
    const uint32_t longer_gap = 2 * LB_MAX(lb_load(&entry->gap, RELAXED), FIRST_GAP);
    const uint32_t gap =
        LB_MIN(LB_MAX(is_open ? FIRST_GAP : longer_gap, (uint32_t)abs(score) / 2), LONGEST_GAP);
    lb_store(&entry->score, score, RELAXED);
    lb_store(&entry->gap, gap, RELAXED);
    lb_store(&entry->epochs_to_trial, gap + 1, RELAXED);
    for (enum lb_side side = LB_READ; changes && side < LB_SIDES; side++)
        lb_store(&entry->usual_rates[side], rates[side], RELAXED);
}

static void judge_epoch(struct lb_contention *entry, const uint32_t rates[LB_SIDES],
                        enum lb_contract contract)
{
    const uint32_t epochs = lb_load(&entry->epochs_to_trial, RELAXED);
    const int32_t score = lb_load(&entry->score, RELAXED);
    const bool may_pay =
        rates[LB_READ] + rates[LB_WRITE] >= LEAST_RATE &&
        (contract == LB_FAIR || LB_MIN(rates[LB_READ], rates[LB_WRITE]) >= LEAST_SIDE_RATE);
    if (epochs == 1) {
        judge_trial(entry, rates);
    } else if (may_pay) {
        for (enum lb_side side = LB_READ; side < LB_SIDES; side++) {
            const uint32_t usual =
                epochs ? lb_load(&entry->usual_rates[side], RELAXED) : rates[side];
            lb_store(&entry->usual_rates[side], (usual + rates[side]) / 2, RELAXED);
        }
        lb_store(&entry->epochs_to_trial, epochs ? epochs - 1 : 1, RELAXED);
    } else if (score > 0) {
        /* It may be only a pause, so turns end after a few such epochs. */
        lb_store(&entry->score, score / 4, RELAXED);
        lb_store(&entry->epochs_to_trial, FIRST_GAP + 1U, RELAXED);
    }
}

static void end_epoch_if_due(struct lb_adaptive *lock, uint32_t now, enum lb_contract contract)
{
    struct lb_contention *entry = lb_contention_of(lock);
    uint32_t began = lb_load(&entry->epoch_began, RELAXED);
    const uint32_t length = now - began; /* It wraps if another thread has just begun an epoch. */
    const uint32_t total = lb_load(&lock->writes, RELAXED);
    const bool has_enough = length >= EPOCH_TICKS / 4 &&
                            total - lb_load(&entry->epoch_writes, RELAXED) >= ENOUGH_WRITES;
    if ((length < EPOCH_TICKS && !has_enough) || length > 0U - 8U * EPOCH_TICKS ||
        !lb_cas(&entry->epoch_began, &began, now, RELAXED))
        return;
    const uint64_t writes = total - lb_swap(&entry->epoch_writes, total, RELAXED);
    const uint64_t reads = lb_swap(&entry->epoch_reads, 0U, RELAXED);
    /* Another lock had the entry, or this one had too few collisions for its tactic to matter. */
    const bool is_void = lb_swap(&entry->lock, (uintptr_t)lock, RELAXED) != (uintptr_t)lock ||
                         length > 8 * EPOCH_TICKS;
    const uint32_t rates[LB_SIDES] = {
        [LB_READ] = is_void ? 0 : (uint32_t)(reads * RATE_TICKS / length),
        [LB_WRITE] = is_void ? 0 : (uint32_t)(writes * RATE_TICKS / length)};
    /* While threads are still falling asleep, the rates show the cost of that and not of turns. */
    const uint16_t in_line = lb_load(&entry->in_line, RELAXED);
    if (in_line - lb_swap(&entry->were_in_line, in_line, RELAXED) <= STEADY_GROWTH)
        judge_epoch(entry, rates, contract);
}

void lb_adaptive_note_reads(const struct lb_adaptive *lock, uint32_t reads)
{
    /* Once collisions cease the epoch never ends, and readers soon stop writing here. */
    struct lb_contention *entry = lb_contention_of(lock);
    if (lb_load(&entry->lock, RELAXED) == (uintptr_t)lock &&
        lb_load(&entry->epoch_reads, RELAXED) < MOST_READS)
        lb_add(&entry->epoch_reads, reads, RELAXED);
}

bool lb_adaptive_must_await_turn(struct lb_adaptive *lock, enum lb_contract contract)
{
    struct lb_local *local = &LB_MINE(lb_adaptive_local);
    const struct lb_contention *entry = lb_contention_of(lock);
    /* A thread that will try again at once can seldom spare the time to read the clock. */
    if (!takes_turns(entry) && local->collisions++ % COLLISIONS_PER_LOOK != 0)
        return false;
    const uint32_t now = lb_ticks(lb_now());
    const bool locks_often =
        (now - local->looked_at) / SLOWEST_TICKS < local->acquisitions - local->acquisitions_then;
    local->looked_at = now;
    local->acquisitions_then = local->acquisitions;
    end_epoch_if_due(lock, now, contract);
    /* A thread keeps a turn that it has just begun, or a faster one would get them all. */
    return takes_turns(entry) && locks_often && now - local->turn_began >= lb_ticks(NAP_NS / 2);
}

void lb_adaptive_note_wait(uint64_t since)
{
    struct lb_local *local = &LB_MINE(lb_adaptive_local);
    local->looked_at += lb_ticks(lb_now() - since);
    local->collisions = 0; /* Beside such a wait the clock is cheap, so the next collision looks. */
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
