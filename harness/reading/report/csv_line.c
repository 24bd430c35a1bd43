#include "reading/report/csv_line.h"

#include <math.h>

#include "format/write.h"

/* Starts a field, and returns whether it is to hold the value. */
static bool begin_field(struct lb_csv_line *line, const char *column)
{
    if (line->is_begun)
        fputc(',', line->stream);
    line->is_begun = true;
    if (line->is_header)
        fputs(column, line->stream);
    return !line->is_header;
}

void lb_text_field(struct lb_csv_line *line, const char *column, const char *value)
{
    if (begin_field(line, column))
        lb_write_text(line->stream, value);
}

void lb_exact_field(struct lb_csv_line *line, const char *column, double value)
{
    if (begin_field(line, column))
        lb_write_number(line->stream, value);
}

void lb_rounded_field(struct lb_csv_line *line, const char *column, double value)
{
    const double scale = value > 0 ? pow(10, 6 - ceil(log10(value))) : 1;
    lb_exact_field(line, column, scale > 1 ? round(value * scale) / scale : round(value));
}
