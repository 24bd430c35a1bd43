#include "reading/stats/scores.h"

#include "support/order.h"

static int by_score(const void *left, const void *right)
{
    const struct lb_score *a = left;
    const struct lb_score *b = right;
    const int order = lb_compare_numbers(b->value, a->value);
    return order ? order : strcmp(a->lock, b->lock);
}

lb_strings lb_locks_by_score(struct lb_score scores[], size_t count)
{
    qsort(scores, count, sizeof(*scores), by_score);
    lb_strings locks = {0};
    for (size_t i = 0; i < count; i++)
        LB_PUSH(locks, scores[i].lock);
    return locks;
}
