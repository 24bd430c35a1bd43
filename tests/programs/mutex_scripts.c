/*
 * Random scripts that mix all that a program can do with mutexes and conditions.
 *
 * Usage: mutex-scripts FIRST_SEED COUNT
 */
#include "programs/director.h"

enum call {
    LOCK,
    TRY,
    TIMED,
    UNLOCK,
    WAIT,
    TIMED_WAIT,
    CLOCK_WAIT,
    TIME_OUT,
    LOCK_OFTEN,
    DESTROY,
    MOVE,
    FORK
};
enum { ENDED_THREAD = ACTORS };
_Static_assert(LOCKS == 2, "the other lock is 1 - lock");

/* What the director knows of a mutex. The order of waiters is free, so each has at most one. */
struct account {
    pthread_mutex_t *mutex;
    int32_t kind, holder, depth;
    struct actor *waiter;
};

/* What it knows of an actor beyond that. */
struct role {
    pthread_cond_t condition;
    atomic_bool is_signalled;
    bool is_on_condition, is_cancelled;
};

static struct account accounts[LOCKS];
static struct role roles[ACTORS];

static bool checks_owner(const struct account *account)
{
    return account->kind == PTHREAD_MUTEX_RECURSIVE || account->kind == PTHREAD_MUTEX_ERRORCHECK;
}

/* It may be held. Half are made with no call, as by a static initialiser. */
static void renew(struct account *account)
{
    static const pthread_mutex_t initial[] = {
        PTHREAD_MUTEX_INITIALIZER, PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP,
        PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP, PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP};
    *account = (struct account){.mutex = account->mutex, .kind = choose(4), .holder = NOBODY};
    pthread_mutexattr_t attributes;
    OK(pthread_mutexattr_init(&attributes) | pthread_mutexattr_settype(&attributes, account->kind));
    if (choose(2))
        OK(pthread_mutex_init(account->mutex, &attributes));
    else
        memcpy(account->mutex, &initial[account->kind], sizeof(pthread_mutex_t));
}

static int lock_once(pthread_mutex_t *mutex)
{
    const int error = pthread_mutex_lock(mutex);
    return error ? error : pthread_mutex_unlock(mutex);
}

/* A child can free and take any plain mutex, whoever held it or waited in the parent. */
static void use_all_in_child(void)
{
    alarm(20);
    for (struct account *account = accounts; account < accounts + LOCKS; account++) {
        if (account->holder != NOBODY) {
            EXPECT(pthread_mutex_trylock(account->mutex), EBUSY);
            EXPECT(pthread_mutex_unlock(account->mutex), checks_owner(account) ? EPERM : 0);
        }
        if (account->holder == NOBODY || !checks_owner(account))
            OK(lock_once(account->mutex));
    }
}

/* The wait has retaken the mutex, so this unlock must work. */
static void end_cancelled_wait(void *actor)
{
    struct actor *self = actor;
    OK(pthread_mutex_unlock(accounts[self->lock].mutex));
    report(self, ECANCELED);
}

static int wait_once(const struct actor *self)
{
    pthread_cond_t *condition = &roles[self - actors].condition;
    pthread_mutex_t *mutex = accounts[self->lock].mutex;
    const uint64_t patience = self->call == TIME_OUT ? LB_MS : 3600 * LB_SECOND;
    const struct timespec until =
        in(self->call == CLOCK_WAIT ? CLOCK_MONOTONIC : CLOCK_REALTIME, patience);
    if (self->call == WAIT)
        return pthread_cond_wait(condition, mutex);
    return self->call == CLOCK_WAIT
               ? pthread_cond_clockwait(condition, mutex, CLOCK_MONOTONIC, &until)
               : pthread_cond_timedwait(condition, mutex, &until);
}

static int wait_for_signal(struct actor *self)
{
    volatile int result;
    pthread_cleanup_push(end_cancelled_wait, self);
    do
        result = wait_once(self);
    while (result == 0 && !atomic_exchange(&roles[self - actors].is_signalled, false));
    pthread_cleanup_pop(false);
    return result;
}

