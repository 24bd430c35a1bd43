/* Building and wording text. Every string returned lives in the pool. */
#ifndef LB_BASE_TEXT_H
#define LB_BASE_TEXT_H

#include <stdbool.h>
#include <string.h>

#include "base/pool.h"
#include "support/compiler.h"

typedef LB_LIST(const char *) lb_strings;

static inline bool lb_equal(const char *a, const char *b)
{
    return strcmp(a, b) == 0;
}

LB_PRINTF(1, 2) __attribute__((returns_nonnull)) char *lb_format(const char *format, ...);
char *lb_copy(const char *text, size_t length);

/* The pieces between separators, without surrounding spaces. Empty ones are kept. */
lb_strings lb_split(const char *text, char separator);
const char *lb_join(lb_strings strings, const char *separator);
/* The position of `text`, or strings.count. */
size_t lb_position(lb_strings strings, const char *text);
/* Appends `text` unless it is there, and returns its position. */
size_t lb_add_once(lb_strings *strings, const char *text);

/* " (did you mean 'x'?)" for the closest candidate, or "" if none is close. */
const char *lb_suggestion(const char *typed, lb_strings candidates, const char *prefix);

/* The length of the longest prefix that is valid UTF-8. */
size_t lb_utf8_prefix(const char *text, size_t length);
/* Roughly the columns that `text` takes: one a character, two for East Asian ones. */
size_t lb_text_width(const char *text);
/* With control characters, which could drive a terminal or break a line, as spaces. */
const char *lb_one_line(const char *text);
/* As one word of a shell command. */
const char *lb_shell_word(const char *text);

/* For people: "12.3M", "20 us", "1.25x", "3 rounds". The first three give "-" for NAN. */
const char *lb_rate_text(double rate);
const char *lb_time_text(double ns);
const char *lb_ratio_text(double ratio);
const char *lb_counted(size_t count, const char *noun);
/* Unrounded, with `gap` before the unit: "1.234us". */
const char *lb_exact_time(double ns, const char *gap);

#endif
