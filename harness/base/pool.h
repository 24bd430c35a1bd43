/*
 * Memory that lives until the program ends: plans, rows and text. It is for the main thread
 * only. Every function of the harness that allocates ends the program if memory runs out.
 */
#ifndef LB_BASE_POOL_H
#define LB_BASE_POOL_H

#include <stddef.h>
#include <stdint.h>

/* `count` zeroed objects. */
#define LB_NEW(type, count) ((type *)lb_pool_resize(NULL, count, sizeof(type)))

/* A growing array. All zeros is an empty one. */
#define LB_LIST(type)                                                                              \
    struct {                                                                                       \
        type *at; /* NOLINT(bugprone-macro-parentheses) */                                         \
        size_t count;                                                                              \
    }

typedef LB_LIST(uint32_t) lb_numbers;

/* Appends to an LB_LIST. The items may move. */
#define LB_PUSH(list, item)                                                                        \
    do {                                                                                           \
        /* NOLINTNEXTLINE(bugprone-sizeof-expression) */                                           \
        (list).at = lb_pool_make_room((list).at, (list).count, sizeof(*(list).at));                \
        (list).at[(list).count] = (item);                                                          \
        (list).count++;                                                                            \
    } while (0)

/* Like realloc, for `count` objects. A new block, made from NULL, is zeroed. */
__attribute__((returns_nonnull)) void *lb_pool_resize(void *block, size_t count, size_t size);
/* For LB_PUSH: returns the block of `count` objects with room for one more. */
__attribute__((returns_nonnull)) void *lb_pool_make_room(void *block, size_t count, size_t size);

/* Gives one block back early. NULL is allowed. */
void lb_pool_free(void *block);
/* Gives every block back. */
void lb_pool_free_all(void);

/* Ends the program, saying that memory ran out. */
__attribute__((noreturn)) void lb_out_of_memory(void);

#endif
