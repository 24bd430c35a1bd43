/* The built-in locks. To add one, write its file and add a line here. */
#ifndef LB_CORE_BUILTIN_H
#define LB_CORE_BUILTIN_H

#include <lockbench/lock.h>

enum lb_lock_group {
    LB_GROUP_ALL = 1 << 0,
    LB_GROUP_DEFAULT = 1 << 1 | LB_GROUP_ALL,
    LB_GROUP_TEXTBOOK = 1 << 2 | LB_GROUP_ALL,
    LB_GROUP_PEERS = 1 << 3 | LB_GROUP_ALL,
    LB_GROUP_LOCK_FREE = 1 << 4 | LB_GROUP_ALL
};

/* Each line names a descriptor, lb_NAME_type, and the groups it is in. */
#define LB_BUILTIN_LOCKS(X)                                                                        \
    X(pthread, LB_GROUP_DEFAULT)                                                                   \
    X(pthread_writer, LB_GROUP_DEFAULT)                                                            \
    X(pthread_spin, LB_GROUP_PEERS)                                                                \
    X(mutex, LB_GROUP_DEFAULT | LB_GROUP_TEXTBOOK)                                                 \
    X(glibc_adaptive, LB_GROUP_PEERS)                                                              \
    X(terekhov, LB_GROUP_DEFAULT | LB_GROUP_TEXTBOOK)                                              \
    X(terekhov_bitmask, LB_GROUP_DEFAULT | LB_GROUP_TEXTBOOK)                                      \
    X(cas_spin, LB_GROUP_DEFAULT | LB_GROUP_TEXTBOOK)                                              \
    X(cas_hybrid, LB_GROUP_TEXTBOOK)                                                               \
    X(sem_reader, LB_GROUP_DEFAULT | LB_GROUP_TEXTBOOK)                                            \
    X(sem_monitor, LB_GROUP_TEXTBOOK)                                                              \
    X(cond_reader, LB_GROUP_TEXTBOOK)                                                              \
    X(cond_writer, LB_GROUP_TEXTBOOK)                                                              \
    X(hoare, LB_GROUP_DEFAULT | LB_GROUP_TEXTBOOK)                                                 \
    X(mesa_deadlock, 0)                                                                            \
    X(bravo, LB_GROUP_PEERS)                                                                       \
    X(adaptive, LB_GROUP_DEFAULT)                                                                  \
    X(adaptive_mutex, LB_GROUP_ALL)                                                                \
    X(seqlock, LB_GROUP_LOCK_FREE)                                                                 \
    X(left_right, LB_GROUP_LOCK_FREE)                                                              \
    X(none, LB_GROUP_DEFAULT)

#define LB_DECLARE_LOCK(name, groups) extern const struct lb_lock_type lb_##name##_type;
LB_BUILTIN_LOCKS(LB_DECLARE_LOCK)

struct lb_builtin {
    const struct lb_lock_type *type;
    uint32_t groups; /* enum lb_lock_group values */
};

/* All the built-in locks by position, or NULL past the last. */
const struct lb_builtin *lb_builtin_at(size_t index);

#endif
