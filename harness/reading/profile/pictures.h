/* The pictures of a profile's page, in plain HTML. Errors stay on the stream. */
#ifndef LB_PROFILE_PICTURES_H
#define LB_PROFILE_PICTURES_H

#include <stdio.h>

#include "reading/profile/folded.h"

/* Draws the stacks as a flame graph, with the outermost functions at the top. */
void lb_draw_flames(FILE *page, lb_folded stacks);
/* Draws the time lost in each period of the run, and the CPU time used. */
void lb_draw_timeline(FILE *page, const struct lb_findings *findings);

#endif
