/* What the adaptive lock needs around it in a model: a clock, and its readers' entries. */
#ifndef LB_RELACY_ADAPTIVE_MODEL_H
#define LB_RELACY_ADAPTIVE_MODEL_H

#include "adaptive/protocol.h"

/* Starts a clock that flies, so that every spin soon ends. */
void prepare_clock(void);
/* A time that is a few readings of that clock away. */
struct timespec some_deadline(void);

/* Puts a lock in any mode, on the brink of the reviews that change it, with any way of waiting. */
void prepare_adaptive(struct lb_adaptive *lock, enum lb_contract contract);
/* Another copy of the library is the same code with other thread-local data. */
void use_copy(uint32_t thread, uint32_t copy);

#endif
