/* Putting text and pictures into HTML, so that neither can become markup. */
#ifndef LB_REPORT_HTML_H
#define LB_REPORT_HTML_H

#include <stdio.h>

/* The text escaped, so that it is safe between tags and inside quoted attributes. */
const char *lb_html(const char *text);
/* Writes bytes in base 64, for a data: URL. Errors stay on the stream. */
void lb_write_base64(FILE *stream, const char *bytes, size_t length);

#endif
