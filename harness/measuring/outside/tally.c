#include "measuring/outside/tally.h"

#include "engine/random.h"

enum { MOST_HOLDERS = 16384 };

/* When the periods are used up, each two become one. */
static void make_room_until(struct lb_sleep_tally *tally, uint64_t time)
{
    for (; (time - tally->started_at) / tally->period_ns >= LB_TALLY_PERIODS;
         tally->period_ns *= 2) {
        for (size_t place = 0; place < LB_WATCHED_STACKS; place++) {
            double *seconds = tally->places[place].by_period;
            for (size_t i = 1; seconds && i < LB_TALLY_PERIODS; i++) {
                seconds[i / 2] += seconds[i];
                seconds[i] = 0;
            }
        }
    }
}

static void spread(struct lb_sleep_tally *tally, struct lb_place *place, double seconds,
                   uint64_t from, uint64_t to)
{
    make_room_until(tally, to);
    if (!place->by_period)
        place->by_period = LB_NEW(double, LB_TALLY_PERIODS);
    for (uint64_t at = from, end; at < to; at = end) {
        const uint64_t period = (at - tally->started_at) / tally->period_ns;
        end = LB_MIN(to, tally->started_at + (period + 1) * tally->period_ns);
        place->by_period[period] += seconds * (double)(end - at) / (double)(to - from);
    }
}

void lb_tally_time(struct lb_sleep_tally *tally, uint32_t thread, const struct lb_sleep *sleep,
                   struct lb_sleep_time time, uint64_t from, uint64_t to)
{
    if (sleep->on == LB_NOT_SEEN)
        tally->unplaced_seconds += time.seconds;
    if (sleep->on == LB_ON_INPUT)
        tally->threads[thread].input_seconds += time.seconds;
    if (sleep->on != LB_ON_FUTEX)
        return;
    struct lb_place *place = &tally->places[sleep->stack];
    tally->threads[thread].futex_seconds += time.seconds + time.kernel_seconds;
    place->threads.bits[thread / 64] |= UINT64_C(1) << thread % 64;
    place->time.seconds += time.seconds;
    place->time.kernel_seconds += time.kernel_seconds;
    place->time.sleeps += time.sleeps;
    spread(tally, place, time.seconds + time.kernel_seconds, from, to);
}

uint32_t lb_first_place_of(const struct lb_sleep_tally *tally, uint32_t place)
{
    while (tally->places[place].same_lock)
        place = tally->places[place].same_lock;
    return place;
}

/* The futexes of an rwlock share a word of 8 bytes, and so an entry. */
static size_t entry_for(pid_t process, uint64_t address)
{
    return (size_t)(lb_mix(address / 8 + (uint64_t)process) % LB_KNOWN_FUTEXES);
}

uint32_t lb_last_stack_on(const struct lb_sleep_tally *tally, pid_t process, uint64_t address)
{
    const struct lb_known_futex *known = &tally->futexes[entry_for(process, address)];
    return known->address == address && known->process == process ? known->stack : 0;
}

/* Some runtimes give each thread one futex for all its waits, so that says nothing of the lock. */
static void compare_with_last(struct lb_sleep_tally *tally, struct lb_known_futex now,
                              enum lb_shape shape)
{
    struct lb_known_futex *before = &tally->futexes[entry_for(now.process, now.address)];
    const bool is_whole_lock = shape == LB_MUTEX_SHAPE || shape == LB_RWLOCK_SHAPE;
    const bool is_same = before->lock == now.lock && before->process == now.process;
    tally->places[now.stack].falls += is_same && now.word && now.word < before->word;
    if (is_same && before->stack && now.stack &&
        (is_whole_lock || (before->thread != now.thread && before->command == now.command))) {
        const uint32_t one = lb_first_place_of(tally, before->stack);
        const uint32_t other = lb_first_place_of(tally, now.stack);
        if (one != other)
            tally->places[LB_MAX(one, other)].same_lock = LB_MIN(one, other);
    }
    *before = now;
}

struct lb_place *lb_tally_sighting(struct lb_sleep_tally *tally, pid_t process, uint32_t thread,
                                   const struct lb_sleep *sleep, const struct lb_futex_state *state)
{
    struct lb_place *place = &tally->places[sleep->stack];
    place->process = place->process ? place->process : process;
    place->has_more_processes |= place->process != process;
    place->sightings++;
    place->by_shape[state->shape]++;
    place->timed += sleep->futex.is_timed;
    place->shared += !sleep->futex.is_private;
    compare_with_last(tally,
                      (struct lb_known_futex){sleep->futex.address, state->lock, process,
                                              sleep->stack, thread, state->word,
                                              sleep->futex.command},
                      state->shape);
    return place;
}

void lb_tally_holder(struct lb_sleep_tally *tally, uint32_t place, struct lb_holder_weight holder)
{
    struct lb_place *waiter = &tally->places[place];
    for (size_t i = 0; i < waiter->holders.count; i++) {
        struct lb_holder_weight *known = &waiter->holders.at[i];
        if (known->stack == holder.stack && known->state == holder.state) {
            known->weight += holder.weight;
            return;
        }
    }
    if (tally->holders < MOST_HOLDERS) {
        tally->holders++;
        LB_PUSH(waiter->holders, holder);
    }
}

double lb_threads_in(const struct lb_thread_set *set)
{
    double count = 0;
    for (size_t i = 0; i < LB_COUNT(set->bits); i++)
        count += __builtin_popcountll(set->bits[i]);
    return count;
}
