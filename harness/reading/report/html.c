#include "reading/report/html.h"

#include <stdint.h>

#include "base/message.h"
#include "reading/figures/sketch.h"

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

void lb_write_list(FILE *page, const char *class, lb_strings items)
{
    if (!items.count)
        return;
    fprintf(page, "<ul class=\"%s\">\n", class);
    for (size_t i = 0; i < items.count; i++)
        fprintf(page, "<li>%s</li>\n", lb_html(items.at[i]));
    fputs("</ul>\n", page);
}

static const char title_slot[] = "<!--title-->";
static const char content_slot[] = "<!--content-->\n";

static const char *content_in(const char *template)
{
    const char *content = strstr(template, content_slot);
    if (!content)
        lb_die(LB_EXIT_FAILED, "the page template has lost its line <!--content-->");
    return content;
}

struct lb_output lb_begin_page(const char *folder, const char *title)
{
    const char *rest = lb_plot_file("page.html");
    const char *content = content_in(rest);
    const struct lb_output page = lb_output_open(lb_path(folder, "index.html"));
    for (const char *slot; (slot = strstr(rest, title_slot)) && slot < content;
         rest = slot + strlen(title_slot))
        fprintf(page.stream, "%.*s%s", (int)(slot - rest), rest, title);
    fprintf(page.stream, "%.*s", (int)(content - rest), rest);
    return page;
}

void lb_end_page(struct lb_output page)
{
    fputs(content_in(lb_plot_file("page.html")) + strlen(content_slot), page.stream);
    lb_output_close(page);
}
