/* Running a program under the profiling library. */
#ifndef LB_PROFILE_PROFILER_H
#define LB_PROFILE_PROFILER_H

#include "format/profile.h"
#include "measuring/program/server.h"

struct lb_profile_request {
    struct lb_command_line program;
    lb_numbers cpus;                /* none: all that we may use */
    const struct lb_client *client; /* NULL unless the program is a server */
    uint64_t timeout_ns;            /* only for a server; or 0 */
};

/*
 * Runs the program, and fills in its profile however it ends. Ends lockbench, naming the likely
 * cause, if no lock was seen.
 */
struct lb_outcome lb_profile_program(const struct lb_profile_request *request,
                                     struct lb_profile *profile);

#endif
