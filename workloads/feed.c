/*
 * A market-data relay. One writer publishes packets on a fixed schedule; readers must see whole
 * packets, never older than the last they saw. The writer is open-loop: its wait counts from when
 * the packet was due, so a stall is charged to every packet that it delays.
 */
#include <sys/prctl.h>

#include "engine/loop.h"

enum parameter { RATE, BYTES };
static const uint64_t torn = UINT64_MAX;

static void lay_out(struct lb_store *store)
{
    store->words = (store->workload.values[BYTES] + sizeof(lb_word) - 1) / sizeof(lb_word);
}

/* Word i of packet n is n * (i + 1). */
LB_INLINE uint64_t read_packet(struct lb_worker *worker, const lb_word *data, uint64_t hold)
{
    const uint64_t number = lb_get(&data[0]);
    const size_t words = worker->store->words;
    uint64_t damage = 0;
    lb_busy(hold);
    for (size_t i = 1; i < words; i++)
        damage |= lb_get(&data[i]) ^ number * (i + 1);
    return damage ? torn : number;
}

LB_INLINE bool accept_packet(struct lb_worker *worker, uint64_t number)
{
    const bool good = number != torn && number >= worker->newest;
    worker->newest = number;
    return good;
}

LB_INLINE void write_packet(struct lb_worker *worker, lb_word *data, uint64_t hold)
{
    const uint64_t number = lb_get(&data[0]) + 1;
    const size_t words = worker->store->words;
    lb_put(&data[0], number);
    lb_busy(hold);
    for (size_t i = 1; i < words; i++)
        lb_put(&data[i], number * (i + 1));
}

static const struct lb_sections sections = {
    .read = read_packet, .accept = accept_packet, .write = write_packet};
LB_DEFINE_LOOP(subscribe, &sections)

/* Sleeps most of the way and spins the rest, since a timer alone is tens of microseconds late. */
static bool wait_until_due(struct lb_worker *worker, uint64_t due)
{
    const uint64_t spin_ns = 100 * LB_US;
    while (lb_worker_follow(worker)) {
        const uint64_t now = lb_now();
        if (now >= due)
            return true;
        if (due - now > spin_ns)
            lb_sleep_until(LB_MIN(due - spin_ns, now + LB_MS));
    }
    return false;
}

static uint64_t due_time(uint64_t start, uint64_t packet, uint64_t rate)
{
    return start + packet / rate * LB_SECOND + packet % rate * LB_SECOND / rate;
}

static uint64_t packets_per_second(const struct lb_workload *workload)
{
    return workload->values[RATE];
}

static void publish(struct lb_worker *worker)
{
    struct lb_operation op = lb_operation_of(
        worker, &sections, lb_protocol_of(worker->handles->type), worker->hold_turns);
    op.timed = true;
    const uint64_t rate = packets_per_second(&worker->store->workload);
    const uint64_t start = lb_now();
    uint64_t packet = 0;
    (void)prctl(PR_SET_TIMERSLACK, 1UL); /* if refused, the timer is just a little later */
    for (; wait_until_due(worker, due_time(start, packet, rate)); packet++) {
        uint64_t acquired_at = 0;
        lb_write_once(op, &acquired_at);
        lb_quiesce(op.handle, op.protocol);
        lb_worker_note_wait(worker, LB_WRITE, due_time(start, packet, rate), acquired_at);
    }
    /* Packets that fell due but were never sent are still waiting. */
    const uint64_t closed_at = atomic_load(&worker->window->closed_at);
    for (; due_time(start, packet, rate) < closed_at; packet++)
        lb_worker_note_wait(worker, LB_WRITE, due_time(start, packet, rate), closed_at);
}

static void run(struct lb_worker *worker)
{
    if (worker->last_read > 0)
        subscribe(worker);
    else
        publish(worker);
}

static bool verify(const struct lb_store *store, const lb_word *data, struct lb_totals totals)
{
    for (size_t i = 0; i < store->words; i++)
        if (lb_get(&data[i]) != totals.writes * (i + 1))
            return false;
    return true;
}

const struct lb_workload_type lb_feed_workload = {
    .name = "feed",
    .summary = "One paced writer relays packets to many readers; needs --roles N:1",
    .parameters =
        {
            [RATE] = {.name = "rate", .fallback = 10000, .min = 1, .max = 10000000},
            [BYTES] = {.name = "bytes", .fallback = 256, .min = 16, .max = 1 << 20},
        },
    .writes_per_second = packets_per_second,
    .lay_out = lay_out,
    .run = run,
    .verify = verify,
};
