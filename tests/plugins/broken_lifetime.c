/*
 * Locks whose faults lie in what they allocate, in old age, or in a nested try. Each name begins
 * with the property to be blamed. With FIXED they are sound.
 */
#include <stdlib.h>

#include "faults.h"
#include "support/must.h"

struct block {
    uint32_t word, references;
};

struct state {
    struct block *block;
    union {
        uint32_t both;
        struct {
            uint16_t next, serving;
        };
    };
    uint32_t word;
    uint8_t quitters;
};

static void take_word(uint32_t *word)
{
    while (!change(word, 0, 1))
        lb_yield();
}

static int allocate(void *lock)
{
    SELF->block = calloc(1, sizeof(*SELF->block));
    if (SELF->block)
        SELF->block->references = 1;
    return SELF->block ? 0 : ENOMEM;
}

static void drop(struct block *block)
{
    if (block && lb_sub(&block->references, 1, SEQ_CST) == 1)
        free(block);
}

static void destroy(void *lock)
{
    drop(SELF->block);
}

/* Without an init, the first user allocates. */
OPERATION(take_block)
{
    struct state fresh;
    struct block *none = NULL;
    if (!lb_load(&SELF->block, SEQ_CST)) {
        LB_MUST(allocate(&fresh));
        if (!lb_cas(&SELF->block, &none, fresh.block, SEQ_CST))
            free(fresh.block);
    }
    take_word(&lb_load(&SELF->block, SEQ_CST)->word);
}

/* It touches the block late either way, but with a reference that is sound. */
OPERATION(give_block)
{
    struct block *block = SELF->block;
    lb_add(&block->references, !is_faulty, SEQ_CST);
    lb_store(&block->word, 0, SEQ_CST);
    (void)lb_load(&block->word, SEQ_CST);
    if (!is_faulty)
        drop(block);
}

OPERATION(take_ticket)
{
    const uint16_t mine = lb_add(&SELF->next, 1, SEQ_CST);
    while (lb_load(&SELF->serving, SEQ_CST) != mine)
        lb_yield();
}

OPERATION(serve_next)
{
    lb_add(&SELF->serving, 1, SEQ_CST);
}

/* The ticket's carry runs into the other half. */
ATTEMPT(try_ticket)
{
    const struct state seen = {.both = lb_load(&SELF->both, SEQ_CST)};
    struct state wanted = seen;
    if (is_faulty)
        wanted.both++;
    else
        wanted.next++;
    return seen.next == seen.serving && change(&SELF->both, seen.both, wanted.both);
}

OPERATION(take)
{
    take_word(&SELF->word);
}

OPERATION(give)
{
    lb_store(&SELF->word, 0, SEQ_CST);
}

TIMED(take_in_time)
{
    while (!change(&SELF->word, 0, 1)) {
        if (lb_now() >= lb_ns_of(deadline))
            return is_faulty && lb_add(&SELF->quitters, 1, SEQ_CST) == UINT8_MAX;
        lb_yield();
    }
    return true;
}

OPERATION(take_and_count)
{
    take(lock, thread);
    *(uint32_t *)thread = 1;
}

/* It lets the holder in again, but does not count that. */
ATTEMPT(try_again)
{
    uint32_t *depth = thread;
    if (!*depth && !change(&SELF->word, 0, 1))
        return false;
    *depth = is_faulty ? 1 : *depth + 1;
    return true;
}

OPERATION(uncount_and_give)
{
    uint32_t *depth = thread;
    if (!*depth || !--*depth)
        give(lock, thread);
}

static const struct lb_lock_type locks[] = {
    {MUTEX("freeing.block", take_block, give_block), .traits = LB_FREE_AFTER_UNLOCK,
     .init = allocate, .destroy = destroy},
    {MUTEX("freeing.first-use", take_block, give_block), .traits = LB_FREE_AFTER_UNLOCK,
     .destroy = destroy},
    {MUTEX("wrap-around.try", take_ticket, serve_next), .try_write_lock = try_ticket},
    {MUTEX("wrap-around.timeouts", take, give), .timed_write_lock = take_in_time},
    {MUTEX("try.nested", take_and_count, uncount_and_give), .traits = LB_NESTED_TRY,
     .thread_size = sizeof(uint32_t), .try_write_lock = try_again},
};

LB_PLUGIN(&locks[0], &locks[1], &locks[2], &locks[3], &locks[4])
