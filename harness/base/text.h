/* Strings and lists of strings. Every string returned lives in the pool, or is the one given. */
#ifndef LB_BASE_TEXT_H
#define LB_BASE_TEXT_H

#include <stdbool.h>
#include <string.h>

#include "base/pool.h"
#include "support/compiler.h"

typedef LB_LIST(const char *) lb_strings;

/* Whether two strings are the same. */
static inline bool lb_equal(const char *a, const char *b)
{
    return strcmp(a, b) == 0;
}

/* Whether the text begins with one of so many prefixes. */
bool lb_starts_with_any(const char *text, const char *const prefixes[], size_t count);

/* Like sprintf, into a new string. */
LB_PRINTF(1, 2) __attribute__((returns_nonnull)) char *lb_format(const char *format, ...);
/* The first `length` bytes as a new string. */
char *lb_copy(const char *text, size_t length);
/* The whole text as a new string. */
char *lb_duplicate(const char *text);
/* The text without spaces at either end. */
const char *lb_trim(const char *text);

/* A list of one string. */
lb_strings lb_just(const char *text);
/* The pieces between separators, trimmed. Empty ones are kept, so there is always one. */
lb_strings lb_split(const char *text, char separator);
/* The strings end to end, with the separator between them. */
const char *lb_join(lb_strings strings, const char *separator);
/* The position of `text`, or strings.count if it is not there. */
size_t lb_position(lb_strings strings, const char *text);
/* Whether `text` is in the list. */
bool lb_contains(lb_strings strings, const char *text);
/* Those of the strings that are also in `wanted`, in their own order. */
lb_strings lb_those_in(lb_strings strings, lb_strings wanted);
/* Appends all of `more`. */
void lb_add_all(lb_strings *strings, lb_strings more);
/* Appends `text` unless it is there, and returns its position. */
size_t lb_add_once(lb_strings *strings, const char *text);

/* The length of the longest prefix that is valid UTF-8. */
size_t lb_utf8_prefix(const char *text, size_t length);
/* The text with '?' for bytes that are not UTF-8. */
const char *lb_as_utf8(const char *text);
/* Roughly the columns that `text` takes: one a character, two for East Asian ones. */
size_t lb_text_width(const char *text);
/* The text with spaces for control characters, which could drive a terminal or break a line. */
const char *lb_one_line(const char *text);
/* The text quoted, if need be, as one word of a shell command. */
const char *lb_shell_word(const char *text);

#endif
