#include "measuring/trial/rehearsal.h"

#include <unistd.h>

#include "engine/protocol.h"
#include "measuring/machine/threads.h"
#include "measuring/process/child.h"
#include "support/posix.h"

/* A thread rehearses only what it will do in the trial, since a lock may allow no more. */
static bool will_use(const struct lb_scenario_plan *scenario, uint32_t index, enum lb_side side)
{
    const double read_pct = lb_thread_read_pct(scenario, index);
    return side == LB_READ ? read_pct > 0 : read_pct < 100;
}

/* The first retirement may start a helper thread. From a worker, that would inherit one CPU. */
static int retire_once(const struct lb_lock *lock)
{
    static struct lb_retention retention;
    struct lb_handle handle;
    const int error = lb_attach(&handle, lock);
    if (error)
        return error;
    lb_discard(&handle, lb_new_version(0), &retention);
    lb_detach(&handle);
    return 0;
}

int lb_rehearsal_init(struct lb_rehearsal *self, const struct lb_trial *trial)
{
    const uint32_t threads = trial->scenario->threads;
    self->scenario = trial->scenario;
    self->cast_size = threads > 1 ? LB_MIN(threads, LB_MOST_IN_QUEUE) : 0;
    for (uint32_t i = 0; i < self->cast_size; i++) {
        /*
         * The threads are picked from both ends of the team, since readers come first and writers
         * last.
         */
        self->cast[i].index = i % 2 ? i / 2 : threads - 1 - i / 2;
        LB_MUST_SYS(sem_init(&self->cast[i].cue, 0, 0));
    }
    LB_MUST_SYS(sem_init(&self->turn_done, 0, 0));
    LB_MUST(pthread_mutex_init(&self->one_at_a_time, NULL));
    const int error = lb_lock_create(&self->spare, trial->lock);
    return error || !trial->lock->retire ? error : retire_once(&self->spare);
}

static void enter(const struct lb_handle *handle, enum lb_side side)
{
    const struct lb_lock_type *type = handle->type;
    if (side == LB_WRITE)
        lb_write_lock(handle);
    else if (type->read_begin)
        (void)type->read_retry(handle->state, handle->thread,
                               type->read_begin(handle->state, handle->thread));
    else
        lb_read_lock(handle);
    lb_sign_of_life(0);
}

static void leave(const struct lb_handle *handle, enum lb_side side)
{
    const struct lb_lock_type *type = handle->type;
    if (side == LB_WRITE) {
        lb_write_unlock(handle);
        if (type->wait_for_readers && !type->retire)
            type->wait_for_readers(handle->state, handle->thread);
    } else if (!type->read_begin) {
        lb_read_unlock(handle);
    }
}

static void follow_cues(struct lb_rehearsal *self, struct lb_rehearser *me,
                        const struct lb_handle *handle)
{
    for (lb_sem_take(&me->cue); me->side != LB_SIDES; lb_sem_take(&me->cue)) {
        atomic_store(&me->asking, true);
        enter(handle, me->side);
        if (me->holds) {
            lb_sem_give(&self->turn_done);
            lb_sem_take(&me->cue);
        }
        leave(handle, me->side);
        lb_sem_give(&self->turn_done);
    }
}

int lb_rehearse(struct lb_rehearsal *self, uint32_t index)
{
    struct lb_handle handle;
    lb_must_lock(&self->one_at_a_time);
    const int error = lb_attach(&handle, &self->spare);
    for (enum lb_side side = LB_READ; !error && side < LB_SIDES; side++) {
        if (will_use(self->scenario, index, side)) {
            enter(&handle, side);
            leave(&handle, side);
        }
    }
    struct lb_rehearser *me = NULL;
    for (uint32_t i = 0; i < self->cast_size; i++)
        if (self->cast[i].index == index)
            me = &self->cast[i];
    if (me) {
        me->thread = pthread_self();
        me->id = gettid();
    } else if (!error) {
        lb_detach(&handle);
    }
    lb_must_unlock(&self->one_at_a_time);
    if (error)
        return error;
    lb_sem_give(&self->turn_done);
    if (me) {
        follow_cues(self, me, &handle);
        lb_detach(&handle);
        lb_sem_give(&self->turn_done);
    }
    return 0;
}

static void cue(struct lb_rehearser *rehearser, enum lb_side side, bool holds)
{
    rehearser->side = side;
    rehearser->holds = holds;
    atomic_store(&rehearser->asking, false);
    lb_sem_give(&rehearser->cue);
}

/* Waits until it sleeps, in the lock or after it, or has spun for longer than most locks do. */
static void let_settle(const struct lb_rehearsal *self, const struct lb_rehearser *waiter)
{
    const uint64_t longest_spin = self->spare.type->traits & LB_SPINS ? 100 * LB_US : 2 * LB_MS;
    const uint64_t cpu_at_first = lb_thread_cpu_ns(waiter->thread);
    do
        lb_sleep_until(lb_now() + 10 * LB_US);
    while (!atomic_load(&waiter->asking) ||
           (!lb_thread_is_asleep(getpid(), waiter->id) &&
            lb_thread_cpu_ns(waiter->thread) - cpu_at_first < longest_spin));
}

static void play_queue(struct lb_rehearsal *self, struct lb_rehearser *holder, enum lb_side held)
{
    cue(holder, held, true);
    lb_sem_take(&self->turn_done);
    uint32_t waiters = 0;
    for (struct lb_rehearser *waiter = self->cast; waiter < self->cast + self->cast_size;
         waiter++) {
        if (waiter == holder)
            continue;
        /* The sides alternate, where the thread will use both. */
        enum lb_side side = waiters % 2 == 0 ? lb_other_side(held) : held;
        if (!will_use(self->scenario, waiter->index, side))
            side = lb_other_side(side);
        cue(waiter, side, false);
        let_settle(self, waiter);
        waiters++;
    }
    lb_sem_give(&holder->cue);
    for (uint32_t i = 0; i <= waiters; i++)
        lb_sem_take(&self->turn_done);
}

void lb_direct_rehearsal(struct lb_rehearsal *self)
{
    for (uint32_t i = 0; i < self->scenario->threads; i++)
        lb_sem_take(&self->turn_done);
    struct lb_rehearser *last_thread = &self->cast[0];
    struct lb_rehearser *first_thread = &self->cast[1];
    if (self->cast_size > 0 && will_use(self->scenario, last_thread->index, LB_WRITE))
        play_queue(self, last_thread, LB_WRITE);
    if (self->cast_size > 0 && will_use(self->scenario, first_thread->index, LB_READ))
        play_queue(self, first_thread, LB_READ);
    for (uint32_t i = 0; i < self->cast_size; i++)
        cue(&self->cast[i], LB_SIDES, false);
    for (uint32_t i = 0; i < self->cast_size; i++)
        lb_sem_take(&self->turn_done);
}

void lb_rehearsal_destroy(struct lb_rehearsal *self)
{
    lb_lock_destroy(&self->spare);
}
