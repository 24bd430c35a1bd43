/* Call stacks in words. */
#ifndef LB_PROFILE_STACKS_H
#define LB_PROFILE_STACKS_H

#include "format/profile.h"

#define LB_NO_SITE "(all locks for which the tables had no room)"

/* A frame in words: "put (table.c:12)". */
const char *lb_frame_text(struct lb_frame_name frame);
/* A frame's function, or its place if that has no name. */
const char *lb_function_text(struct lb_frame_name frame);
/* A whole stack in words, with " < " between a function and its caller. */
const char *lb_site_text(lb_site site);
/* The same for its first few frames beyond the standard library's wrappers. */
const char *lb_short_site_text(lb_site site);
/* The same for a sentence, with no place but the first function's line. */
const char *lb_brief_site_text(lb_site site);
/* The functions of so many of those frames, which stay the same when lines move. */
const char *lb_functions_text(lb_site site, size_t most);

#endif
