/* Stands in for locks/support/seam.h, so that the real lock sources run under Relacy. */
#ifndef LB_SUPPORT_SEAM_H
#define LB_SUPPORT_SEAM_H

#include "model.h"
#include "support/clock.h"

#define MODEL_SITE(order) ((struct model_site){__func__, __FILE__, __LINE__, MODEL_##order})
/* A value is kept in the top bits of a variable, so that it wraps as it should. */
#define MODEL_SHIFT(place) (64 - 8 * sizeof(__typeof__(*(place))))
#define MODEL_IN(place, value) ((uint64_t)(value) << MODEL_SHIFT(place))
#define MODEL_OUT(place, value) ((__typeof__(*(place)))((value) >> MODEL_SHIFT(place)))
#define MODEL_APPLY(operation, place, value, order)                                                \
    MODEL_OUT(place,                                                                               \
              model_apply(MODEL_##operation, place, MODEL_IN(place, value), MODEL_SITE(order)))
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
        uint64_t model_seen = MODEL_IN(place, *(expected));                                        \
        const bool swapped =                                                                       \
            model_cas(place, &model_seen, MODEL_IN(place, value), MODEL_SITE(order));              \
        *(expected) = MODEL_OUT(place, model_seen);                                                \
        swapped;                                                                                   \
    })
#define lb_fence(order) model_fence(MODEL_SITE(order))

/* C11 has no membarrier. Both sides become the full fences that the pair is meant to equal. */
#define lb_light_fence() lb_fence(SEQ_CST)
#define lb_heavy_fence() lb_fence(SEQ_CST)
#define lb_has_heavy_fence() true

#define lb_futex_wait(word, expected, deadline)                                                    \
    model_wait(word, MODEL_IN(word, expected), (deadline) != LB_FOREVER)
#define lb_futex_wake model_wake
/* Every sleep with a bitset has a timeout, and so ends by itself. Spin checks those wake-ups. */
#define LB_FUTEX_SECOND_QUEUE 2U
#define lb_futex_wait_bitset(word, expected, deadline, bitset)                                     \
    (model_require((deadline) != LB_FOREVER), model_yield())
#define lb_futex_wake_bitset(word, count, bitset) ((void)(word), model_choose(2) == 0)
#define lb_futex_sleep_until(deadline) ((void)(deadline), model_yield())
#define lb_pause model_yield
#define lb_yield model_yield
#define lb_cpu() 0U
#define lb_fetch_for_writing(lock) ((void)(lock))
#define lb_invariant(condition) model_require(condition)
#define LB_PER_THREAD(type, name) type name[MODEL_THREADS]
#define LB_MINE(name) ((name)[model_thread()])

#endif
