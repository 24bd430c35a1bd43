/* The user's requests to stop: SIGINT, SIGTERM and, except under nohup, SIGHUP. */
#ifndef LB_PROCESS_INTERRUPTS_H
#define LB_PROCESS_INTERRUPTS_H

#include <signal.h>
#include <stdbool.h>

/* From now on an interrupt ends the current child's job and is remembered. */
void lb_catch_interrupts(void);
/* From now on an interrupt ends the program, with status 130. */
void lb_release_interrupts(void);
/* From now on an interrupt does nothing. */
void lb_ignore_interrupts(void);

/* Whether an interrupt has been remembered. */
bool lb_interrupted(void);
/* Remembers an interrupt, such as one that the caller took with sigtimedwait. */
void lb_note_interrupt(int signal);
/*
 * Blocks what the parent of a running child waits for, and returns that set: the interrupts,
 * SIGCHLD and SIGCONT. `usual` gets the mask to go back to.
 */
sigset_t lb_hold_signals(sigset_t *usual);
/* While those are held: whether we have been stopped and continued, as by Ctrl-Z. */
bool lb_was_suspended(void);

/*
 * Sets a signal's handler, SIG_IGN or SIG_DFL. Interrupted calls restart. Aborts on a bad
 * signal.
 */
void lb_set_signal_action(int signal, void (*handler)(int));

#endif
