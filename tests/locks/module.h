/* What tests/locks/module.c exports, under the name `module`. */
#ifndef LB_TESTS_MODULE_H
#define LB_TESTS_MODULE_H

#include <lockbench/rwlock.h>

struct module {
    void (*read_lock)(struct lb_rwlock *lock);
    void (*read_unlock)(struct lb_rwlock *lock);
    void (*write_lock)(struct lb_rwlock *lock);
    void (*write_unlock)(struct lb_rwlock *lock);
    bool (*try_write_lock)(struct lb_rwlock *lock);
    char *(*buffer)(void);
};

#endif
