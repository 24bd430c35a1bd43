/* Deliberately broken locks made of atomics. Each name begins with the property to be blamed. */
#include <lockbench/lock.h>
#include <semaphore.h>

#include "support/compiler.h"
#include "support/spin.h"

struct words {
    uint32_t writer, readers, sleepers, next_ticket, serving;
    sem_t semaphore;
};

#define OPERATION(name) static void name(LB_UNUSED void *lock, LB_UNUSED void *thread)
#define SELF ((struct words *)lock)

static void await_value(const uint32_t *word, uint32_t value)
{
    for (uint32_t turns = 0; lb_load(word, SEQ_CST) != value;)
        lb_spin_then_yield(&turns, 100);
}

OPERATION(take)
{
    while (lb_swap(&SELF->writer, 1U, SEQ_CST))
        await_value(&SELF->writer, 0);
}

OPERATION(give)
{
    lb_store(&SELF->writer, 0U, SEQ_CST);
}

OPERATION(look_then_take)
{
    await_value(&SELF->writer, 0);
    lb_store(&SELF->writer, 1U, SEQ_CST);
}

OPERATION(look_then_count)
{
    await_value(&SELF->writer, 0);
    lb_add(&SELF->readers, 1U, SEQ_CST);
}

OPERATION(uncount)
{
    lb_sub(&SELF->readers, 1U, SEQ_CST);
}

OPERATION(take_and_drain)
{
    take(lock, thread);
    await_value(&SELF->readers, 0);
}

/* Announces itself too late: an unlock just before that wakes nobody. */
OPERATION(take_or_sleep)
{
    while (lb_swap(&SELF->writer, 1U, SEQ_CST)) {
        lb_store(&SELF->sleepers, 1U, SEQ_CST);
        lb_futex_wait(&SELF->sleepers, 1, LB_FOREVER);
    }
}

OPERATION(give_and_wake)
{
    give(lock, thread);
    if (lb_swap(&SELF->sleepers, 0U, SEQ_CST))
        lb_futex_wake(&SELF->sleepers, INT32_MAX);
}

static int init_semaphore(void *lock)
{
    return sem_init(&SELF->semaphore, 0, 1);
}

OPERATION(wait_once)
{
    (void)sem_wait(&SELF->semaphore); /* EINTR lets it in */
}

OPERATION(post)
{
    LB_MUST_SYS(sem_post(&SELF->semaphore));
}

/* Compares by size, which fails where 16 bits wrap. */
OPERATION(take_short_ticket)
{
    const uint16_t ticket = (uint16_t)lb_add(&SELF->next_ticket, 1U, SEQ_CST);
    while ((uint16_t)lb_load(&SELF->serving, SEQ_CST) < ticket)
        lb_yield();
}

OPERATION(take_byte_ticket)
{
    const uint8_t ticket = (uint8_t)lb_add(&SELF->next_ticket, 1U, SEQ_CST);
    while ((uint8_t)lb_load(&SELF->serving, SEQ_CST) != ticket)
        lb_yield();
}

OPERATION(serve_next)
{
    lb_add(&SELF->serving, 1U, SEQ_CST);
}

OPERATION(nothing)
{
}

static uint64_t begin_when_free(void *lock, LB_UNUSED void *thread)
{
    await_value(&SELF->writer, 0);
    return 0;
}

/* Misses a writer that has come and gone. */
static bool retry_if_held(void *lock, LB_UNUSED void *thread, LB_UNUSED uint64_t begun)
{
    return lb_load(&SELF->writer, SEQ_CST);
}

#define EXCLUSIVE(lock_name, acquire, release)                                                     \
    .name = (lock_name), .size = sizeof(struct words), .read_lock = (acquire),                     \
    .read_unlock = (release), .write_lock = (acquire), .write_unlock = (release)

static const struct lb_lock_type broken[] = {
    {EXCLUSIVE("exclusion.test-then-set", look_then_take, give)},
    {.name = "exclusion.reader-race",
     .size = sizeof(struct words),
     .traits = LB_SHARED_READS,
     .read_lock = look_then_count,
     .read_unlock = uncount,
     .write_lock = take_and_drain,
     .write_unlock = give},
    {EXCLUSIVE("exclusion.no-sequence", take, give), .read_begin = begin_when_free,
     .read_retry = retry_if_held},
    {EXCLUSIVE("exclusion.no-grace-period", take, give), .wait_for_readers = nothing},
    {EXCLUSIVE("wake-up.race", take_or_sleep, give_and_wake)},
    {EXCLUSIVE("signals.eintr", wait_once, post), .init = init_semaphore},
    {EXCLUSIVE("wrap-around.short-ticket", take_short_ticket, serve_next)},
    {EXCLUSIVE("wrap-around.byte-ticket", take_byte_ticket, serve_next)},
    {EXCLUSIVE("writer-progress.barging", take, give), .traits = LB_NO_WRITER_STARVATION},
};

LB_PLUGIN(&broken[0], &broken[1], &broken[2], &broken[3], &broken[4], &broken[5], &broken[6],
          &broken[7], &broken[8])
