/* Stacks from the outermost function inwards, as flame graphs and their text files have them. */
#ifndef LB_PROFILE_FOLDED_H
#define LB_PROFILE_FOLDED_H

#include "reading/profile/findings.h"

struct lb_folded_stack {
    lb_strings names; /* the program, its functions, and at last the kind of lock */
    double seconds;
    enum lb_cause cause; /* a holder's; otherwise LB_CAUSES */
};

typedef LB_LIST(struct lb_folded_stack) lb_folded;

/* The holders or the waiters of all locks but gates, in the order of their names. */
lb_folded lb_fold(const struct lb_findings *findings, bool holders);
/* Writes a line for each stack, with its microseconds. Ends the program if it cannot. */
void lb_write_folded(lb_folded stacks, const char *path);

#endif
