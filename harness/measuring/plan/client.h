/* The options that say how a user's program is run, for `race` and `profile` alike. */
#ifndef LB_PLAN_CLIENT_H
#define LB_PLAN_CLIENT_H

#include "measuring/machine/topology.h"
#include "measuring/program/server.h"
#include "options/options.h"

/* The command in an option; it has no words if that was not given. Ends lockbench if it is bad. */
struct lb_command_line lb_command_option(const struct lb_arguments *arguments,
                                         enum lb_option option);
/* The value of --timeout, or 0. Ends lockbench if it is bad. */
uint64_t lb_timeout_option(const struct lb_arguments *arguments);
/* Reads --load, --ready and --load-cpus; NULL without --load. Ends lockbench if one is bad. */
const struct lb_client *lb_read_client(const struct lb_arguments *arguments,
                                       const struct lb_topology *topology);

#endif
