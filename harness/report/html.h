/* Putting text and pictures into HTML, so that neither can become markup. */
#ifndef LB_REPORT_HTML_H
#define LB_REPORT_HTML_H

#include <stdio.h>

/* Safe between tags and inside quoted attributes. */
const char *lb_html(const char *text);
void lb_write_base64(FILE *stream, const char *bytes, size_t length);

#endif
