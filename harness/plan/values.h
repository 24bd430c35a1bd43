/* Parsers for what users type. Each returns false, or an explanation, for text it cannot accept. */
#ifndef LB_PLAN_VALUES_H
#define LB_PLAN_VALUES_H

#include <stdint.h>

#include "base/text.h"
#include "workload.h"

enum { LB_MAX_THREADS = 4096, LB_MAX_TRIALS = 1000000, LB_MAX_CPU = 65535 };

typedef LB_LIST(uint32_t) lb_numbers;

struct lb_roles {
    uint32_t readers, writers;
};

bool lb_parse_count(const char *text, uint64_t min, uint64_t max, uint64_t *count);
/* 0 to 100, with or without '%'. */
bool lb_parse_percent(const char *text, double *percent);
/* "0", or a number with ns, us, ms, s, m or h that comes to whole nanoseconds. */
bool lb_parse_duration(const char *text, uint64_t min, uint64_t max, uint64_t *ns);
/* "1,2,4-8", in the order given; at most LB_MAX_CPU + 1 numbers. */
bool lb_parse_ranges(const char *text, uint32_t min, uint32_t max, lb_numbers *numbers);
/* Two counts around a separator, as in "3:1". */
bool lb_parse_pair(const char *text, char separator, uint32_t max, uint32_t pair[2]);

/* Splits at commas; "map:keys=9,dist=zipf" is one workload, the same as with a second colon. */
lb_strings lb_split_workloads(const char *text);
/* "NAME[:KEY=VALUE]...". Returns NULL, or what is wrong. */
const char *lb_parse_workload(const char *text, struct lb_workload *workload);
/* "keys=10000 (1 to 10000000)" for each parameter. */
const char *lb_describe_parameters(const struct lb_workload_type *type);

#endif
