/* Choosing one lock of a line-up. Nobody is told to change locks unless a gain is shown. */
#ifndef LB_STATS_CHOICE_H
#define LB_STATS_CHOICE_H

#include "reading/stats/lineup.h"

struct lb_candidate {
    const char *lock;
    struct lb_standing standing;
    lb_strings price;
    lb_drawbacks grave_drawbacks; /* in the whole summary */
    bool is_incumbent;
    size_t place; /* by speed, from 0 */
};

/* A candidate for each lock of the line-up: the choice, and then the others by preference. */
struct lb_candidate *lb_choose(const struct lb_summary *summary, const struct lb_lineup *lineup);

/* The speed of a lock against a rival, or NAN unless both were measured in all the scenarios. */
struct lb_estimate lb_ratio_over(lb_scenarios scenarios, const char *lock, const char *rival);
/* Whether a lock is shown to be faster than a rival, though it looked the best of so many. */
bool lb_is_faster(const struct lb_lineup *lineup, const char *lock, const char *rival,
                  size_t picked_from);
/* The same for a lock that was picked from the line-up. */
bool lb_is_gain_shown(const struct lb_lineup *lineup, const char *lock, const char *rival);

#endif
