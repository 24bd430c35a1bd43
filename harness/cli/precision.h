/* When --precision is met. It stands here because a sweep knows nothing of statistics. */
#ifndef LB_CLI_PRECISION_H
#define LB_CLI_PRECISION_H

#include "measuring/sweep/sweep.h"

/* Whether the interval of any lock that has not failed is still too wide. */
lb_wants_round lb_lacks_precision;

#endif
