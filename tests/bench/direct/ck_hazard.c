#include <ck_hp.h>

#include "loop.h"

typedef ck_hp_hazard_t head;

static _Alignas(128) ck_hp_t domain;
static _Thread_local _Alignas(128) ck_hp_record_t record;
static _Thread_local _Alignas(128) void *hazard;

DIRECT_INLINE head *begin_read(head **slot)
{
    for (;;) {
        head *block = ck_pr_load_ptr(slot);
        ck_hp_set_fence(&record, 0, block);
        if (ck_pr_load_ptr(slot) == block)
            return block;
    }
}

DIRECT_INLINE void end_read(void)
{
    ck_pr_fence_release();
    ck_hp_set(&record, 0, NULL);
}

DIRECT_INLINE void retire(head *block)
{
    ck_hp_free(&record, block, block, block);
}

#define QUIESCE NULL
#include "copying.h"

static void attach(void)
{
    ck_hp_register(&domain, &record, &hazard);
}

static void fill(void)
{
    ck_hp_init(&domain, 1, 64, free);
    attach();
    fill_copies();
    ck_hp_purge(&record);
    ck_hp_unregister(&record);
}

const struct direct_library direct_ck_hazard = {"ck-hazard", fill, attach, on_map, on_counter};
