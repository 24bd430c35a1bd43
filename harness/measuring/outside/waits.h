/* From what the watcher saw to a profile's waits and deadlocks. Frames are named in between. */
#ifndef LB_OUTSIDE_WAITS_H
#define LB_OUTSIDE_WAITS_H

#include "measuring/outside/watcher.h"

/* Adds the frames of the watcher's stacks to the profile. Returns the stacks, by their numbers. */
lb_numbers *lb_add_watched_frames(struct lb_profile *profile, struct lb_watcher *watcher);
/* Adds the rest. It leaves out the waits that the profiling library has measured. */
void lb_add_waits(struct lb_profile *profile, const struct lb_watcher *watcher,
                  const lb_numbers stacks[]);

#endif
