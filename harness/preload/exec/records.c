#include "preload/exec/records.h"

#include <sys/mman.h>

#include "preload/exec/futex_lock.h"
#include "support/lines.h"

/* A sweep is due once this much has been lent, and more than a few times. */
enum { BUDGET_BYTES = 8 << 20, FEWEST_LOANS = 256 };
enum { STORAGE_BLOCK = 256 << 10, YOUNG_USES = 8, STAMPS_PER_LOAN = 256 };

/* A record or a context may next serve the other target, so it has room for either. */
#define LARGEST(size) LB_MAX(lb_stand_ins[LB_RWLOCKS].size, lb_stand_ins[LB_MUTEXES].size)

/* One thread's state for one stand-in. That state follows on the next cache line. */
struct lb_context {
    struct lb_context *next;
    const struct lb_thread *thread;
    uint32_t owner; /* the one of that thread's owners who attached it, or 0 */
};

struct lb_record lb_records[LB_RECORDS];
struct lb_loan lb_loans[LB_RECORDS];

/* The mutex covers all that follows it. */
static uint32_t mutex;
static uint32_t records_used = 1, next_candidate = 1, last_serial;
static size_t bytes_lent, loans, unused_size;
static char *unused;
static bool are_all_closed;
static struct lb_context *free_contexts;

void lb_lock_records(void)
{
    if (!LB_MINE(lb_my).callbacks)
        lb_lock_books(&mutex);
}

void lb_unlock_records(void)
{
    if (!LB_MINE(lb_my).callbacks)
        lb_unlock_books(&mutex);
}

