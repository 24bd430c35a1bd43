/* The readers' records: taken on a thread's first flagged read, and given back when it exits. */
#include <pthread.h>

#include "adaptive/proxy.h"
#include "adaptive/state.h"
#include "support/lines.h"

static struct lb_rwlock nobodys;
static struct lb_reader no_free_slot = {
    .slots = {&nobodys, &nobodys, &nobodys, &nobodys, &nobodys, &nobodys, &nobodys, &nobodys}};
_Static_assert(LB_COUNT(no_free_slot.slots) == 8, "every slot must be filled above");

LB_PER_THREAD(struct lb_local, lb_rwlock_local) = {
    .reader = &no_free_slot, .may_register = true, .reads_to_review = 1};
struct lb_reader *lb_rwlock_lanes[LB_LANES];

static uint32_t records_made;
static pthread_key_t exit_key;
static bool has_exit_key;

static void give_back(void *record)
{
    struct lb_reader *reader = record;
    for (size_t i = 0; i < LB_COUNT(reader->slots); i++) {
        /* A later destructor may yet unlock: come back after it. If we cannot, keep the record. */
        if (lb_load(&reader->slots[i], RELAXED)) {
            (void)pthread_setspecific(exit_key, reader);
            return;
        }
    }
    lb_rwlock_local.reader = &no_free_slot;
    lb_store(&reader->taken, false, RELEASE); /* pairs with reuse */
}

static void make_exit_key(void)
{
    has_exit_key = pthread_key_create(&exit_key, give_back) == 0;
}

static struct lb_reader *reuse(void)
{
    for (size_t lane = 0; lane < LB_LANES; lane++)
        for (struct lb_reader *reader = lb_load(&lb_rwlock_lanes[lane], ACQUIRE); reader;
             reader = reader->next)
            if (!lb_load(&reader->taken, RELAXED) && !lb_swap(&reader->taken, true, ACQUIRE))
                return reader;
    return NULL;
}

static struct lb_reader *make(void)
{
    struct lb_reader *reader = lb_alloc_lines(1, sizeof(*reader));
    if (!reader)
        return NULL;
    const uint32_t lane = lb_add(&records_made, 1U, RELAXED) % LB_LANES;
    reader->lane_bit = UINT64_C(1) << lane;
    reader->taken = true;
    reader->next = lb_load(&lb_rwlock_lanes[lane], RELAXED);
    while (!lb_cas(&lb_rwlock_lanes[lane], &reader->next, reader, SEQ_CST)) /* to has_readers */
        continue;
    return reader;
}

void lb_rwlock_register(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    const int saved = errno;
    lb_rwlock_local.may_register = false; /* first, in case malloc itself takes such a lock */
    LB_MUST(pthread_once(&once, make_exit_key));
    struct lb_reader *reader = has_exit_key ? reuse() : NULL;
    if (!reader && has_exit_key)
        reader = make();
    if (reader && pthread_setspecific(exit_key, reader) == 0) {
        lb_rwlock_local.reader = reader;
        lb_rwlock_local.lane_bit = reader->lane_bit;
    } else if (reader) {
        give_back(reader);
    }
    errno = saved;
}

struct lb_reader *lb_rwlock_identify_reader(void)
{
    if (lb_rwlock_local.may_register)
        lb_rwlock_register();
    return lb_rwlock_local.reader;
}
