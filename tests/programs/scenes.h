/* What the test programs share. They use only POSIX, so each also runs on glibc's own locks. */
#ifndef LB_PROGRAMS_SCENES_H
#define LB_PROGRAMS_SCENES_H

#include <fcntl.h>
#include <stdatomic.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include "support/compiler.h"
#include "support/threads.h"

#define EXPECT(call, expected) expect(#call, (call), (expected), __LINE__)
#define OK(call) EXPECT(call, 0)

static inline void expect(const char *call, long result, long expected, int line)
{
    if (result == expected)
        return;
    fprintf(stderr, "line %d: %s gave %ld, not %ld\n", line, call, result, expected);
    _exit(1);
}

/* Its name stays in the stacks, even if its code is like another's or ends in a call. */
#define NAMED(name, ...)                                                                           \
    static LB_NOINLINE void name(void)                                                             \
    {                                                                                              \
        __VA_ARGS__;                                                                               \
        __asm__ volatile("# " #name);                                                              \
    }

struct scene {
    const char *name;
    void (*play)(void);
};

/* Plays the scenes that the arguments name, or all if there are none. */
static inline int play(const struct scene scenes[], size_t count, int argc, char *argv[])
{
    int played = 0;
    for (size_t i = 0; i < count; i++) {
        bool is_wanted = argc == 1;
        for (int word = 1; word < argc; word++)
            is_wanted |= strcmp(argv[word], scenes[i].name) == 0;
        if (is_wanted) {
            fprintf(stderr, "%s\n", scenes[i].name);
            scenes[i].play();
            played++;
        }
    }
    return played > 0 && played >= argc - 1 ? 0 : 2;
}

/* A thread that is about to wait for a lock. It calls `announce` just before. */
struct waiter {
    pthread_t thread;
    atomic_int id;
    atomic_bool is_through;
};

static inline void announce(struct waiter *self)
{
    atomic_store(&self->id, gettid());
}

static inline bool is_asleep(pid_t thread)
{
    char text[256] = {0};
    (void)snprintf(text, sizeof(text), "/proc/self/task/%d/stat", thread);
    const int file = open(text, O_RDONLY);
    EXPECT(file >= 0 && read(file, text, sizeof(text) - 1) > 0, true);
    OK(close(file));
    return strstr(text, ") S ") != NULL;
}

/* Returns once the waiter sleeps, or has spun for longer than any way into a lock could take. */
static inline void await_waiter(struct waiter *waiter)
{
    AWAIT(atomic_load(&waiter->id));
    clockid_t clock;
    OK(pthread_getcpuclockid(waiter->thread, &clock));
    const uint64_t began = lb_clock_ns(clock);
    AWAIT(is_asleep(waiter->id) || lb_clock_ns(clock) > began + 2 * LB_MS);
    EXPECT(atomic_load(&waiter->is_through), false);
}

static inline void start_waiter(struct waiter *waiter, void *(*body)(void *))
{
    waiter->thread = start(body, waiter);
    await_waiter(waiter);
}

static inline void await_child(pid_t child)
{
    int status = -1;
    EXPECT(child > 0 && waitpid(child, &status, 0) == child, true);
    OK(status);
}

static inline struct timespec in(clockid_t clock, uint64_t ns)
{
    return lb_timespec_of(lb_clock_ns(clock) + ns);
}

#endif
