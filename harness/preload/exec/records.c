#include "preload/exec/records.h"

#include "preload/exec/holds.h"
#include "preload/exec/latch.h"
#include "preload/exec/storage.h"
#include "support/lines.h"

/* A sweep is due once this much has been lent, and more than a few times. */
enum { BUDGET_BYTES = 8 << 20, FEWEST_LOANS = 256 };

/* One thread's state for one stand-in. That state follows on the next cache line. */
struct lb_seat {
    struct lb_seat *next;
    const struct lb_thread *thread;
    uint32_t tenant; /* the one of that thread's tenants who attached it, or 0 */
};

struct lb_record lb_records[LB_RECORDS];

/* The latch covers all that follows it. */
static uint32_t latch;
static LB_THREAD_LOCAL bool has_latch;
static uint32_t records_used = 1, next_candidate = 1, last_serial;
static size_t bytes_lent, loans;
static struct lb_seat *free_seats;

static uint32_t guards_under_way;

static void take_latch(void)
{
    lb_latch_take(&latch);
    has_latch = true;
    lb_inside++;
}

static void drop_latch(void)
{
    lb_inside--;
    has_latch = false;
    lb_latch_drop(&latch);
}

static void fence_all_threads(void)
{
    /* Where membarrier is forbidden, wait far longer than any store lingers. */
    if (!lb_heavy_fence()) {
        const uint32_t never_woken = 0;
        for (const uint64_t until = lb_now() + 10 * LB_MS; lb_now() < until;)
            lb_futex_wait(&never_woken, 0, until);
    }
}

void lb_guard(struct lb_record *record)
{
    /* The flag alone is not enough while the thread that set it may still be fencing. */
    if (lb_load(&record->tag, SEQ_CST) & LB_GUARDED && !lb_load(&guards_under_way, SEQ_CST))
        return;
    const bool is_first = !(lb_load(&record->tag, SEQ_CST) & LB_GUARDED);
    lb_add(&guards_under_way, (uint32_t)is_first, SEQ_CST);
    lb_or(&record->tag, LB_GUARDED, SEQ_CST);
    fence_all_threads();
    lb_sub(&guards_under_way, (uint32_t)is_first, SEQ_CST);
}

static void *state_of(struct lb_seat *seat)
{
    return lb_stand_in.thread_size ? (char *)seat + LB_CACHE_LINE : NULL;
}

static void vacate(const struct lb_record *record, struct lb_seat *seat)
{
    if (seat->tenant && lb_stand_in.detach)
        lb_stand_in.detach(record->stand_in, state_of(seat));
    seat->tenant = 0;
}

/* It never touches the rwlock, whose memory may be gone. */
static void take_back(struct lb_record *record)
{
    lb_store(&record->tag, (uintptr_t)0, RELAXED);
    while (record->seats) {
        struct lb_seat *seat = record->seats;
        record->seats = seat->next;
        vacate(record, seat);
        seat->next = free_seats;
        free_seats = seat;
    }
    if (lb_stand_in.destroy)
        lb_stand_in.destroy(record->stand_in);
}

static void reprieve(struct lb_record *record)
{
    (void)lb_and(&record->tag, ~LB_RETIRING, RELAXED);
}

static void sweep(void)
{
    for (uint32_t i = 1; i < records_used; i++)
        if (lb_load(&lb_records[i].tag, RELAXED))
            lb_or(&lb_records[i].tag, LB_RETIRING, RELAXED);
    fence_all_threads();
    LB_EACH_THREAD (thread)
        LB_EACH_HOLD (hold, thread) {
            const uint32_t key = lb_load(&hold->key, ACQUIRE); /* Pairs with lb_drop_hold. */
            if (key)
                reprieve(&lb_records[key / LB_STEPS]);
        }
    for (uint32_t i = 1; i < records_used; i++)
        if (lb_load(&lb_records[i].tag, RELAXED) & LB_RETIRING)
            take_back(&lb_records[i]);
    next_candidate = 1;
    bytes_lent = loans = 0;
}

static void count_loan(size_t bytes)
{
    if (bytes_lent >= BUDGET_BYTES && loans >= FEWEST_LOANS)
        sweep();
    bytes_lent += lb_round_to_lines(LB_MAX(bytes, 1));
    loans++;
}

