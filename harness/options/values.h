/* Parsers for what users type. Each returns false for text that is malformed or out of range. */
#ifndef LB_OPTIONS_VALUES_H
#define LB_OPTIONS_VALUES_H

#include "base/text.h"

/* A whole number in plain digits. */
bool lb_parse_count(const char *text, uint64_t min, uint64_t max, uint64_t *count);
/* A number from 0 to 100, with or without '%'. */
bool lb_parse_percent(const char *text, double *percent);
/* "0", or a number with ns, us, ms, s, m or h that comes to whole nanoseconds. */
bool lb_parse_duration(const char *text, uint64_t min, uint64_t max, uint64_t *ns);
/* "1,2,4-8", in the order given, and at most 65,536 numbers. */
bool lb_parse_ranges(const char *text, uint32_t min, uint32_t max, lb_numbers *numbers);
/* Two counts around a separator, as in "3:1". */
bool lb_parse_pair(const char *text, char separator, uint32_t max, uint32_t pair[2]);

#endif
