/* Runs code that may hang or crash in a child process, under a watchdog. */
#ifndef LB_TRIAL_CHILD_H
#define LB_TRIAL_CHILD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum lb_ending { LB_FINISHED, LB_CRASHED, LB_HUNG, LB_INTERRUPTED };

struct lb_job {
    /* Runs in the child. What it writes to `reply` reaches the parent, however the child ends. */
    void (*body)(const void *input, void *reply);
    const void *input;
    void *reply;
    size_t reply_size;
    uint64_t patience_ns; /* how long the child may go without a sign of life */
    /* Optional. The parent calls it a few times a second, with the reply as it stands. */
    void (*on_look)(const void *reply);
};

struct lb_outcome {
    enum lb_ending ending;
    int signal;        /* what killed a crashed child, or 0 */
    const char *cause; /* in words, unless it finished */
};

/*
 * Runs the job and says how it ended. A job that was suspended (Ctrl-Z) starts afresh, since its
 * clocks ran on. Ends the program if no child can be started.
 */
struct lb_outcome lb_run_child(const struct lb_job *job);

/* How a process ended, from the status that waitpid gave. Any exit status but 0 is a crash. */
struct lb_outcome lb_outcome_of(int status);
/* Such an outcome, to follow a subject: "exited with status 0", or "was killed by...". */
const char *lb_ending_text(struct lb_outcome outcome);

/* From any thread of the child: it is alive, and may be silent for `silence_ns` more than usual. */
void lb_sign_of_life(uint64_t silence_ns);
/* From any thread of the child: ends it at once, as finished. */
__attribute__((noreturn)) void lb_finish_child(void);

#endif
