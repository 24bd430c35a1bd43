/* A progress bar on stderr, if that is a terminal. */
#ifndef LB_BASE_PROGRESS_H
#define LB_BASE_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>

struct lb_progress {
    uint64_t done, total, started_at, drawn_at;
    uint64_t trial_ns; /* the guess until a trial has been timed, or 0 */
    const char *label; /* what the bar stands for, or NULL */
    bool visible;
};

/* A bar for `total` trials or other steps, or 0 if there is no end. The caller counts `done` up. */
struct lb_progress lb_progress_start(uint64_t total, uint64_t trial_ns);
/* Draws the bar, unless it was drawn within the last half second. */
void lb_progress_draw(struct lb_progress *progress);
/* Wipes the bar, to make room for a message. */
void lb_progress_clear(struct lb_progress *progress);

#endif
