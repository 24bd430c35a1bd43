/* What the plug-ins share whose locks are faulty, and sound if they are built with FIXED. */
#ifndef LB_TESTS_FAULTS_H
#define LB_TESTS_FAULTS_H

#include <lockbench/lock.h>

#include "support/compiler.h"
#include "support/seam.h"

#ifdef FIXED
static const bool is_faulty = false;
#else
static const bool is_faulty = true;
#endif

#define OPERATION(name) static void name(LB_UNUSED void *lock, LB_UNUSED void *thread)
#define ATTEMPT(name) static bool name(void *lock, LB_UNUSED void *thread)
#define TIMED(name)                                                                                \
    static bool name(void *lock, LB_UNUSED void *thread, const struct timespec *deadline)

/* The fields of a descriptor, in a file whose locks are a `struct state`. */
#define LOCK(lock_name, read, end_read, write, end_write)                                          \
    .name = (lock_name), .size = sizeof(struct state), .read_lock = (read),                        \
    .read_unlock = (end_read), .write_lock = (write), .write_unlock = (end_write)
#define MUTEX(lock_name, take, give) LOCK(lock_name, take, give, take, give)
#define SHARED(...) LOCK(__VA_ARGS__), .traits = LB_SHARED_READS
#define SELF ((struct state *)lock)

static inline bool change(uint32_t *word, uint32_t from, uint32_t to)
{
    return lb_cas(word, &from, to, SEQ_CST);
}

static inline void await_clear(const uint32_t *word, uint32_t bits)
{
    while (lb_load(word, SEQ_CST) & bits)
        lb_yield();
}

#endif
