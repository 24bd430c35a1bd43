#include "base/text.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>

char *lb_format(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    if (length < 0)
        lb_out_of_memory();
    char *text = LB_NEW(char, (size_t)length + 1);
    va_start(arguments, format);
    (void)vsnprintf(text, (size_t)length + 1, format, arguments);
    va_end(arguments);
    return text;
}

char *lb_copy(const char *text, size_t length)
{
    return memcpy(LB_NEW(char, length + 1), text, length);
}

bool lb_starts_with_any(const char *text, const char *const prefixes[], size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (strncmp(text, prefixes[i], strlen(prefixes[i])) == 0)
            return true;
    return false;
}

char *lb_duplicate(const char *text)
{
    return lb_copy(text, strlen(text));
}

static char *copy_without_spaces(const char *start, const char *end)
{
    while (start < end && *start == ' ')
        start++;
    while (start < end && end[-1] == ' ')
        end--;
    return lb_copy(start, (size_t)(end - start));
}

const char *lb_trim(const char *text)
{
    const char *end = text + strlen(text);
    const bool padded = end > text && (*text == ' ' || end[-1] == ' ');
    return padded ? copy_without_spaces(text, end) : text;
}

lb_strings lb_just(const char *text)
{
    lb_strings strings = {0};
    LB_PUSH(strings, text);
    return strings;
}

lb_strings lb_split(const char *text, char separator)
{
    lb_strings pieces = {0};
    for (;;) {
        text += strspn(text, " ");
        const char *end = strchrnul(text, separator);
        LB_PUSH(pieces, copy_without_spaces(text, end));
        if (!*end)
            return pieces;
        text = end + 1;
    }
}

const char *lb_join(lb_strings strings, const char *separator)
{
    size_t length = 1;
    for (size_t i = 0; i < strings.count; i++)
        length += strlen(strings.at[i]) + strlen(separator);
    char *joined = LB_NEW(char, length);
    char *end = joined;
    for (size_t i = 0; i < strings.count; i++)
        end = stpcpy(stpcpy(end, i ? separator : ""), strings.at[i]);
    return joined;
}

size_t lb_position(lb_strings strings, const char *text)
{
    size_t i = 0;
    while (i < strings.count && !lb_equal(strings.at[i], text))
        i++;
    return i;
}

bool lb_contains(lb_strings strings, const char *text)
{
    return lb_position(strings, text) < strings.count;
}

lb_strings lb_those_in(lb_strings strings, lb_strings wanted)
{
    lb_strings kept = {0};
    for (size_t i = 0; i < strings.count; i++)
        if (lb_contains(wanted, strings.at[i]))
            LB_PUSH(kept, strings.at[i]);
    return kept;
}

void lb_add_all(lb_strings *strings, lb_strings more)
{
    for (size_t i = 0; i < more.count; i++)
        LB_PUSH(*strings, more.at[i]);
}

size_t lb_add_once(lb_strings *strings, const char *text)
{
    const size_t position = lb_position(*strings, text);
    if (position == strings->count)
        LB_PUSH(*strings, text);
    return position;
}

/* The bytes in the character at `text`, or 0 if it is malformed, overlong or out of range. */
static size_t character_length(const unsigned char *text, size_t available)
{
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    if (text[0] < 0x80)
        return 1;
    const size_t length = (size_t)__builtin_clz(~((uint32_t)text[0] << 24));
    if (length < 2 || length > 4 || length > available)
        return 0;
    uint32_t code = text[0] & (0xffU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((text[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (text[i] & 0x3fU);
    }
    const bool surrogate = code >= 0xd800 && code <= 0xdfff;
    return code < smallest[length] || code > 0x10ffff || surrogate ? 0 : length;
}

size_t lb_utf8_prefix(const char *text, size_t length)
{
    size_t valid = 0;
    for (size_t step = 1; step > 0 && valid < length; valid += step)
        step = character_length((const unsigned char *)text + valid, length - valid);
    return valid;
}

const char *lb_as_utf8(const char *text)
{
    const size_t length = strlen(text);
    char *clean = lb_copy(text, length);
    for (size_t at = lb_utf8_prefix(clean, length); at < length;
         at += lb_utf8_prefix(clean + at, length - at))
        clean[at] = '?';
    return clean;
}

size_t lb_text_width(const char *text)
{
    size_t width = 0;
    for (const unsigned char *byte = (const unsigned char *)text; *byte; byte++)
        if ((*byte & 0xc0) != 0x80)
            width += *byte >= 0xe3 ? 2 : 1;
    return width;
}

const char *lb_one_line(const char *text)
{
    char *line = lb_duplicate(text);
    for (char *c = line; *c; c++)
        if (iscntrl((unsigned char)*c))
            *c = ' ';
    return line;
}

const char *lb_shell_word(const char *text)
{
    const char *plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-.,:/=%+@";
    if (*text && !text[strspn(text, plain)])
        return text;
    char *word = LB_NEW(char, 4 * strlen(text) + 3);
    char *end = stpcpy(word, "'");
    for (; *text; text++) {
        if (*text == '\'')
            end = stpcpy(end, "'\\''");
        else
            *end++ = *text;
    }
    *end = '\'';
    return word;
}