static void *take_storage(size_t size)
{
    size = lb_round_to_lines(LB_MAX(size, 1));
    if (size > unused_size) {
        unused_size = LB_MAX(size, (size_t)STORAGE_BLOCK);
        unused =
            mmap(NULL, unused_size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (unused == MAP_FAILED)
            lb_give_up("out of memory for a swapped lock");
    }
    unused_size -= size;
    unused += size;
    return unused - size;
}

void *lb_take_storage(size_t size)
{
    lb_lock_records();
    void *storage = take_storage(size);
    lb_unlock_records();
    return storage;
}

void lb_close_fast_path(struct lb_record *record)
{
    if (lb_load(&record->phase, ACQUIRE) >= LB_CLOSED) /* Pairs with the store below. */
        return;
    lb_lock_records();
    const uint32_t phase = lb_load(&record->phase, RELAXED);
    if (phase == LB_MATURE) {
        lb_or(&record->tag, LB_SLOW, SEQ_CST);
        lb_heavy_fence(); /* Pairs with publish_status. */
    }
    if (phase < LB_CLOSED)
        lb_store(&record->phase, (uint32_t)LB_CLOSED, RELEASE);
    lb_unlock_records();
}

void lb_close_all_fast_paths(void)
{
    if (lb_load(&are_all_closed, ACQUIRE)) /* Pairs with the store below. */
        return;
    lb_lock_records();
    for (uint32_t i = 1; i < records_used; i++)
        if (lb_load(&lb_records[i].tag, RELAXED))
            lb_or(&lb_records[i].tag, LB_SLOW, SEQ_CST);
    if (records_used > 1)
        lb_heavy_fence(); /* Pairs with publish_status. */
    lb_store(&are_all_closed, true, RELEASE);
    lb_unlock_records();
}

void lb_count_use(pthread_rwlock_t *lock)
{
    if (lb_load(lb_stamp_of(lock), RELAXED) % STAMPS_PER_LOAN == YOUNG_USES)
        return;
    lb_lock_records();
    const uint32_t number = lb_record_number(lock);
    const uint32_t stamp = lb_loans[number].stamp + 1;
    if (lb_is_lent_to(number, lock, LB_SLOW) && stamp % STAMPS_PER_LOAN <= YOUNG_USES) {
        lb_store(lb_stamp_of(lock), lb_loans[number].stamp = stamp, RELAXED);
        if (stamp % STAMPS_PER_LOAN == YOUNG_USES && !lb_load(&are_all_closed, RELAXED) &&
            lb_load(&lb_records[number].phase, RELAXED) == LB_YOUNG) {
            lb_store(&lb_records[number].phase, (uint32_t)LB_MATURE, RELAXED);
            lb_and(&lb_records[number].tag, ~LB_SLOW, RELEASE);
        }
    }
    lb_unlock_records();
}

static void *state_of(const struct lb_record *record, struct lb_context *context)
{
    return record->type->thread_size ? (char *)context + LB_CACHE_LINE : NULL;
}

static void detach(const struct lb_record *record, struct lb_context *context)
{
    if (context->owner && record->type->detach)
        record->type->detach(record->stand_in, state_of(record, context));
    context->owner = 0;
}

/* It never touches the rwlock, whose memory may be gone. */
static void take_back(struct lb_record *record)
{
    lb_store(&record->tag, (uintptr_t)0, RELAXED);
    for (struct lb_context *context = lb_load(&lb_loan_of(record)->contexts, RELAXED), *next;
         context; context = next) {
        next = context->next;
        LB_CALL_BACK(detach(record, context));
        context->next = free_contexts;
        free_contexts = context;
    }
    if (record->type->destroy)
        LB_CALL_BACK(record->type->destroy(record->stand_in));
}

static void spare(struct lb_record *record)
{
    (void)lb_and(&record->tag, ~LB_SWEEPING, RELAXED);
}

static void sweep(void)
{
    for (uint32_t i = 1; i < records_used; i++)
        if (lb_load(&lb_records[i].tag, RELAXED))
            lb_or(&lb_records[i].tag, LB_SWEEPING, RELAXED);
    lb_heavy_fence(); /* Pairs with publish_status. */
    LB_EACH_THREAD (thread)
        LB_EACH_HOLD (hold, thread) {
            const uint32_t key = lb_load(&hold->key, ACQUIRE); /* Pairs with lb_drop_hold. */
            if (key)
                spare(&lb_records[key / LB_STATUSES]);
        }
    for (uint32_t i = 1; i < records_used; i++)
        if (lb_load(&lb_records[i].tag, RELAXED) & LB_SWEEPING)
            take_back(&lb_records[i]);
    next_candidate = 1;
    bytes_lent = loans = 0;
}

static void count_loan(size_t bytes)
{
    if (bytes_lent >= BUDGET_BYTES && loans >= FEWEST_LOANS && !LB_MINE(lb_my).callbacks)
        sweep();
    bytes_lent += lb_round_to_lines(LB_MAX(bytes, 1));
    loans++;
}

static bool prepare(struct lb_record *record)
{
    if (record->stand_in)
        memset(record->stand_in, 0, record->type->size);
    else
        record->stand_in = take_storage(LARGEST(size));
    lb_store(&lb_loan_of(record)->contexts, (struct lb_context *)NULL, RELAXED);
    lb_store(&lb_loan_of(record)->turnstile, (uint32_t)LB_UNLOCKED, RELAXED);
    last_serial = last_serial % UINT32_MAX + 1;
    const struct lb_lock_type *type = record->type;
    record->serial = type->thread_size || type->attach || type->detach ? last_serial : 0;
    int error = 0;
    if (record->type->init)
        LB_CALL_BACK(error = record->type->init(record->stand_in));
    return error == 0;
}

bool lb_replace_stand_in(struct lb_record *record)
{
    lb_lock_records();
    record->stand_in = NULL;
    const bool is_ready = prepare(record);
    lb_unlock_records();
    return is_ready;
}

void lb_abandon_record(struct lb_record *record)
{
    record->stand_in = NULL;
    lb_store(&record->tag, (uintptr_t)0, RELAXED);
}

void lb_unmark(pthread_rwlock_t *lock)
{
    if (lb_load(&lock->__data.__readers, RELAXED) == LB_HAS_RECORD) {
        lb_store(lb_stamp_of(lock), 0U, RELAXED);
        lb_store(&lock->__data.__readers, 0U, RELAXED);
    }
}

static void leave_to_glibc(pthread_rwlock_t *lock)
{
    lb_unmark(lock);
    lb_store(lb_spare_word(lock), LB_STAYS_GLIBCS, RELEASE); /* Pairs with lb_stays_glibcs. */
}

uint32_t lb_lend(uintptr_t address, enum lb_target target)
{
    count_loan(LARGEST(size));
    while (next_candidate < LB_RECORDS && lb_load(&lb_records[next_candidate].tag, RELAXED))
        next_candidate++;
    struct lb_record *record = &lb_records[next_candidate];
    if (next_candidate < LB_RECORDS)
        record->type = &lb_stand_ins[target];
    if (next_candidate == LB_RECORDS || !prepare(record)) {
        lb_add(&lb_tally->of[target].refused, UINT64_C(1), RELAXED);
        return 0;
    }
    records_used = LB_MAX(records_used, next_candidate + 1);
    lb_set_flag(&lb_tally->of[target].used);
    /* Moving a mutex is harmless, so it needs none of the checks that a new rwlock gets. */
    const bool is_young = target == LB_RWLOCKS;
    lb_store(&record->phase, (uint32_t)(is_young ? LB_YOUNG : LB_MATURE), RELAXED);
    lb_store(&record->tag, address | (is_young || lb_load(&are_all_closed, RELAXED) ? LB_SLOW : 0),
             RELEASE); /* Pairs with lb_is_lent_to. */
    return next_candidate;
}

static void lend_to_rwlock(pthread_rwlock_t *lock)
{
    const uint32_t number = lb_lend((uintptr_t)lock, LB_RWLOCKS);
    if (!number) {
        leave_to_glibc(lock);
        return;
    }
    lb_store(lb_stamp_of(lock), lb_loans[number].stamp = last_serial * STAMPS_PER_LOAN, RELAXED);
    lb_store(&lock->__data.__readers, LB_HAS_RECORD, RELAXED);
    lb_store(lb_spare_word(lock), lb_key(number, 0), RELEASE);
}

void lb_lend_record(pthread_rwlock_t *lock, bool is_wanted)
{
    lb_lock_records();
    const uint32_t number = lb_record_number(lock);
    /*
     * Only a stand-in's callback can get here during a sweep. It must not lend a record in the
     * middle of one.
     */
    if (lb_is_lent_to(number, lock, LB_SLOW | LB_SWEEPING))
        spare(&lb_records[number]);
    else if (!is_wanted || LB_MINE(lb_my).callbacks)
        leave_to_glibc(lock);
    else if (!lb_stays_glibcs(lock))
        lend_to_rwlock(lock);
    lb_unlock_records();
}

static struct lb_context *add_context(struct lb_loan *loan)
{
    const size_t size = LB_CACHE_LINE + LARGEST(thread_size);
    lb_lock_records();
    count_loan(size);
    struct lb_context *context = free_contexts ? free_contexts : take_storage(size);
    free_contexts = context->next;
    *context = (struct lb_context){.next = lb_load(&loan->contexts, RELAXED),
                                   .thread = LB_MINE(lb_my).thread};
    lb_store(&loan->contexts, context, RELEASE); /* Pairs with lb_take_context. */
    lb_unlock_records();
    return context;
}

int lb_take_context(struct lb_hold *hold)
{
    const struct lb_thread *me = LB_MINE(lb_my).thread;
    struct lb_record *record = lb_record_of(hold);
    if (hold->serial == record->serial)
        return 0;
    struct lb_context *context = lb_load(&lb_loan_of(record)->contexts, ACQUIRE);
    while (context && context->thread != me)
        context = context->next;
    context = context ? context : add_context(lb_loan_of(record));
    if (context->owner != me->owners) {
        /* A thread that ends does not detach: that could wait for a lock held by its joiner. */
        detach(record, context);
        memset((char *)context + LB_CACHE_LINE, 0, record->type->thread_size);
        const int error = record->type->attach
                              ? record->type->attach(record->stand_in, state_of(record, context))
                              : 0;
        if (error)
            return error;
        context->owner = me->owners;
    }
    hold->context = state_of(record, context);
    hold->serial = record->serial;
    return 0;
}

void lb_mend_records(void)
{
    if (mutex != LB_UNLOCKED) {
        for (uint32_t i = 1; i < records_used; i++)
            spare(&lb_records[i]);
        free_contexts = NULL;
        unused_size = 0;
    }
    mutex = LB_UNLOCKED;
}
