/* The classic coordination problems. To add one, write its file and add a line to LB_PROBLEMS. */
#ifndef LB_PROBLEMS_PROBLEM_H
#define LB_PROBLEMS_PROBLEM_H

#include <lockbench/monitor.h>

#define LB_PROBLEMS(X) X(counter) X(buffer) X(philosophers) X(semaphore) X(barrier)

enum { LB_MOST_VARIANTS = 4, LB_MOST_COUNTS = 6 };

struct lb_variant {
    const char *name;
    const struct lb_monitor_order *order; /* NULL: on POSIX's own primitives */
};

#define LB_MONITOR_VARIANTS                                                                        \
    {"hoare", &lb_order_hoare}, {"mesa", &lb_order_mesa},                                          \
    {                                                                                              \
        "java", &lb_order_java                                                                     \
    }

/* Counts worth reporting; unused ones have no name. */
struct lb_problem_count {
    const char *name;
    double value;
};

struct lb_problem {
    const char *name;
    struct lb_variant variants[LB_MOST_VARIANTS];
    uint32_t threads;
    size_t size; /* of the state, which the caller supplies zeroed */
    int (*init)(void *state, const struct lb_monitor_order *order); /* 0 or an errno value */
    /* Each thread calls this once, with the same `iterations`. */
    void (*run)(void *state, uint32_t thread, uint64_t iterations);
    /* Releases what init took. Returns NULL, or the invariant that was broken. */
    const char *(*finish)(void *state, uint64_t iterations,
                          struct lb_problem_count counts[LB_MOST_COUNTS]);
};

#define LB_DECLARE_PROBLEM(name) extern const struct lb_problem lb_##name##_problem;
LB_PROBLEMS(LB_DECLARE_PROBLEM)

#endif
