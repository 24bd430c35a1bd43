/* Running a program under the profiling library, or attaching to one that runs. */
#ifndef LB_PROFILE_PROFILER_H
#define LB_PROFILE_PROFILER_H

#include "format/profile.h"
#include "measuring/program/server.h"

struct lb_profile_request {
    struct lb_command_line program;
    lb_numbers cpus;                /* none: all that we may use */
    const struct lb_client *client; /* NULL unless the program is a server */
    uint64_t timeout_ns;            /* only for a server; or 0 */
    pid_t attached;                 /* instead of all those */
    uint64_t duration_ns;           /* only for that; or 0 */
    const char *folder;             /* where the profile will be kept */
};

struct lb_profiled {
    struct lb_profile profile;
    enum lb_ending ending;
    lb_strings notes; /* on frames that have no name */
};

/*
 * Takes a profile, however the program ends, and names its frames. Ends lockbench, naming the
 * likely cause, if neither a lock nor a wait was seen.
 */
struct lb_profiled lb_take_profile(const struct lb_profile_request *request);

#endif
