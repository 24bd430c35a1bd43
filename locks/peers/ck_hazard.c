/*
 * Concurrency Kit's hazard pointers (Michael, "Hazard Pointers: Safe Memory Reclamation for
 * Lock-Free Objects", 2004). Writers take a mutex.
 */
#include <ck_hp.h>

#include "peers/writers.h"
#include "support/lines.h"

_Static_assert(sizeof(ck_hp_hazard_t) <= sizeof(((struct lb_retired *)0)->room), "too big");

/* A writer scans after retiring this many blocks, or two for each thread if that is more. */
enum { LEAST_BATCH = 64 };

struct reader {
    ck_hp_record_t record;
    _Alignas(LB_CACHE_LINE) void *hazard;
};

/* One domain serves all locks, as it would in a program. */
static struct {
    _Alignas(LB_CACHE_LINE) ck_hp_t hazards;
} domain;

__attribute__((constructor)) static void make_domain(void)
{
    ck_hp_init(&domain.hazards, 1, LEAST_BATCH, lb_free_own_block);
}

static _Thread_local __attribute__((tls_model("initial-exec"))) struct {
    ck_hp_record_t *record;
    uint32_t attachments;
} me;

/* The library cannot free a thread's record, but it hands it to a later thread. */
static int attach(LB_UNUSED void *lock, LB_UNUSED void *thread)
{
    if (me.attachments == 0 && !(me.record = ck_hp_recycle(&domain.hazards))) {
        struct reader *reader = lb_alloc_lines(1, sizeof(*reader));
        if (!reader)
            return ENOMEM;
        me.record = &reader->record;
        ck_hp_register(&domain.hazards, me.record, &reader->hazard);
        const unsigned int threads = ck_pr_load_uint(&domain.hazards.n_subscribers);
        ck_hp_set_threshold(&domain.hazards, LB_MAX(LEAST_BATCH, 2 * threads));
    }
    me.attachments++;
    return 0;
}

static void detach(LB_UNUSED void *lock, LB_UNUSED void *thread)
{
    if (--me.attachments > 0)
        return;
    ck_hp_purge(me.record);
    ck_hp_unregister(me.record);
}

/* A block is safe only if it was still published after our hazard pointer could be seen. */
static struct lb_retired *protect(LB_UNUSED void *lock, LB_UNUSED void *thread,
                                  struct lb_retired *const *source)
{
    for (;;) {
        struct lb_retired *block = __atomic_load_n(source, __ATOMIC_RELAXED);
        ck_hp_set_fence(me.record, 0, block);
        /* Pairs with the store that published the block, so we see its contents. */
        if (__atomic_load_n(source, __ATOMIC_ACQUIRE) == block)
            return block;
    }
}

static void leave(LB_UNUSED void *lock, LB_UNUSED void *thread)
{
    ck_pr_fence_release(); /* pairs with the writer's scan, so the free comes after our reads */
    ck_hp_set(me.record, 0, NULL);
}

static void retire(LB_UNUSED void *lock, LB_UNUSED void *thread, struct lb_retired *block)
{
    ck_hp_free(me.record, (ck_hp_hazard_t *)block->room, block, block);
}

static const struct lb_lock_type hazard = {
    .name = "ck-hazard",
    .summary = "Concurrency Kit's hazard pointers: a reader holds back only what it points to",
    LB_WRITERS_TAKE_A_MUTEX,
    .init = lb_init_writers,
    .read_unlock = leave,
    .destroy = lb_destroy_writers,
    .attach = attach,
    .detach = detach,
    .retire = retire,
    .protect = protect,
};

LB_PLUGIN(&hazard)