static bool prepare(struct lb_record *record)
{
    if (record->stand_in)
        memset(record->stand_in, 0, lb_stand_in.size);
    else
        record->stand_in = lb_take_storage(lb_stand_in.size);
    record->seats = NULL;
    record->gate = LB_LATCH_FREE;
    if (lb_stand_in.thread_size || lb_stand_in.attach || lb_stand_in.detach)
        record->serial = last_serial = last_serial % UINT32_MAX + 1;
    return record->stand_in && (!lb_stand_in.init || lb_stand_in.init(record->stand_in) == 0);
}

bool lb_replace_stand_in(struct lb_record *record)
{
    record->stand_in = NULL;
    return prepare(record);
}

/* Returns the rwlock's new spare word. */
static uint32_t lend(const pthread_rwlock_t *lock)
{
    count_loan(lb_stand_in.size);
    while (next_candidate < LB_RECORDS && lb_load(&lb_records[next_candidate].tag, RELAXED))
        next_candidate++;
    if (next_candidate == LB_RECORDS || !prepare(&lb_records[next_candidate])) {
        lb_add(&lb_tally->refused, UINT64_C(1), RELAXED);
        return LB_STAYS_GLIBCS;
    }
    records_used = LB_MAX(records_used, next_candidate + 1);
    lb_add(&lb_tally->swapped, UINT64_C(1), RELAXED);
    /* Pairs with lb_is_lent_to. */
    lb_store(&lb_records[next_candidate].tag, (uintptr_t)lock, RELEASE);
    return lb_key(next_candidate, 0);
}

void lb_lend_record(pthread_rwlock_t *lock)
{
    uint32_t *word = lb_spare_word(lock);
    uint32_t seen = lb_load(word, RELAXED);
    /* `pthread`, `bravo` and others are built on an rwlock, which must not get one in its turn. */
    if (has_latch || (seen == 0 && lb_is_inside_stand_in())) {
        if (lb_is_lent_to(lb_record_number(lock), lock, LB_GUARDED | LB_RETIRING))
            reprieve(&lb_records[lb_record_number(lock)]);
        else
            (void)lb_cas(word, &seen, LB_STAYS_GLIBCS, RELAXED);
        return;
    }
    take_latch();
    seen = lb_load(word, RELAXED);
    /* If the exchange fails, the record is left over until the next sweep. */
    if (seen != LB_STAYS_GLIBCS && !lb_is_lent_to(lb_record_number(lock), lock, LB_GUARDED))
        (void)lb_cas(word, &seen, lend(lock), RELAXED);
    drop_latch();
}

static struct lb_seat *add_seat(struct lb_record *record)
{
    const size_t size = LB_CACHE_LINE + lb_stand_in.thread_size;
    const bool had_latch = has_latch;
    if (!had_latch) {
        take_latch();
        count_loan(size);
    }
    struct lb_seat *seat = free_seats ? free_seats : lb_take_storage(size);
    if (seat) {
        free_seats = seat->next;
        *seat = (struct lb_seat){.next = record->seats, .thread = lb_me};
        lb_store(&record->seats, seat, RELEASE); /* Pairs with lb_take_seat. */
    }
    if (!had_latch)
        drop_latch();
    return seat;
}

int lb_take_seat(struct lb_hold *hold)
{
    struct lb_record *record = lb_record_of(hold);
    if (hold->serial == record->serial)
        return 0;
    struct lb_seat *seat = lb_load(&record->seats, ACQUIRE);
    while (seat && seat->thread != lb_me)
        seat = seat->next;
    seat = seat ? seat : add_seat(record);
    if (!seat)
        return ENOMEM;
    if (seat->tenant != lb_me->tenants) {
        /* A thread that ends does not detach: that could wait for a lock held by its joiner. */
        vacate(record, seat);
        memset((char *)seat + LB_CACHE_LINE, 0, lb_stand_in.thread_size);
        const int error =
            lb_stand_in.attach ? lb_stand_in.attach(record->stand_in, state_of(seat)) : 0;
        if (error)
            return error;
        seat->tenant = lb_me->tenants;
    }
    hold->seat = state_of(seat);
    hold->serial = record->serial;
    return 0;
}

void lb_mend_records(void)
{
    if (latch != LB_LATCH_FREE) {
        for (uint32_t i = 1; i < records_used; i++)
            reprieve(&lb_records[i]);
        free_seats = NULL;
    }
    latch = LB_LATCH_FREE;
    guards_under_way = 0;
}
