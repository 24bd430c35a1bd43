#include "reading/report/html.h"

#include <stdint.h>

#include "base/text.h"

const char *lb_html(const char *text)
{
    static const char special[] = "&<>\"'";
    static const char *const entities[] = {"&amp;", "&lt;", "&gt;", "&quot;", "&#39;"};
    if (!strpbrk(text, special))
        return text;
    char *escaped = LB_NEW(char, strlen(text) * strlen("&quot;") + 1);
    for (char *end = escaped; *text; text++) {
        const char *which = strchr(special, *text);
        if (which)
            end = stpcpy(end, entities[which - special]);
        else
            *end++ = *text;
    }
    return escaped;
}

void lb_write_base64(FILE *stream, const char *bytes, size_t length)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t at = 0; at < length; at += 3) {
        const size_t taken = LB_MIN(length - at, 3);
        uint32_t bits = 0;
        for (size_t i = 0; i < taken; i++)
            bits |= (uint32_t)(unsigned char)bytes[at + i] << (16 - 8 * i);
        for (size_t i = 0; i < 4; i++)
            fputc(i <= taken ? digits[bits >> (18 - 6 * i) & 63] : '=', stream);
    }
}
