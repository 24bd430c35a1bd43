#include "base/message.h"

#include <errno.h>
#include <search.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

LB_PRINTF(1, 0) static void say(const char *format, va_list arguments)
{
    fprintf(stderr, "%s: ", program_invocation_short_name);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
}

void lb_say(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(format, arguments);
    va_end(arguments);
}

static int compare_texts(const void *one, const void *other)
{
    return strcmp(one, other);
}

void lb_say_once(const char *text)
{
    static void *said; /* the root of a search tree */
    if (tfind(text, &said, compare_texts))
        return;
    (void)tsearch(text, &said, compare_texts); /* Without memory, it is only said again. */
    if (isatty(STDERR_FILENO))
        fputc('\r', stderr); /* A progress bar may be on the line. */
    lb_say("%s", text);
}

void lb_die(enum lb_exit status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(format, arguments);
    va_end(arguments);
    exit((int)status);
}

enum lb_exit lb_finish_output(enum lb_exit status)
{
    if ((fflush(stdout) == 0 && !ferror(stdout)) || errno == EPIPE)
        return status;
    lb_say("cannot write to standard output: %s", strerror(errno));
    return status == LB_EXIT_OK ? LB_EXIT_FAILED : status;
}
