/* Stands in for locks/support/seam.h, so that the real lock sources run under Relacy. */
#ifndef LB_SUPPORT_SEAM_H
#define LB_SUPPORT_SEAM_H

#include "model.h"
#include "support/clock.h"

#define MODEL_SITE(order) ((struct model_site){__func__, __FILE__, __LINE__, MODEL_##order})
#define MODEL_APPLY(operation, place, value, order)                                                \
    ((__typeof__(*(place)))model_apply(MODEL_##operation, place, (uint64_t)(value),                \
                                       MODEL_SITE(order)))
#define MODEL_CHANGE(operation, place, value, order)                                               \
    __extension__({ MODEL_APPLY(operation, place, value, order); })

#define lb_load(place, order) MODEL_APPLY(LOAD, place, 0, order)
#define lb_store(place, value, order) ((void)MODEL_APPLY(STORE, place, value, order))
#define lb_swap(place, value, order) MODEL_CHANGE(SWAP, place, value, order)
#define lb_add(place, value, order) MODEL_CHANGE(ADD, place, value, order)
#define lb_sub(place, value, order) MODEL_CHANGE(ADD, place, 0 - (uint64_t)(value), order)
#define lb_or(place, value, order) MODEL_CHANGE(OR, place, value, order)
#define lb_and(place, value, order) MODEL_CHANGE(AND, place, value, order)
#define lb_cas(place, expected, value, order)                                                      \
    __extension__({                                                                                \
        uint64_t model_seen = (uint64_t)(*(expected));                                             \
        const bool swapped = model_cas(place, &model_seen, (uint64_t)(value), MODEL_SITE(order));  \
        *(expected) = (__typeof__(*(place)))model_seen;                                            \
        swapped;                                                                                   \
    })
#define lb_fence(order) model_fence(MODEL_SITE(order))

/* C11 has no membarrier. Both sides become the full fences that the pair is meant to equal. */
#define lb_light_fence() lb_fence(SEQ_CST)
#define lb_heavy_fence() (lb_fence(SEQ_CST), true)
#define lb_has_heavy_fence() true

#define lb_futex_wait(word, expected, deadline) model_wait(word, expected, (deadline) != LB_FOREVER)
#define lb_futex_wake model_wake
#define lb_pause model_yield
#define lb_yield model_yield
#define lb_cpu() 0U
#define lb_fetch_for_writing(lock) ((void)(lock))
#define lb_invariant(condition) model_require(condition)
#define LB_PER_THREAD(type, name) type name[MODEL_THREADS]
#define LB_MINE(name) ((name)[model_thread()])

#endif
