/* Writing a page, so that none of its text or pictures can become markup. */
#ifndef LB_REPORT_HTML_H
#define LB_REPORT_HTML_H

#include "base/file.h"
#include "base/text.h"

/* The text escaped, so that it is safe between tags and inside quoted attributes. */
const char *lb_html(const char *text);
/* Writes bytes in base 64, for a data: URL. Errors stay on the stream. */
void lb_write_base64(FILE *stream, const char *bytes, size_t length);
/* Writes a list of a class of plot/page.html, unless it is empty. */
void lb_write_list(FILE *page, const char *class, lb_strings items);

/* Starts `folder`/index.html from the template, or ends the program. The title is our own text. */
struct lb_output lb_begin_page(const char *folder, const char *title);
/* Ends it and puts it in its place, or ends the program. */
void lb_end_page(struct lb_output page);

#endif
