/* Running a program under the profiling library. */
#ifndef LB_PROFILE_PROFILER_H
#define LB_PROFILE_PROFILER_H

#include "format/profile.h"
#include "measuring/process/child.h"
#include "measuring/program/command.h"

/*
 * Runs the program on our own streams, passing interrupts on to it, and fills in its profile
 * however it ends. Ends lockbench, naming the likely cause, if no lock was seen.
 */
struct lb_outcome lb_profile_program(const struct lb_command_line *command,
                                     struct lb_profile *profile);

#endif
