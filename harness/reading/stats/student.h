/*
 * Student's t distribution. Over 200 degrees of freedom count as 200, which errs on the safe side.
 */
#ifndef LB_STATS_STUDENT_H
#define LB_STATS_STUDENT_H

#include <stddef.h>

/* The chance of a value above `t`, to within 1e-15. `freedom` is at least 1. */
double lb_student_tail(double t, size_t freedom);
/* The value that is exceeded with the chance `tail`, which is at most a half. */
double lb_student_limit(double tail, size_t freedom);

#endif