static int perform(struct actor *self)
{
    struct account *account = &accounts[self->lock];
    pthread_mutex_t *mutex = account->mutex;
    const struct timespec soon = in(CLOCK_REALTIME, LB_MS);
    int result = 0;
    switch (self->call) {
    case LOCK:
        return pthread_mutex_lock(mutex);
    case TRY:
        return pthread_mutex_trylock(mutex);
    case TIMED:
        return pthread_mutex_timedlock(mutex, &soon);
    case UNLOCK:
        return pthread_mutex_unlock(mutex);
    case LOCK_OFTEN:
        for (int i = 0; i < 100; i++)
            result |= lock_once(mutex);
        return result;
    case DESTROY:
        return pthread_mutex_destroy(mutex);
    case MOVE:
        account->mutex = moved(mutex, sizeof(pthread_mutex_t));
        return 0;
    case FORK:
        return in_child(use_all_in_child);
    default:
        return wait_for_signal(self);
    }
}

static void replace(struct actor *actor)
{
    for (size_t i = 0; i < LOCKS; i++)
        if (accounts[i].holder == actor - actors)
            accounts[i].holder = ENDED_THREAD;
    roles[actor - actors].is_cancelled = false;
    hire(actor);
}

/* Returns the result, and notes whom it leaves with the mutex. */
static int32_t collect(struct actor *actor)
{
    struct account *account = &accounts[actor->lock];
    const int32_t result = await_result(actor);
    const bool has_waited = actor->call >= WAIT && actor->call <= TIME_OUT;
    if (result == ECANCELED) {
        join(actor->waiter.thread);
        replace(actor);
    } else if ((actor->call < UNLOCK && result == 0) || (has_waited && result != EPERM)) {
        account->holder = (int32_t)(actor - actors);
        account->depth++;
    }
    return result;
}

static int32_t command(struct actor *actor, enum call call, int32_t lock)
{
    tell(actor, (int32_t)call, lock);
    return collect(actor);
}

static void note_release(struct account *account)
{
    if (--account->depth > 0)
        return;
    struct actor *waiter = account->waiter;
    account->holder = NOBODY;
    account->waiter = NULL;
    if (waiter)
        (void)collect(waiter);
}

static void unlock(struct actor *actor, int32_t lock)
{
    struct account *account = &accounts[lock];
    EXPECT(account->waiter && atomic_load(&account->waiter->waiter.is_through), false);
    if (command(actor, UNLOCK, lock) == 0)
        note_release(account);
}

static void acquire(struct actor *actor, int32_t lock)
{
    struct account *account = &accounts[lock];
    const enum call call = choose(2) ? LOCK : (enum call)choose(UNLOCK);
    const bool is_answered =
        account->holder == NOBODY || (account->holder == actor - actors && checks_owner(account));
    if (is_answered || call != LOCK) {
        (void)command(actor, call, lock);
    } else if (!account->waiter && idle_actors() > 1) {
        tell_to_wait(actor, (int32_t)call, lock);
        account->waiter = actor;
    }
}

/* glibc clears the owner once the actor is among the condition's waiters. */
static void await_release(const struct account *account, const struct actor *actor)
{
    AWAIT(atomic_load(&actor->waiter.id));
    AWAIT(lb_load(&account->mutex->__data.__owner, RELAXED) != atomic_load(&actor->waiter.id) &&
          (account->waiter || lb_load(&account->mutex->__data.__lock, RELAXED) == 0));
}

static void wait_on_condition(struct actor *actor, int32_t lock)
{
    struct account *account = &accounts[lock];
    const enum call call = (enum call)(WAIT + choose(4));
    const bool ends_by_itself = call == TIME_OUT || roles[actor - actors].is_cancelled;
    if (account->holder != actor - actors) {
        if (checks_owner(account))
            (void)command(actor, call, lock);
    } else if (account->depth == 1 && ends_by_itself && !account->waiter) {
        tell(actor, (int32_t)call, lock);
        note_release(account);
        (void)collect(actor);
    } else if (account->depth == 1 && !ends_by_itself && idle_actors() > 1) {
        tell(actor, (int32_t)call, lock);
        await_release(account, actor);
        printf(" %td:condition", actor - actors);
        actor->waits_for = lock;
        roles[actor - actors].is_on_condition = true;
        note_release(account);
    }
}

/* The actor then wants the mutex again, like any other waiter. */
static void wake(struct actor *actor, bool by_cancelling)
{
    struct role *role = &roles[actor - actors];
    struct account *account = &accounts[actor->lock];
    if (account->waiter)
        return;
    role->is_on_condition = false;
    atomic_store(&role->is_signalled, !by_cancelling);
    OK(by_cancelling ? pthread_cancel(actor->waiter.thread)
                     : pthread_cond_signal(&role->condition));
    if (account->holder == NOBODY)
        (void)collect(actor);
    else
        account->waiter = actor;
}

