#include "results/decode.h"

#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <strings.h>

#include "base/text.h"

static const char digits[] = "0123456789";

static bool starts_with(struct lb_bytes text, const char *prefix, size_t length)
{
    return text.length >= length && memcmp(text.at, prefix, length) == 0;
}

static const char *wide_encoding(struct lb_bytes text)
{
    if (starts_with(text, "\xff\xfe\0\0", 4) || starts_with(text, "\0\0\xfe\xff", 4))
        return "UTF-32";
    if (starts_with(text, "\xff\xfe", 2) || starts_with(text, "\xfe\xff", 2))
        return "UTF-16";
    if (text.length >= 2 && !text.at[0] != !text.at[1])
        return text.at[0] ? "UTF-16LE" : "UTF-16BE";
    return NULL;
}

static size_t line_at(const char *text, size_t offset)
{
    size_t line = 1;
    for (size_t i = 0; i < offset; i++)
        line += text[i] == '\n';
    return line;
}

static const char *convert(struct lb_bytes *text, const char *encoding)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return lb_format("1: cannot convert from %s: %s", encoding, strerror(errno));
    size_t room = text->length / 2 * 3 + 1;
    char *converted = LB_NEW(char, room);
    char *to = converted;
    /* iconv only reads its input, but is not declared so. */
    union {
        const char *given;
        char *taken;
    } from = {.given = text->at};
    const bool whole = iconv(converter, &from.taken, &text->length, &to, &room) != (size_t)-1;
    (void)iconv_close(converter); /* fails only for a bad handle */
    *text = (struct lb_bytes){.at = converted, .length = (size_t)(to - converted)};
    return whole ? NULL : lb_format("%zu: not valid %s", line_at(text->at, text->length), encoding);
}

const char *lb_decode(struct lb_bytes *text)
{
    const char *encoding = wide_encoding(*text);
    const char *problem = encoding ? convert(text, encoding) : NULL;
    if (problem)
        return problem;
    while (starts_with(*text, "\xef\xbb\xbf", 3))
        *text = (struct lb_bytes){.at = text->at + 3, .length = text->length - 3};
    if (text->length > 0 && text->at[text->length - 1] == '\x1a') /* DOS's end of file */
        text->length--;
    const size_t valid = lb_utf8_prefix(text->at, strnlen(text->at, text->length));
    if (valid == text->length)
        return NULL;
    return lb_format("%zu: byte 0x%02x is not UTF-8 text; save the file as CSV in UTF-8",
                     line_at(text->at, valid), (unsigned char)text->at[valid]);
}

/* The bytes of a thousands separator at `text`, if exactly three digits follow it; else 0. */
static size_t separator_at(const char *text, char mark)
{
    static const char *const separators[] = {",", ".", " ", "'", "\u00a0", "\u202f", "\u2019"};
    for (size_t i = 0; *text && *text != mark && i < LB_COUNT(separators); i++) {
        const size_t length = strlen(separators[i]);
        if (strncmp(text, separators[i], length) == 0 && strspn(text + length, digits) == 3)
            return length;
    }
    return 0;
}

/* Spells the number for strtod, and counts its decimals. False if it is malformed. */
static bool respell(const char *text, char mark, char *plain, size_t *decimals)
{
    text += *text == '+';
    const size_t lead = strspn(text, digits);
    const bool may_group = lead >= 1 && lead <= 3 && *text != '0';
    plain = mempcpy(plain, text, lead);
    text += lead;
    for (size_t skip; may_group && (skip = separator_at(text, mark)); text += skip + 3)
        plain = mempcpy(plain, text + skip, 3);
    *decimals = *text == mark ? strspn(++text, digits) : 0;
    *plain++ = '.';
    plain = mempcpy(plain, text, *decimals);
    text += *decimals;
    memcpy(plain, text, strlen(text) + 1);
    if (*text == 'e' || *text == 'E') {
        text += text[1] == '+' || text[1] == '-' ? 2 : 1;
        if (!isdigit((unsigned char)*text))
            return false;
        text += strspn(text, digits);
    }
    return lead + *decimals > 0 && !*text;
}

static bool decode_with(const char *text, char mark, struct lb_number *number)
{
    char plain[64];
    size_t decimals;
    if (strlen(text) + 2 > sizeof(plain) || !respell(text, mark, plain, &decimals))
        return false;
    const char *exponent = strpbrk(plain, "eE");
    number->value = strtod(plain, NULL);
    number->rounding = exponent ? pow(10, strtod(exponent + 1, NULL) - (double)decimals) / 2 : 0;
    return number->value < 1e19;
}

char lb_proven_mark(const char *text)
{
    struct lb_number number;
    if (!strpbrk(text, ".,"))
        return 0;
    const bool with_point = decode_with(text, '.', &number);
    if (with_point == decode_with(text, ',', &number))
        return 0;
    return with_point ? '.' : ',';
}

const char *lb_decode_number(const char *text, char mark, struct lb_number *number)
{
    static const char *const blanks[] = {"", "NA", "NaN", "N/A", "#N/A", "null"};
    *number = (struct lb_number){.value = NAN};
    for (size_t i = 0; !isdigit((unsigned char)*text) && i < LB_COUNT(blanks); i++)
        if (strcasecmp(text, blanks[i]) == 0)
            return NULL;
    if (!mark && strpbrk(text, ".,") && decode_with(text, '.', number))
        return "is ambiguous: nothing in the file shows if its mark is decimal or groups "
               "thousands; save the file with commas between fields and decimal points";
    if (decode_with(text, (char)(mark ? mark : '.'), number))
        return NULL;
    return lb_proven_mark(text) ? "has another decimal mark than the rest of the file"
                                : "is not a number from 0 up";
}
