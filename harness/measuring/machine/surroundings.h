/* What the process inherits, or a plug-in changes, that would otherwise reach the results. */
#ifndef LB_MACHINE_SURROUNDINGS_H
#define LB_MACHINE_SURROUNDINGS_H

#include <fenv.h>
#include <sched.h>
#include <sys/types.h>

#include "format/scenario.h"

/*
 * Call before opening any file. It opens closed standard descriptors on /dev/null, ties this thread
 * to the C locale, unblocks all signals, and takes the ordinary scheduling policy. Ends the program
 * if it cannot.
 */
void lb_reset_surroundings(void);

/*
 * Call instead if the process is to become a user's program. Nothing is then reset, now or
 * later.
 */
void lb_keep_surroundings(void);

/* Gives the calling thread the ordinary policy and timer slack. Returns 0 or an errno value. */
int lb_schedule_ordinarily(void);

/* What has no one right value, and so is put back as it was. */
struct lb_surroundings {
    int folder; /* a descriptor of the working folder, or -1 if we may not look at it */
    mode_t umask;
    fenv_t arithmetic;
    cpu_set_t cpus[(LB_MAX_CPU + 1) / CPU_SETSIZE];
};

/* Call before code that is not ours. Ends the program if the settings cannot be read. */
void lb_save_surroundings(struct lb_surroundings *saved);
/* Call after it. Puts those back and resets the rest as at the start, or ends the program. */
void lb_restore_surroundings(const struct lb_surroundings *saved);

#endif