static bool is_awaited(int32_t lock)
{
    for (size_t i = 0; i < ACTORS; i++)
        if (actors[i].waits_for == lock)
            return true;
    return false;
}

/* Only the actor can free such a mutex, so it must not wait for another, nor end. */
static bool is_needed_for(const struct actor *actor, int32_t lock)
{
    return accounts[lock].holder == actor - actors && checks_owner(&accounts[lock]);
}

static void use(struct actor *actor, int32_t lock, int32_t kind)
{
    struct account *account = &accounts[lock];
    const bool is_held = account->holder != NOBODY;
    const bool has_idle_holder =
        is_held && account->holder != ENDED_THREAD && actors[account->holder].waits_for == NOBODY;
    struct actor *holder = has_idle_holder && choose(4) ? &actors[account->holder] : actor;
    if (kind == 0) {
        (void)command(actor, FORK, lock);
    } else if (kind == 1 && !is_awaited(lock)) {
        (void)command(holder, MOVE, lock);
    } else if (kind == 2 && !is_awaited(lock)) {
        (void)command(actor, DESTROY, lock);
        renew(account);
    } else if (kind == 3 && !is_held) {
        (void)command(actor, LOCK_OFTEN, lock);
    } else if (kind < 8 && (is_held || checks_owner(account))) {
        unlock(holder, lock);
    } else if (kind < 11 && !is_needed_for(holder, 1 - lock)) {
        wait_on_condition(holder, lock);
    } else if (!is_needed_for(actor, 1 - lock) || !is_held) {
        acquire(actor, lock);
    }
}

static void step(void)
{
    const int32_t who = choose(ACTORS);
    const int32_t kind = choose(20);
    struct actor *actor = &actors[who];
    if (roles[who].is_on_condition) {
        wake(actor, kind < 6);
    } else if (kind == 0 && (actor->waits_for == NOBODY || actor->call == LOCK)) {
        OK(pthread_cancel(actor->waiter.thread));
        roles[who].is_cancelled = true;
    } else if (actor->waits_for != NOBODY) {
        return;
    } else if (kind == 1 && !is_needed_for(actor, 0) && !is_needed_for(actor, 1)) {
        dismiss(actor);
        replace(actor);
    } else {
        use(actor, choose(LOCKS), choose(18));
    }
}

static void play_script(void)
{
    for (size_t i = 0; i < LOCKS; i++) {
        accounts[i].mutex = malloc(sizeof(pthread_mutex_t));
        EXPECT(accounts[i].mutex != NULL, true);
        renew(&accounts[i]);
    }
    for (int i = 0; i < STEPS; i++)
        step();
    while (idle_actors() < ACTORS || accounts[0].holder != NOBODY || accounts[1].holder != NOBODY) {
        for (int32_t lock = 0; lock < LOCKS; lock++)
            if (accounts[lock].holder != NOBODY)
                unlock(checks_owner(&accounts[lock]) ? &actors[accounts[lock].holder]
                                                     : first_idle_actor(),
                       lock);
        for (size_t i = 0; i < ACTORS; i++)
            if (roles[i].is_on_condition)
                wake(&actors[i], false);
    }
    for (int32_t lock = 0; lock < LOCKS; lock++) {
        OK(command(actors, DESTROY, lock));
        free(accounts[lock].mutex);
    }
    for (size_t i = 0; i < ACTORS; i++)
        roles[i].is_cancelled = false;
}

static void try_all_in_child(void)
{
    for (struct account *account = accounts; account < accounts + LOCKS; account++)
        if (account->holder == NOBODY)
            OK(lock_once(account->mutex));
}

/* This runs before any library's constructor, so the handler comes before theirs in a child. */
static void watch_forks_early(void)
{
    OK(pthread_atfork(NULL, NULL, try_all_in_child));
}

__attribute__((section(".preinit_array"),
               used)) static void (*const early)(void) = watch_forks_early;

int main(int argc, char *argv[])
{
    for (size_t i = 0; i < ACTORS; i++)
        OK(pthread_cond_init(&roles[i].condition, NULL));
    return play_scripts(play_script, argc, argv);
}
