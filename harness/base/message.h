/* Errors and warnings on stderr, and the exit statuses. */
#ifndef LB_BASE_MESSAGE_H
#define LB_BASE_MESSAGE_H

#include <stdbool.h>
#include <stdio.h>

#include "support/compiler.h"

enum lb_exit { LB_EXIT_OK = 0, LB_EXIT_FAILED = 1, LB_EXIT_USAGE = 2, LB_EXIT_INTERRUPTED = 130 };

/* Prints one line on stderr, after the program's name. A failure to print is ignored. */
LB_PRINTF(1, 2) void lb_say(const char *format, ...);
/* The same, unless that text, which must stay valid, has been printed so before. */
void lb_say_once(const char *text);
/* Prints such a line and ends the program. */
LB_PRINTF(2, 3) __attribute__((noreturn)) void lb_die(enum lb_exit status, const char *format, ...);

/* Flushes stdout and returns `status`. If stdout could not be written, it says so and fails. */
enum lb_exit lb_finish_output(enum lb_exit status);

#endif
