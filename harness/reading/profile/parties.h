/* Who held a family's locks while others waited, and why; and who lost time to them. */
#ifndef LB_PROFILE_PARTIES_H
#define LB_PROFILE_PARTIES_H

#include "format/profile.h"

enum lb_cause {
    LB_SHORT_HOLDS,
    LB_COMPUTES,
    LB_BLOCKS,
    LB_LACKS_CPU,
    LB_WAITS_FOR_LOCK,
    LB_UNKNOWN_CAUSE,
    LB_CAUSES
};

/* As blame.csv has them. */
extern const char *const lb_cause_names[LB_CAUSES];

/* The stacks that have the same functions. A holder is a row of blame.csv. */
struct lb_party {
    lb_numbers stack; /* the weightiest of them */
    double seconds;   /* that it was blamed for, or that it lost */
    double calls;     /* a waiter's; about how many of them were contended */
    double threads;   /* a waiter's, if it was seen from outside */
    double hold_ns;   /* these three are a holder's */
    enum lb_cause cause;
    bool awaits_work;
};

typedef LB_LIST(struct lb_party) lb_parties;

/* The holders, the most blamed first. */
lb_parties lb_holders_of(const struct lb_profile *profile, const struct lb_family *family);
/* The waiters, by time lost. Their seconds add up to the family's. */
lb_parties lb_waiters_of(const struct lb_profile *profile, const struct lb_family *family);
/* A family's time lost, going by the ticks alone. */
double lb_sampled_seconds(const struct lb_family *family);
/* The seconds of all. */
double lb_seconds_of(lb_parties parties);

#endif
