/* A profile's answer in a few sentences: which lock, who holds it and why, and what to do. */
#ifndef LB_PROFILE_ANSWER_H
#define LB_PROFILE_ANSWER_H

#include "reading/profile/findings.h"

/* The sentences, of which the first is the verdict. */
lb_strings lb_answer_of(const struct lb_findings *findings);

#endif
