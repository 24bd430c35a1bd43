/*
 * Memory that lives until the program ends: plans, rows and text. Running out of it is fatal.
 * For the main thread only.
 */
#ifndef LB_BASE_POOL_H
#define LB_BASE_POOL_H

#include <stddef.h>

/* `count` zeroed objects. */
#define LB_NEW(type, count) ((type *)lb_pool_resize(NULL, count, sizeof(type)))

#define LB_LIST(type)                                                                              \
    struct {                                                                                       \
        type *at; /* NOLINT(bugprone-macro-parentheses) */                                         \
        size_t count;                                                                              \
    }

/* Appends to an LB_LIST. The items may move. */
#define LB_PUSH(list, item)                                                                        \
    do {                                                                                           \
        /* NOLINTNEXTLINE(bugprone-sizeof-expression) */                                           \
        (list).at = lb_pool_make_room((list).at, (list).count, sizeof(*(list).at));                \
        (list).at[(list).count] = (item);                                                          \
        (list).count++;                                                                            \
    } while (0)

/* For the macros above. */
__attribute__((returns_nonnull)) void *lb_pool_resize(void *block, size_t count, size_t size);
__attribute__((returns_nonnull)) void *lb_pool_make_room(void *block, size_t count, size_t size);

/* Gives back one block (or NULL) early, or all of them. */
void lb_pool_free(void *block);
void lb_pool_free_all(void);

__attribute__((noreturn)) void lb_out_of_memory(void);

#endif
