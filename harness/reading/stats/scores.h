/* Putting locks in order of some score. */
#ifndef LB_STATS_SCORES_H
#define LB_STATS_SCORES_H

#include "base/text.h"

struct lb_score {
    const char *lock;
    double value;
};

/* Sorts the scores, and returns their locks: the highest first, and equals by name. */
lb_strings lb_locks_by_score(struct lb_score scores[], size_t count);

#endif
