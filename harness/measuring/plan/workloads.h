/* Workloads and their parameters, as users write them. */
#ifndef LB_PLAN_WORKLOADS_H
#define LB_PLAN_WORKLOADS_H

#include "base/text.h"
#include "workload.h"

/* Splits at commas. "map:keys=9,dist=zipf" is one workload, the same as with a second colon. */
lb_strings lb_split_workloads(const char *text);
/* Reads "NAME[:KEY=VALUE]...". Returns NULL, or what is wrong. */
const char *lb_parse_workload(const char *text, struct lb_workload *workload);
/* "keys=10000 (1 to 10000000)" for each parameter, or "" if there are none. */
const char *lb_describe_parameters(const struct lb_workload_type *type);

#endif
