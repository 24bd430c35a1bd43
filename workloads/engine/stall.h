/* A reader that stops in the middle of a read, as if it were preempted or waited for a page. */
#ifndef LB_ENGINE_STALL_H
#define LB_ENGINE_STALL_H

#include "engine/operation.h"

/* Makes one read under the worker's first lock, and stalls inside it. */
void lb_read_stalled(struct lb_worker *worker, const struct lb_sections *sections);
/* Calls worker->stall until it returns false. It is bad data if these words change meanwhile. */
void lb_stay_inside(struct lb_worker *worker, const lb_word *words, size_t count);

#endif
