/* glibc's side of a mutex, and the adaptive mutex's heuristics, as the models need them. */
#ifndef LB_RELACY_MUTEX_MODEL_H
#define LB_RELACY_MUTEX_MODEL_H

#include "adaptive/debts.h"
#include "adaptive/mutex.h"

/* A free mutex whose waiters have learnt anything at all. */
static inline void prepare_mutex(pthread_mutex_t *mutex)
{
    memset(mutex, 0, sizeof(pthread_mutex_t));
    for (uint32_t way = 0; way < LB_WAYS; way++)
        lb_store(&lb_contention_of_mutex(mutex)->debts[way], model_choose(3) ? LB_MOST_DEBT : 0,
                 RELAXED);
    for (uint32_t thread = 0; thread < MODEL_THREADS; thread++)
        lb_mutex_pace[thread] = (struct lb_pace){0};
}

/* As glibc waits, and as it retakes after a condition, if `held_as` is LB_CONTENDED. */
static inline void park_as_glibc(pthread_mutex_t *mutex, uint32_t held_as)
{
    uint32_t *word = lb_word_in(mutex);
    for (uint32_t seen = LB_UNLOCKED; !lb_cas(word, &seen, held_as, ACQUIRE); seen = LB_UNLOCKED) {
        if (lb_swap(word, LB_CONTENDED, ACQUIRE) == LB_UNLOCKED)
            break;
        lb_futex_wait(word, LB_CONTENDED, LB_FOREVER);
    }
    model_require(lb_load(&mutex->__data.__owner, RELAXED) == 0);
    (void)lb_note_owner(mutex);
}

#endif
