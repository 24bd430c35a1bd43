/*
 * A program with planted causes of waiting, which measures them by its own clock. Each argument is
 * a role: THREADS:ROUNDS:HOLD_US:THINK_US:FLAGS. The flags are
 *   s, z  sleep through the hold, or the thinking, and do not compute
 *   r, w  take an rwlock, for reading or writing; p, a spinlock; otherwise a mutex
 *   m     come only after each million empty holds
 *   i     take no lock, but idle on a condition, and wake after each THINK_US unless that is 0
 *   b     run only until the other roles are done
 * An argument "fixed" gives each thread a lock of its own. It prints the seconds waited, and how
 * many of those each role's holds account for. Empty holds count as the last role's.
 */
#include "programs/scenes.h"

enum { ROLES = 3, MOST_THREADS = 64, MOST_EVENTS = 1 << 22, WAITING = ROLES };

struct locks {
    _Alignas(128) pthread_mutex_t mutex;
    pthread_rwlock_t rwlock;
    pthread_spinlock_t spinlock;
    uint64_t count;
};

struct actor {
    pthread_t thread;
    struct locks *locks;
    uint64_t rounds, hold_ns, think_ns;
    const char *flags;
    int role;
};

/* A hold of a role, or a wait, begins or ends. */
static struct event {
    uint64_t at;
    int what, change;
} events[MOST_EVENTS];
static atomic_size_t event_count;
static atomic_int leaders;

static void note(int what, uint64_t from, uint64_t to)
{
    if (to - from < 2 * LB_US)
        return;
    const size_t place = atomic_fetch_add(&event_count, 2);
    EXPECT(place < MOST_EVENTS, true);
    events[place] = (struct event){from, what, 1};
    events[place + 1] = (struct event){to, what, -1};
}

/* Computing is counted in steps, so that a preempted thread does no less of it. */
static void pass(uint64_t ns, bool sleeps)
{
    if (sleeps)
        lb_sleep_until(lb_now() + ns);
    for (uint64_t step = 0, state = ns; !sleeps && step < ns; step++) {
        state *= state;
        __asm__ volatile("" : "+r"(state));
    }
}

LB_INLINE void hold(const struct actor *self, uint64_t ns)
{
    struct locks *locks = self->locks;
    const char kind = *(strpbrk(self->flags, "rwp") ? strpbrk(self->flags, "rwp") : "x");
    const uint64_t asked = lb_now();
    OK(kind == 'r'   ? pthread_rwlock_rdlock(&locks->rwlock)
       : kind == 'w' ? pthread_rwlock_wrlock(&locks->rwlock)
       : kind == 'p' ? pthread_spin_lock(&locks->spinlock)
                     : pthread_mutex_lock(&locks->mutex));
    const uint64_t got = lb_now();
    locks->count += kind != 'r';
    if (ns)
        pass(ns, strchr(self->flags, 's'));
    const uint64_t done = lb_now();
    OK(kind == 'x'   ? pthread_mutex_unlock(&locks->mutex)
       : kind == 'p' ? pthread_spin_unlock(&locks->spinlock)
                     : pthread_rwlock_unlock(&locks->rwlock));
    note(WAITING, asked, got);
    note(ns ? self->role : ROLES - 1, got, done);
}

#define DEFINE_HOLDER(name, ns)                                                                    \
    static __attribute__((noinline, used)) void name(const struct actor *self)                     \
    {                                                                                              \
        hold(self, ns);                                                                            \
        __asm__ volatile("# " #name); /* It keeps the compiler from merging them. */               \
    }

DEFINE_HOLDER(role0, self->hold_ns)
DEFINE_HOLDER(role1, self->hold_ns)
DEFINE_HOLDER(role2, self->hold_ns)
DEFINE_HOLDER(usual, 0)

static void *act(void *argument)
{
    static void (*const holders[ROLES])(const struct actor *) = {role0, role1, role2};
    const struct actor *self = argument;
    const bool follows = strchr(self->flags, 'b');
    for (uint64_t round = 0; follows ? atomic_load(&leaders) > 0 : round < self->rounds; round++) {
        for (size_t i = strchr(self->flags, 'm') ? 1000000 : 0; i > 0; i--)
            usual(self);
        holders[self->role](self);
        pass(self->think_ns, strchr(self->flags, 'z'));
    }
    atomic_fetch_sub(&leaders, !follows);
    return NULL;
}

static void *idle(void *period_us)
{
    static pthread_cond_t never = PTHREAD_COND_INITIALIZER;
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    const uint64_t period_ns = *(const uint64_t *)period_us * LB_US;
    OK(pthread_mutex_lock(&mutex));
    for (;;) {
        const struct timespec until = in(CLOCK_REALTIME, period_ns ? period_ns : 1000 * LB_SECOND);
        EXPECT(pthread_cond_timedwait(&never, &mutex, &until), ETIMEDOUT);
    }
    return NULL;
}

static int by_time(const void *left, const void *right)
{
    const struct event *a = left;
    const struct event *b = right;
    return (a->at > b->at) - (a->at < b->at);
}

static void print_truth(void)
{
    double seconds[ROLES + 1] = {0};
    int count[ROLES + 1] = {0};
    qsort(events, event_count, sizeof(*events), by_time);
    for (size_t i = 0; i + 1 < event_count; i++) {
        count[events[i].what] += events[i].change;
        const double waited = count[WAITING] * (double)(events[i + 1].at - events[i].at) / 1e9;
        const int holders = count[0] + count[1] + count[2];
        seconds[WAITING] += waited;
        for (int role = 0; holders > 0 && role < ROLES; role++)
            seconds[role] += waited * count[role] / holders;
    }
    printf("truth %f %f %f %f\n", seconds[WAITING], seconds[0], seconds[1], seconds[2]);
}

int main(int argc, char *argv[])
{
    static struct locks locks[MOST_THREADS];
    static struct actor actors[MOST_THREADS];
    const bool is_fixed = strcmp(argv[argc - 1], "fixed") == 0;
    size_t count = 0;
    for (int role = 0; role < LB_MIN(argc - 1 - is_fixed, ROLES); role++) {
        uint64_t numbers[4];
        char *rest = argv[role + 1];
        for (size_t i = 0; i < LB_COUNT(numbers); i++, rest += *rest == ':')
            numbers[i] = strtoull(rest, &rest, 10);
        static uint64_t periods_us[ROLES];
        periods_us[role] = numbers[3];
        for (; strchr(rest, 'i') && numbers[0]; numbers[0]--)
            (void)start(idle, &periods_us[role]);
        for (uint64_t i = 0; i < numbers[0] && count < MOST_THREADS; i++, count++) {
            OK(pthread_spin_init(&locks[count].spinlock, PTHREAD_PROCESS_PRIVATE));
            actors[count] = (struct actor){.locks = &locks[is_fixed ? count : 0],
                                           .rounds = numbers[1],
                                           .hold_ns = numbers[2] * LB_US,
                                           .think_ns = numbers[3] * LB_US,
                                           .flags = rest,
                                           .role = role};
            leaders += !strchr(rest, 'b');
        }
    }
    for (size_t i = 0; i < count; i++)
        actors[i].thread = start(act, &actors[i]);
    for (size_t i = 0; i < count; i++)
        join(actors[i].thread);
    print_truth();
    return 0;
}
