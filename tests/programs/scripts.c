/*
 * Seeded random scripts that mix all that a program can do with rwlocks. A director gives one
 * command at a time to some actors, and prints each result. glibc's transcript is the oracle for
 * any other.
 *
 * Usage: scripts FIRST_SEED COUNT [plain]
 * A plain script leaves out what only the embedded lock serves at once: moves, signals to a waiter,
 * and reads that pass a waiting writer.
 */
#include <semaphore.h>
#include <signal.h>

#include "programs/scenes.h"

enum { ACTORS = 5, LOCKS = 2, STEPS = 80, NOBODY = -1 };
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
    FORK,
    END
};

struct actor {
    struct waiter waiter;
    sem_t go, done;
    enum call call;
    int32_t lock, result;
    int32_t waits_for; /* a lock, or NOBODY */
};

/* What the director knows of a lock. All of its waiters are readers, or there is one writer. */
struct account {
    pthread_rwlock_t *lock;
    int32_t readers, writer, waiters;
    bool has_waiting_writer;
};

static struct actor actors[ACTORS];
static struct account accounts[LOCKS];
static bool is_plain;
static uint64_t random_state;
static atomic_int handlers_lock, handlers_result;
static sem_t handled;

static int32_t choose(int32_t choices)
{
    random_state = random_state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (int32_t)((random_state >> 33) % (uint64_t)choices);
}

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

static int fork_and_read(void)
{
    const pid_t child = fork();
    if (child == 0) {
        read_all_in_child();
        _exit(0);
    }
    int state;
    OK(pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &state));
    await_child(child);
    return pthread_setcancelstate(state, &state);
}

static int perform(enum call call, struct account *account)
{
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
        account->lock = memcpy(new_lock(), lock, sizeof(*lock));
        free(memset(lock, 0xa5, sizeof(*lock)));
        return 0;
    case RENEW: /* It is freed however it is held, and a new one gets its address. */
        return pthread_rwlock_init(lock, NULL);
    case FORK:
        return fork_and_read();
    default:
        return pthread_rwlock_unlock(lock);
    }
}

static void take(sem_t *semaphore)
{
    OK(TEMP_FAILURE_RETRY(sem_wait(semaphore)));
}

/* A cancellation may be pending. It is enabled only in the calls, which must ignore it. */
static void *act(void *waiter)
{
    struct actor *self = waiter;
    int state;
    OK(pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &state));
    for (take(&self->go); self->call != END; take(&self->go)) {
        OK(pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, &state));
        announce(&self->waiter);
        errno = ENOTTY;
        self->result = perform(self->call, &accounts[self->lock]);
        EXPECT(errno == ENOTTY || self->call == FORK || self->call == MOVE, true);
        OK(pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &state));
        atomic_store(&self->waiter.is_through, true);
        OK(sem_post(&self->done));
    }
    return NULL;
}

static void tell(struct actor *actor, enum call call, int32_t lock)
{
    actor->call = call;
    actor->lock = lock;
    atomic_store(&actor->waiter.id, 0);
    atomic_store(&actor->waiter.is_through, false);
    OK(sem_post(&actor->go));
}

static void collect(struct actor *actor)
{
    struct account *account = &accounts[actor->lock];
    take(&actor->done);
    printf(" %td:%d.%d=%d", actor - actors, actor->call, actor->lock, actor->result);
    if (actor->result == 0 && actor->call <= TIMED_READ)
        account->readers++;
    else if (actor->result == 0 && actor->call <= TIMED_WRITE)
        account->writer = (int32_t)(actor - actors);
}

static void command(struct actor *actor, enum call call, int32_t lock)
{
    tell(actor, call, lock);
    collect(actor);
}

static void make_wait(struct actor *actor, enum call call, int32_t lock)
{
    tell(actor, call, lock);
    await_waiter(&actor->waiter);
    printf(" %td:waits", actor - actors);
    actor->waits_for = lock;
    accounts[lock].waiters++;
    accounts[lock].has_waiting_writer = call == WRITE;
    /* Long enough, at times, for the lock to find that the waiter starves. */
    if (choose(2))
        lb_sleep_until(lb_now() + 4 * LB_MS);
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
    for (struct actor *other = actors; other < actors + ACTORS; other++) {
        if (other->waits_for == lock) {
            other->waits_for = NOBODY;
            collect(other);
        }
    }
}

static void interrupt(struct actor *actor, int32_t lock)
{
    atomic_store(&handlers_lock, lock);
    OK(pthread_kill(actor->waiter.thread, SIGUSR1));
    take(&handled);
    printf(" %td:signal.%d=%d", actor - actors, lock, atomic_load(&handlers_result));
}

static void hire(struct actor *actor)
{
    actor->waits_for = NOBODY;
    actor->waiter.thread = start(act, actor);
}

static void dismiss(struct actor *actor)
{
    tell(actor, END, 0);
    join(actor->waiter.thread);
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
    int32_t idle = 0;
    for (size_t i = 0; i < ACTORS; i++)
        idle += actors[i].waits_for == NOBODY;
    if (is_plain && call < WRITE && account->has_waiting_writer && !is_blocked)
        return;
    if (!is_blocked || account->writer == who || (call != READ && call != WRITE))
        command(&actors[who], call, lock);
    else if (idle > 1 && !writes_any(who) &&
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

static void play_script(uint64_t seed)
{
    random_state = seed;
    printf("%llu", (unsigned long long)seed);
    for (size_t i = 0; i < LOCKS; i++)
        accounts[i] = (struct account){.lock = new_lock(), .writer = NOBODY};
    for (size_t i = 0; i < ACTORS; i++)
        hire(&actors[i]);
    for (int i = 0; i < STEPS; i++)
        step();
    for (int32_t lock = 0; lock < LOCKS; lock++) {
        struct actor *idle = actors;
        while (idle->waits_for != NOBODY)
            idle++;
        while (accounts[lock].readers > 0 || accounts[lock].writer != NOBODY)
            unlock(accounts[lock].readers > 0 ? idle : &actors[accounts[lock].writer], lock);
        command(idle, TRY_WRITE, lock);
    }
    for (size_t i = 0; i < ACTORS; i++)
        dismiss(&actors[i]);
    for (size_t i = 0; i < LOCKS; i++)
        free(accounts[i].lock);
    printf("\n");
    OK(fflush(stdout));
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
    EXPECT(argc >= 3, true);
    is_plain = argc > 3;
    OK(sem_init(&handled, 0, 0));
    OK(sigaction(SIGUSR1, &(struct sigaction){.sa_handler = read_in_handler}, NULL));
    for (size_t i = 0; i < ACTORS; i++)
        OK(sem_init(&actors[i].go, 0, 0) | sem_init(&actors[i].done, 0, 0));
    const uint64_t first = strtoull(argv[1], NULL, 10);
    for (uint64_t seed = first; seed < first + strtoull(argv[2], NULL, 10); seed++) {
        alarm(60);
        play_script(seed);
    }
    return 0;
}
