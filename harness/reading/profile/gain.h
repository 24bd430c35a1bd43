/* How much faster a program could run without some locks. docs/profile.md has the reasoning. */
#ifndef LB_PROFILE_GAIN_H
#define LB_PROFILE_GAIN_H

#include "format/profile.h"

/* Beyond this, the work that remains is too small a part to be measured well. */
enum { LB_MOST_SPEED = 10 };

/* The share of its busy time that the program could save without a family; NAN if unknown. */
double lb_saving_of(const struct lb_profile *profile, const struct lb_family *family);
/* The same without all those that are marked, in the profile's order. */
double lb_joint_saving(const struct lb_profile *profile, const bool is_contended[]);
/* The speed that goes with such a saving. It is infinite if nothing else was seen to take time. */
double lb_speed_with(double saving);
/* "about 2.4 times", "about 1.03 times" or "over 10 times". */
const char *lb_speed_text(double saving);

#endif
