#include "base/text.h"

#include <ctype.h>
#include <math.h>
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

lb_strings lb_split(const char *text, char separator)
{
    lb_strings pieces = {0};
    for (;;) {
        text += strspn(text, " ");
        const char *end = strchrnul(text, separator);
        size_t length = (size_t)(end - text);
        while (length > 0 && text[length - 1] == ' ')
            length--;
        LB_PUSH(pieces, lb_copy(text, length));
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

size_t lb_add_once(lb_strings *strings, const char *text)
{
    const size_t position = lb_position(*strings, text);
    if (position == strings->count)
        LB_PUSH(*strings, text);
    return position;
}

static size_t edit_distance(const char *a, const char *b)
{
    const size_t length = strlen(b);
    size_t *row = LB_NEW(size_t, length + 1);
    for (size_t j = 0; j <= length; j++)
        row[j] = j;
    for (; *a; a++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            const size_t replaced = diagonal + (tolower((unsigned char)*a) != b[j - 1]);
            diagonal = row[j];
            row[j] = LB_MIN(replaced, LB_MIN(row[j], row[j - 1]) + 1);
        }
    }
    return row[length];
}

const char *lb_suggestion(const char *typed, lb_strings candidates, const char *prefix)
{
    const size_t length = strlen(typed);
    const char *closest = NULL;
    size_t to_beat = LB_MAX(length / 3, 2) + 1;
    for (size_t i = 0; i < candidates.count; i++) {
        size_t distance = edit_distance(typed, candidates.at[i]);
        if (length >= 3 && strncmp(typed, candidates.at[i], length) == 0)
            distance = LB_MIN(distance, 2);
        if (distance < to_beat) {
            to_beat = distance;
            closest = candidates.at[i];
        }
    }
    return closest ? lb_format(" (did you mean '%s%s'?)", prefix, closest) : "";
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
    char *line = lb_copy(text, strlen(text));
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

static const char *scaled(double value, const char *const units[4])
{
    if (isnan(value))
        return "-";
    size_t unit = 0;
    for (; unit < 3 && value >= 999.5; unit++)
        value /= 1000;
    return lb_format(value >= 999.5 ? "%.0f%s" : "%.3g%s", value, units[unit]);
}

const char *lb_rate_text(double rate)
{
    return scaled(rate, (const char *const[]){"", "k", "M", "G"});
}

const char *lb_time_text(double ns)
{
    return scaled(ns, (const char *const[]){" ns", " us", " ms", " s"});
}

const char *lb_ratio_text(double ratio)
{
    if (isnan(ratio))
        return "-";
    if (ratio < 0.1)
        return lb_format("%.2gx", ratio);
    return lb_format("%.*fx", ratio < 10 ? 2 : ratio < 100, ratio);
}

const char *lb_counted(size_t count, const char *noun)
{
    return lb_format("%zu %s%s", count, noun, count == 1 ? "" : "s");
}

const char *lb_exact_time(double ns, const char *gap)
{
    static const char *const units[] = {"ns", "us", "ms", "s"};
    size_t unit = 0;
    for (; unit + 1 < LB_COUNT(units) && ns >= 1000; unit++)
        ns /= 1000;
    return ns > 0 ? lb_format("%.15g%s%s", ns, gap, units[unit]) : "0";
}
