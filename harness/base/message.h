/* Errors and warnings on stderr, and the exit statuses. */
#ifndef LB_BASE_MESSAGE_H
#define LB_BASE_MESSAGE_H

#include <stdbool.h>
#include <stdio.h>

#include "support/compiler.h"

enum lb_exit { LB_EXIT_OK = 0, LB_EXIT_FAILED = 1, LB_EXIT_USAGE = 2, LB_EXIT_INTERRUPTED = 130 };

LB_PRINTF(1, 2) void lb_say(const char *format, ...);
LB_PRINTF(2, 3) __attribute__((noreturn)) void lb_die(enum lb_exit status, const char *format, ...);

/* `text`, in bold red if stdout is a terminal that wants colour. */
const char *lb_alarming(const char *text);

/* The status to exit with, given that stdout may turn out not to have been written. */
enum lb_exit lb_finish_output(enum lb_exit status);

#endif
