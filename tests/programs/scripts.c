/*
 * Random scripts that mix all that a program can do with rwlocks.
 *
 * Usage: scripts FIRST_SEED COUNT [plain]
 * A plain script leaves out what only the embedded lock serves at once: moves, signals to a waiter,
 * and reads that pass a waiting writer.
 */
#include "programs/director.h"

enum call {
    READ,
    TRY_READ,
    TIMED_READ,
    WRITE,
    TRY_WRITE,
    TIMED_WRITE,
    UNLOCK,
    READ_OFTEN,
    MOVE,
    RENEW,
    FORK
};

/* What the director knows of a lock. All of its waiters are readers, or there is one writer. */
struct account {
    pthread_rwlock_t *lock;
    int32_t readers, writer, waiters;
    bool has_waiting_writer;
};

static struct account accounts[LOCKS];
static bool is_plain;
static atomic_int handlers_lock, handlers_result;
static sem_t handled;

static pthread_rwlock_t *new_lock(void)
{
    pthread_rwlock_t *lock = malloc(sizeof(*lock));
    EXPECT(lock != NULL, true);
    OK(pthread_rwlock_init(lock, NULL));
    return lock;
}

static int read_once(pthread_rwlock_t *lock)
{
    const int error = pthread_rwlock_rdlock(lock);
    return error ? error : pthread_rwlock_unlock(lock);
}

static void read_in_handler(LB_UNUSED int signal)
{
    atomic_store(&handlers_result, read_once(accounts[atomic_load(&handlers_lock)].lock));
    OK(sem_post(&handled));
}

/* A child can read whatever no writer holds, whoever was waiting in the parent. */
static void read_all_in_child(void)
{
    alarm(20);
    for (size_t i = 0; i < LOCKS; i++)
        if (accounts[i].writer == NOBODY)
            OK(read_once(accounts[i].lock));
}

static int perform(struct actor *self)
{
    const enum call call = (enum call)self->call;
    struct account *account = &accounts[self->lock];
    pthread_rwlock_t *lock = account->lock;
    const struct timespec soon = in(CLOCK_REALTIME, LB_MS);
    int result = 0;
    switch (call) {
    case READ:
    case WRITE:
        return (call == READ ? pthread_rwlock_rdlock : pthread_rwlock_wrlock)(lock);
    case TRY_READ:
    case TRY_WRITE:
        return (call == TRY_READ ? pthread_rwlock_tryrdlock : pthread_rwlock_trywrlock)(lock);
    case TIMED_READ:
    case TIMED_WRITE:
        return (call == TIMED_READ ? pthread_rwlock_timedrdlock
                                   : pthread_rwlock_timedwrlock)(lock, &soon);
    case READ_OFTEN: /* enough for a lock that adapts to do so */
        for (int i = 0; i < 1500; i++)
            result |= read_once(lock);
        return result;
    case MOVE:
        account->lock = moved(lock, sizeof(*lock));
        return 0;
    case RENEW: /* It is freed however it is held, and a new one gets its address. */
        return pthread_rwlock_init(lock, NULL);
    case FORK:
        return in_child(read_all_in_child);
    default:
        return pthread_rwlock_unlock(lock);
    }
}

static void collect(struct actor *actor)
{
    struct account *account = &accounts[actor->lock];
    (void)await_result(actor);
    if (actor->result == 0 && actor->call <= TIMED_READ)
        account->readers++;
    else if (actor->result == 0 && actor->call <= TIMED_WRITE)
        account->writer = (int32_t)(actor - actors);
}

static void command(struct actor *actor, enum call call, int32_t lock)
{
    tell(actor, (int32_t)call, lock);
    collect(actor);
}

static void make_wait(struct actor *actor, enum call call, int32_t lock)
{
    tell_to_wait(actor, (int32_t)call, lock);
    accounts[lock].waiters++;
    accounts[lock].has_waiting_writer = call == WRITE;
}

static void unlock(struct actor *actor, int32_t lock)
{
    struct account *account = &accounts[lock];
    for (struct actor *other = actors; other < actors + ACTORS; other++)
        EXPECT(other->waits_for == lock && atomic_load(&other->waiter.is_through), false);
    command(actor, UNLOCK, lock);
    account->readers -= account->writer == NOBODY;
    account->writer = NOBODY;
    if (account->readers > 0)
        return;
    account->waiters = 0;
    account->has_waiting_writer = false;
    for (struct actor *other = actors; other < actors + ACTORS; other++)
        if (other->waits_for == lock)
            collect(other);
}

