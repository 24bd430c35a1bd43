#include "measuring/program/metric.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/text.h"

/* POSIX has no \d, and would quietly match the letter. */
static const char *with_digit_classes(const char *pattern)
{
    char *plain = LB_NEW(char, 3 * strlen(pattern) + 1);
    const char *bracket = NULL; /* the first member of the bracket that we are in */
    for (char *end = plain; *pattern; pattern++) {
        const char *class_end =
            bracket && strncmp(pattern, "[:", 2) == 0 ? strstr(pattern, ":]") : NULL;
        if (*pattern == '\\' && pattern[1] == 'd') {
            end = stpcpy(end, bracket ? "0-9" : "[0-9]");
            pattern++;
        } else if (class_end || (*pattern == '\\' && pattern[1] && !bracket)) {
            const size_t length = class_end ? (size_t)(class_end - pattern) + 2 : 2;
            end = mempcpy(end, pattern, length);
            pattern += length - 1;
        } else {
            if (*pattern == '[' && !bracket)
                bracket = pattern + 1 + (pattern[1] == '^');
            else if (*pattern == ']' && pattern != bracket)
                bracket = NULL;
            *end++ = *pattern;
        }
    }
    return plain;
}

const char *lb_compile_metric(const char *pattern, regex_t *metric)
{
    if (!*pattern)
        return "it is empty";
    const int error = regcomp(metric, with_digit_classes(pattern), REG_EXTENDED);
    char cause[128];
    return error && regerror(error, metric, cause, sizeof(cause)) ? lb_duplicate(cause) : NULL;
}

/* The first number in the text. Commas count only between groups of three digits. */
static double number_in(const char *text)
{
    char *digits = LB_NEW(char, strlen(text) + 1);
    for (char *end = digits; *text; text++)
        if (*text != ',' || strspn(text + 1, "0123456789") != 3)
            *end++ = *text;
    const char *start = digits + strcspn(digits, "0123456789");
    start -= start > digits && start[-1] == '.';
    start -= start > digits && start[-1] == '-';
    char *rest;
    const double number = strtod(start, &rest);
    /* With a second number, as in "1:30" or "2,5", we could only guess which is meant. */
    return rest > start && !strpbrk(rest, "0123456789") ? number : NAN;
}

/* The text of the last match, or NULL. Closes the stream. */
static char *last_match(const regex_t *metric, FILE *stream)
{
    char *found = NULL;
    char *line = NULL;
    size_t room = 0;
    for (ssize_t length; (length = getline(&line, &room, stream)) > 0;) {
        /* A progress display ends its lines with a carriage return. */
        for (char *part = line, *end; part < line + length; part = end + 1) {
            end = part + strcspn(part, "\r\n");
            *end = '\0';
            regmatch_t places[2];
            if (regexec(metric, part, LB_COUNT(places), places, 0) != 0)
                continue;
            const regmatch_t place = places[places[1].rm_so >= 0];
            lb_pool_free(found);
            found = lb_copy(part + place.rm_so, (size_t)(place.rm_eo - place.rm_so));
        }
    }
    free(line);
    (void)fclose(stream); /* only read from */
    return found;
}

bool lb_has_line(const char *path, const char *pattern)
{
    regex_t compiled;
    if (lb_compile_metric(pattern, &compiled))
        lb_out_of_memory();
    FILE *stream = fopen(path, "re");
    const bool is_found = stream && last_match(&compiled, stream);
    regfree(&compiled);
    return is_found;
}

const char *lb_find_metric(const regex_t *metric, const char *path, double *figure)
{
    FILE *stream = fopen(path, "re");
    if (!stream)
        return lb_format("cannot read its output: %s", strerror(errno));
    const char *found = last_match(metric, stream);
    if (!found)
        return "--metric matched nothing in its output";
    *figure = number_in(found);
    return *figure > 0 && isfinite(*figure)
               ? NULL
               : lb_format("--metric found '%.40s', which is not one number above 0",
                           lb_as_utf8(lb_one_line(found)));
}
