/* Putting numbers in order. */
#ifndef LB_SUPPORT_ORDER_H
#define LB_SUPPORT_ORDER_H

#include <math.h>
#include <stdlib.h>

/* Negative, zero or positive, like strcmp. NAN, which stands for "empty", comes first. */
static inline int lb_compare_numbers(double a, double b)
{
    if (isnan(a) || isnan(b))
        return !isnan(a) - !isnan(b);
    return (a > b) - (a < b);
}

/* The same for qsort, on an array of doubles. */
static inline int lb_ascending(const void *a, const void *b)
{
    return lb_compare_numbers(*(const double *)a, *(const double *)b);
}

#endif