static void interrupt(struct actor *actor, int32_t lock)
{
    atomic_store(&handlers_lock, lock);
    OK(pthread_kill(actor->waiter.thread, SIGUSR1));
    take(&handled);
    printf(" %td:signal.%d=%d", actor - actors, lock, atomic_load(&handlers_result));
}

static bool writes_any(int32_t actor)
{
    for (size_t i = 0; i < LOCKS; i++)
        if (accounts[i].writer == actor)
            return true;
    return false;
}

static void acquire(int32_t who, int32_t lock)
{
    const struct account *account = &accounts[lock];
    const enum call call = choose(3) ? (enum call)choose(UNLOCK) : choose(2) ? READ : WRITE;
    const bool is_blocked = account->writer != NOBODY || (call >= WRITE && account->readers > 0);
    if (is_plain && call < WRITE && account->has_waiting_writer && !is_blocked)
        return;
    if (!is_blocked || account->writer == who || (call != READ && call != WRITE))
        command(&actors[who], call, lock);
    else if (idle_actors() > 1 && !writes_any(who) &&
             (call == READ ? !account->has_waiting_writer : !account->waiters))
        make_wait(&actors[who], call, lock);
}

static void step(void)
{
    const int32_t who = choose(ACTORS);
    const int32_t lock = choose(LOCKS);
    const int32_t kind = choose(20);
    struct actor *actor = &actors[who];
    struct account *account = &accounts[lock];
    const bool is_idle = actor->waits_for == NOBODY;
    const bool can_read = account->writer == NOBODY && !(is_plain && account->has_waiting_writer);
    if (kind < 2 && can_read && (is_idle || !is_plain)) {
        interrupt(actor, lock);
    } else if (kind == 2) {
        OK(pthread_cancel(actor->waiter.thread));
    } else if (kind < 3 || !is_idle) {
        return;
    } else if (kind == 3 && !writes_any(who)) {
        dismiss(actor);
        hire(actor);
    } else if (kind == 4) {
        command(actor, FORK, lock);
    } else if (kind == 5 && !account->waiters && !account->readers && !is_plain) {
        command(account->writer == NOBODY ? actor : &actors[account->writer], MOVE, lock);
    } else if (kind == 6 && !account->waiters) {
        command(actor, RENEW, lock);
        *account = (struct account){.lock = account->lock, .writer = NOBODY};
    } else if (kind < 9 && can_read) {
        command(actor, READ_OFTEN, lock);
    } else if (kind < 14 && (account->readers > 0 || account->writer != NOBODY)) {
        unlock(account->readers > 0 ? actor : &actors[account->writer], lock);
    } else {
        acquire(who, lock);
    }
}

static void play_script(void)
{
    for (size_t i = 0; i < LOCKS; i++)
        accounts[i] = (struct account){.lock = new_lock(), .writer = NOBODY};
    for (int i = 0; i < STEPS; i++)
        step();
    for (int32_t lock = 0; lock < LOCKS; lock++) {
        struct actor *idle = first_idle_actor();
        while (accounts[lock].readers > 0 || accounts[lock].writer != NOBODY)
            unlock(accounts[lock].readers > 0 ? idle : &actors[accounts[lock].writer], lock);
        command(idle, TRY_WRITE, lock);
    }
    for (size_t i = 0; i < LOCKS; i++)
        free(accounts[i].lock);
}

/* This runs before any library's constructor, so the handler comes before theirs in a child. */
static void watch_forks_early(void)
{
    OK(pthread_atfork(NULL, NULL, read_all_in_child));
}

__attribute__((section(".preinit_array"),
               used)) static void (*const early)(void) = watch_forks_early;

int main(int argc, char *argv[])
{
    is_plain = argc > 3;
    OK(sem_init(&handled, 0, 0));
    OK(sigaction(SIGUSR1, &(struct sigaction){.sa_handler = read_in_handler}, NULL));
    return play_scripts(play_script, argc, argv);
}
