/*
 * Left-right (Ramalhete and Correia, "Left-Right: A Concurrency Control Technique with Wait-Free
 * Population Oblivious Reads", 2015). The program keeps two copies of its data. Readers use the one
 * that is published, and never wait. A writer changes the other, publishes it, waits until the
 * readers have left the first, and changes that too.
 *
 * This file is the writers' mutex and the wait. In place of the paper's two shared counts, each
 * reader has a counter of its own, which is odd while it is inside. So readers write nothing that
 * another reader uses, and a writer waits for each to move on at most once.
 */
#include "core/builtin.h"
#include "support/forward.h"
#include "support/posix.h"
#include "support/spin.h"

enum { SPINS_BEFORE_YIELDING = 128 };

struct reader {
    uint32_t counter;            /* of its entries and exits */
    struct reader *next, **link; /* `link` is the pointer that leads here */
};

struct left_right {
    pthread_mutex_t writing;
    pthread_mutex_t listing; /* guards the list of readers */
    struct reader *readers;
};

static int init(void *lock)
{
    struct left_right *self = lock;
    const int error = pthread_mutex_init(&self->writing, NULL);
    return error ? error : pthread_mutex_init(&self->listing, NULL);
}

static void destroy(void *lock)
{
    struct left_right *self = lock;
    LB_MUST(pthread_mutex_destroy(&self->writing));
    LB_MUST(pthread_mutex_destroy(&self->listing));
}

static int attach(void *lock, void *thread)
{
    struct left_right *self = lock;
    struct reader *me = thread;
    lb_must_lock(&self->listing);
    me->next = self->readers;
    me->link = &self->readers;
    if (me->next)
        me->next->link = &me->next;
    self->readers = me;
    lb_must_unlock(&self->listing);
    return 0;
}

static void detach(void *lock, void *thread)
{
    struct left_right *self = lock;
    struct reader *me = thread;
    lb_must_lock(&self->listing);
    *me->link = me->next;
    if (me->next)
        me->next->link = me->link;
    lb_must_unlock(&self->listing);
}

static void advance(LB_UNUSED void *lock, void *thread)
{
    struct reader *me = thread;
    /* Pairs with the acquires in wait_for: the writer's changes come after our earlier reads. */
    lb_store(&me->counter, lb_load(&me->counter, RELAXED) + 1, RELEASE);
}

static void read_lock(void *lock, void *thread)
{
    advance(lock, thread);
    /* Pairs with the fence in wait_for_readers: it sees us inside, or we see its new copy. */
    lb_fence(SEQ_CST);
}

static void wait_for(const struct reader *reader)
{
    /* Both loads pair with the release in advance. */
    const uint32_t seen = lb_load(&reader->counter, ACQUIRE);
    for (uint32_t turns = 0; seen % 2 && lb_load(&reader->counter, ACQUIRE) == seen;)
        lb_spin_then_yield(&turns, SPINS_BEFORE_YIELDING);
}

static void wait_for_readers(void *lock, LB_UNUSED void *thread)
{
    struct left_right *self = lock;
    lb_must_lock(&self->listing);
    lb_fence(SEQ_CST); /* pairs with the fence in read_lock */
    for (const struct reader *reader = self->readers; reader; reader = reader->next)
        wait_for(reader);
    lb_must_unlock(&self->listing);
}

LB_FORWARD_POSIX(write_lock, pthread_mutex_lock(&((struct left_right *)lock)->writing))
LB_FORWARD_POSIX(write_unlock, pthread_mutex_unlock(&((struct left_right *)lock)->writing))

const struct lb_lock_type lb_left_right_type = {
    .name = "left-right",
    .summary = "Two copies: readers never wait; a writer changes both, and waits between",
    .size = sizeof(struct left_right),
    .traits = LB_SHARED_READS | LB_SLEEPS | LB_TWO_COPIES | LB_NO_READER_STARVATION |
              LB_NO_WRITER_STARVATION,
    .init = init,
    .read_lock = read_lock,
    .read_unlock = advance,
    .write_lock = write_lock,
    .write_unlock = write_unlock,
    .destroy = destroy,
    .thread_size = sizeof(struct reader),
    .attach = attach,
    .detach = detach,
    .wait_for_readers = wait_for_readers,
};
