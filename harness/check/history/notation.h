/*
 * A history as one word of a command, such as "A.write.9,B.read.14s,A.unlock.6". Each step has a
 * thread, an action and a number of instructions; "s" says that the thread is then spinning.
 */
#ifndef LB_HISTORY_NOTATION_H
#define LB_HISTORY_NOTATION_H

#include "check/history/history.h"

/* The letter that a thread goes by. */
static inline char lb_thread_letter(uint32_t thread)
{
    return (char)('A' + thread);
}

/* Joins the steps in which one thread merely goes on. The history plays just as before. */
void lb_join_steps(struct lb_history *history);
/* The history as a word. */
const char *lb_history_word(const struct lb_history *history);
/* Reads such a word. Returns NULL, or what is wrong with it. */
const char *lb_parse_history(const char *word, struct lb_history *history);

#endif
