/* The layouts are those of our own glibc, and have not changed since its 2.25. */
#include "measuring/outside/futex.h"

#include <linux/futex.h>
#include <pthread.h>
#include <stddef.h>
#include <sys/syscall.h>

#include "measuring/outside/snapshot.h"

enum { LOCK_PI2 = 13 }; /* Older headers lack it. */
enum { LARGEST_THREAD_ID = 1 << 22, MUTEX_KINDS = 0x3ff, ROBUST_OR_PI = 0x30, WRITE_BITS = 3 };

/* The value of a held lock with waiters, after Drepper's "Futexes Are Tricky". */
enum { CONTENDED = 2 };

static bool is_futex(const struct lb_system_call *call)
{
#ifdef SYS_futex_time64
    if (call->number == SYS_futex_time64)
        return true;
#endif
    /* A timed wait that a stop interrupted goes on under another number, with its old arguments. */
    return call->number == SYS_futex ||
           (call->number == SYS_restart_syscall && call->arguments[3] &&
            call->arguments[1] < 2 * (uint64_t)FUTEX_CLOCK_REALTIME &&
            call->arguments[1] & FUTEX_PRIVATE_FLAG);
}

bool lb_decode_futex(const struct lb_system_call *call, struct lb_futex_wait *wait)
{
    const int operation = (int)call->arguments[1];
    const int command = operation & (FUTEX_PRIVATE_FLAG - 1);
    if (!is_futex(call) ||
        !(command == FUTEX_WAIT || command == FUTEX_WAIT_BITSET || command == FUTEX_LOCK_PI ||
          command == LOCK_PI2 || command == FUTEX_WAIT_REQUEUE_PI))
        return false;
    *wait = (struct lb_futex_wait){.address = call->arguments[0],
                                   .value = (uint32_t)call->arguments[2],
                                   .command = command == LOCK_PI2 ? FUTEX_LOCK_PI : command,
                                   .is_timed = call->arguments[3] != 0,
                                   .is_private = operation & FUTEX_PRIVATE_FLAG};
    return true;
}

static bool is_thread_id(uint32_t number)
{
    return number > 0 && number < LARGEST_THREAD_ID;
}

static bool read_mutex(pid_t thread, const struct lb_futex_wait *wait, struct lb_futex_state *state)
{
    pthread_mutex_t mutex;
    if (lb_read_memory(thread, wait->address, (unsigned char *)&mutex, sizeof(mutex)) !=
        sizeof(mutex))
        return false;
    const uint32_t word = (uint32_t)mutex.__data.__lock;
    const uint32_t owner = (uint32_t)mutex.__data.__owner;
    const int kind = mutex.__data.__kind;
    const bool is_pi = wait->command == FUTEX_LOCK_PI;
    const bool fits = kind & ROBUST_OR_PI
                          ? (word & FUTEX_TID_MASK) == owner
                          : wait->value == CONTENDED && word <= CONTENDED &&
                                (!mutex.__data.__count || kind & PTHREAD_MUTEX_RECURSIVE_NP);
    if (!is_pi && !(fits && !(kind & ~MUTEX_KINDS) && is_thread_id(owner) &&
                    is_thread_id(mutex.__data.__nusers)))
        return false;
    *state = (struct lb_futex_state){.shape = LB_MUTEX_SHAPE,
                                     .lock = wait->address,
                                     .word = word,
                                     .awaited = (pid_t)(is_pi ? word & FUTEX_TID_MASK : owner)};
    return true;
}

/* Its two futexes lie side by side, and hold 2 or 3 while threads wait. */
static bool read_rwlock(pid_t thread, const struct lb_futex_wait *wait,
                        struct lb_futex_state *state)
{
    pthread_rwlock_t lock;
    const uint64_t address =
        (wait->address & ~UINT64_C(7)) - offsetof(pthread_rwlock_t, __data.__wrphase_futex);
    if (wait->command != FUTEX_WAIT_BITSET || wait->value / 2 != 1 ||
        lb_read_memory(thread, address, (unsigned char *)&lock, sizeof(lock)) != sizeof(lock))
        return false;
    const uint32_t writer = (uint32_t)lock.__data.__cur_writer;
    if (!(lock.__data.__readers & WRITE_BITS) || lock.__data.__wrphase_futex > 3 ||
        lock.__data.__writers_futex > 3 || lock.__data.__pad3 || !lock.__data.__writers_futex ||
        writer >= LARGEST_THREAD_ID ||
        lock.__data.__flags > PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP)
        return false;
    *state = (struct lb_futex_state){.shape = LB_RWLOCK_SHAPE,
                                     .lock = address,
                                     .word = lock.__data.__wrphase_futex << 2 |
                                             lock.__data.__writers_futex,
                                     .awaited = (pid_t)writer};
    return true;
}

/* Other locks, such as the writers of InnoDB's, have a flag in the top bit and a small count below
 * it. */
static bool is_lock_value(uint32_t value)
{
    return value == CONTENDED || value >> 16 == 0x8000;
}

struct lb_futex_state lb_inspect_futex(pid_t thread, const struct lb_futex_wait *wait)
{
    struct lb_futex_state state = {.lock = wait->address};
    const bool may_be_mutex =
        wait->value == CONTENDED || wait->value & FUTEX_WAITERS || wait->command == FUTEX_LOCK_PI;
    if ((may_be_mutex && read_mutex(thread, wait, &state)) || read_rwlock(thread, wait, &state))
        return state;
    if (!wait->is_private && is_thread_id(wait->value)) {
        state.shape = LB_JOIN_SHAPE;
        state.awaited = (pid_t)wait->value;
    } else if (is_lock_value(wait->value)) {
        state.shape = LB_LOCK_SHAPE;
    } else if (wait->value && wait->value <= UINT16_MAX &&
               lb_read_memory(thread, wait->address, (unsigned char *)&state.word,
                              sizeof(state.word))) {
        state.shape = LB_COUNT_SHAPE;
    }
    return state;
}
