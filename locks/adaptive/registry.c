#include "adaptive/registry.h"

#include <pthread.h>
#include <signal.h>
#include <sys/mman.h>

/* The registry and its entries, in one mapping whose pages cost nothing until they are used. */
enum { MOST_ENTRIES = 8184 };
struct store {
    struct lb_registry registry;
    _Alignas(LB_CACHE_LINE) uint32_t entries_made;
    uint32_t next_suspect[LB_BUCKETS];
    struct {
        _Alignas(LB_CACHE_LINE) struct lb_reader reader;
    } entries[MOST_ENTRIES];
};

/* Asking whether a thread is alive takes a system call, so a newcomer asks after only a few. */
enum { MOST_SUSPECTS = 4 };

static struct lb_reader no_free_slot = {.slots = {1, 1, 1, 1, 1, 1, 1, 1}};
_Static_assert(LB_COUNT(no_free_slot.slots) == 8, "every slot must be filled above");

LB_PER_THREAD(struct lb_local, lb_adaptive_local) = {.reader = &no_free_slot, .may_register = true};

/* It is not in this module's own memory, since a lock that outlives the module may lead to it. */
static struct store *own_store(void)
{
    static struct store *store;
    struct store *known = lb_load(&store, ACQUIRE); /* Pairs with the exchange below. */
    if (known)
        return known;
    struct store *fresh =
        mmap(NULL, sizeof(*fresh), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (fresh == MAP_FAILED)
        return NULL;
    fresh->registry.version = LB_REGISTRY_VERSION;
    if (lb_cas(&store, &known, fresh, SEQ_CST))
        return fresh;
    LB_MUST_SYS(munmap(fresh, sizeof(*fresh)));
    return lb_load(&store, ACQUIRE);
}

/*
 * Entries from before a fork are not reused, since the thread that forked may still use its own
 * under a new id.
 */
static bool is_abandoned(struct lb_reader *reader, uint64_t owner, uint64_t me)
{
    if (owner >> 32 != me >> 32 ||
        (owner != me &&
         (tgkill((pid_t)(owner >> 32), (pid_t)(uint32_t)owner, 0) == 0 || errno != ESRCH)))
        return false;
    for (size_t i = 0; i < LB_COUNT(reader->slots); i++)
        if (lb_load(&reader->slots[i], RELAXED))
            return false;
    return true;
}

static bool take_over(struct lb_reader *reader, uint64_t me)
{
    uint64_t owner = lb_load(&reader->owner, RELAXED);
    return is_abandoned(reader, owner, me) && lb_cas(&reader->owner, &owner, me, RELAXED);
}

/* glibc gives a new thread the stack of one that has ended, so that one's entry is tried first. */
static struct lb_reader *reuse(struct store *store, uintptr_t thread, uint64_t me)
{
    const uint32_t bucket = lb_bucket_of_thread(thread);
    struct lb_reader *first =
        lb_load(&store->registry.buckets[bucket], ACQUIRE); /* Pairs with `make`. */
    uint32_t count = 0;
    for (struct lb_reader *reader = first; reader; reader = reader->next, count++)
        if (lb_load(&reader->thread, RELAXED) == thread && take_over(reader, me))
            return reader;
    const uint32_t skipped =
        count ? lb_add(&store->next_suspect[bucket], (uint32_t)MOST_SUSPECTS, RELAXED) % count : 0;
    uint32_t place = 0;
    for (struct lb_reader *reader = first; reader; reader = reader->next, place++)
        if ((place + count - skipped) % count < MOST_SUSPECTS && take_over(reader, me))
            return reader;
    return NULL;
}

static struct lb_reader *make(struct store *store, uintptr_t thread, uint64_t me)
{
    const uint32_t made = lb_load(&store->entries_made, RELAXED);
    const uint32_t number = made < MOST_ENTRIES ? lb_add(&store->entries_made, 1U, RELAXED) : made;
    if (number >= MOST_ENTRIES)
        return NULL;
    struct lb_reader *reader = &store->entries[number].reader;
    struct lb_reader **bucket = &store->registry.buckets[lb_bucket_of_thread(thread)];
    reader->owner = me;
    reader->next = lb_load(bucket, RELAXED);
    while (!lb_cas(bucket, &reader->next, reader, SEQ_CST)) /* Pairs with find_slot. */
        continue;
    return reader;
}

uintptr_t lb_thread_identity(void)
{
    return (uintptr_t)pthread_self();
}

void lb_adaptive_register(void)
{
    const int saved = errno;
    const uintptr_t thread = lb_thread_identity();
    const uint64_t me = (uint64_t)getpid() << 32 | (uint32_t)gettid();
    lb_adaptive_local.may_register = false;
    struct store *store = own_store();
    struct lb_reader *reader = store ? reuse(store, thread, me) : NULL;
    if (store && !reader)
        reader = make(store, thread, me);
    if (reader) {
        lb_store(&reader->thread, thread, RELAXED);
        lb_adaptive_local.reader = reader;
        lb_adaptive_local.bucket_bit = UINT32_C(1) << lb_bucket_of_thread(thread);
        lb_light_fence(); /* A signal handler that sees the registry must see the rest. */
        lb_adaptive_local.registry = &store->registry;
    }
    errno = saved;
}
