/* Numbers and hints as people read them. Every string returned lives in the pool. */
#ifndef LB_BASE_WORDING_H
#define LB_BASE_WORDING_H

#include "base/text.h"

/* "12.3M", or "-" for NAN. */
const char *lb_rate_text(double rate);
/* "20 us", to three digits, or "-" for NAN. */
const char *lb_time_text(double ns);
/* "12.3 MB", in powers of 1,000, or "-" for NAN. */
const char *lb_bytes_text(double bytes);
/* "12%", "0.4%" or "<0.1%". */
const char *lb_share_text(double percent);
/* A time unrounded, with `gap` before the unit: "1.234us". */
const char *lb_exact_time(double ns, const char *gap);
/* "2 min 05 s", rounded up to a second. */
char *lb_long_time_text(double ns);
/* "1.25x", or "-" for NAN. */
const char *lb_ratio_text(double ratio);
/* "1 round" or "3 rounds". */
const char *lb_counted(size_t count, const char *noun);

/* " (did you mean 'x'?)" for the closest candidate, after `prefix`; or "" if none is close. */
const char *lb_suggestion(const char *typed, lb_strings candidates, const char *prefix);
/* The text in bold red if stdout is a terminal that wants colour, and otherwise as it is. */
const char *lb_alarming(const char *text);

#endif
