/* Profiling a program that has no load, and that shares our streams and terminal. */
#ifndef LB_PROFILE_FOREGROUND_H
#define LB_PROFILE_FOREGROUND_H

#include "measuring/profile/observer.h"
#include "measuring/program/launch.h"

/* Runs the program to its end, passing interrupts on. Fills in what the observer does. */
struct lb_observed lb_observe_in_foreground(const struct lb_launch *launch,
                                            struct lb_profile *profile);

#endif
