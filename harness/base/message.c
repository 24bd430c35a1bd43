#include "base/message.h"

#include <errno.h>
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

void lb_say_once(const char *text)
{
    static const char *said[16]; /* With more kinds of text than this, the rest go unsaid. */
    for (size_t i = 0; i < LB_COUNT(said) && !(said[i] && strcmp(said[i], text) == 0); i++) {
        if (!said[i]) {
            said[i] = text;
            if (isatty(STDERR_FILENO))
                fputc('\r', stderr); /* A progress bar may be on the line. */
            lb_say("%s", text);
            return;
        }
    }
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
