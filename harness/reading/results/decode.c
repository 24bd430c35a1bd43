#include "reading/results/decode.h"

#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <strings.h>

enum { MOST_GROWTH = 3 }; /* bytes of UTF-8 for each byte converted */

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

/* Appends `text` as UTF-8 at *to, which has room. False, having done what it could, if invalid. */
static bool convert(iconv_t converter, struct lb_bytes text, char **to)
{
    size_t room = MOST_GROWTH * text.length;
    /* iconv only reads its input, but is not declared so. */
    union {
        const char *given;
        char *taken;
    } from = {.given = text.at};
    return iconv(converter, &from.taken, &text.length, to, &room) != (size_t)-1;
}

static bool is_utf8(struct lb_bytes text)
{
    return lb_utf8_prefix(text.at, text.length) == text.length;
}

static struct lb_bytes first_line(struct lb_bytes text)
{
    const char *end = memchr(text.at, '\n', text.length);
    return (struct lb_bytes){.at = text.at,
                             .length = end ? (size_t)(end - text.at) + 1 : text.length};
}

/* With `sparing`, lines that are UTF-8 stay as they are, since files may have been joined. */
static const char *recode(struct lb_bytes *text, const char *encoding, bool sparing)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return lb_format("1: cannot convert from %s: %s", encoding, strerror(errno));
    char *converted = LB_NEW(char, MOST_GROWTH * text->length + 1);
    char *to = converted;
    bool valid = true;
    for (struct lb_bytes rest = *text; valid && rest.length > 0;) {
        const struct lb_bytes piece = sparing ? first_line(rest) : rest;
        if (sparing && is_utf8(piece))
            to = mempcpy(to, piece.at, piece.length);
        else
            valid = convert(converter, piece, &to);
        rest =
            (struct lb_bytes){.at = rest.at + piece.length, .length = rest.length - piece.length};
    }
    (void)iconv_close(converter); /* fails only for a bad handle */
    *text = (struct lb_bytes){.at = converted, .length = (size_t)(to - converted)};
    if (valid)
        return NULL;
    return lb_format("%zu: not valid %s%s; save the file as CSV in UTF-8",
                     line_at(text->at, text->length), sparing ? "UTF-8 or " : "", encoding);
}

const char *lb_decode(struct lb_bytes *text, lb_strings *warnings)
{
    const char *encoding = wide_encoding(*text);
    const char *problem = encoding ? recode(text, encoding, false) : NULL;
    if (problem)
        return problem;
    while (starts_with(*text, "\xef\xbb\xbf", 3))
        *text = (struct lb_bytes){.at = text->at + 3, .length = text->length - 3};
    if (text->length > 0 && text->at[text->length - 1] == '\x1a') /* DOS's end of file */
        text->length--;
    const size_t before_nul = strnlen(text->at, text->length);
    if (before_nul < text->length)
        return lb_format("%zu: byte 0x00 is not text; save the file as CSV in UTF-8",
                         line_at(text->at, before_nul));
    const size_t valid = lb_utf8_prefix(text->at, text->length);
    if (valid == text->length)
        return NULL;
    LB_PUSH(*warnings, lb_format("%zu: byte 0x%02x is not UTF-8, so such lines were read as "
                                 "Windows-1252, a guess. If a label looks wrong, save the file as "
                                 "CSV in UTF-8",
                                 line_at(text->at, valid), (unsigned char)text->at[valid]));
    return recode(text, "Windows-1252", true);
}

bool lb_is_blank(const char *text)
{
    static const char *const blanks[] = {"", "NA", "NaN", "N/A", "#N/A", "null"};
    for (size_t i = 0; !isdigit((unsigned char)*text) && i < LB_COUNT(blanks); i++)
        if (strcasecmp(text, blanks[i]) == 0)
            return true;
    return false;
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
    *number = (struct lb_number){.value = NAN};
    if (lb_is_blank(text))
        return NULL;
    if (!mark && strpbrk(text, ".,") && decode_with(text, '.', number))
        return "is ambiguous: nothing in the file shows if its mark is decimal or groups "
               "thousands; save the file with commas between fields and decimal points";
    if (decode_with(text, (char)(mark ? mark : '.'), number))
        return NULL;
    return lb_proven_mark(text) ? "has another decimal mark than the rest of the file"
                                : "is not a number from 0 up";
}
