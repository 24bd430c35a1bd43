#include "results/write.h"

#include <csv.h>
#include <math.h>

bool lb_looks_like_formula(const char *text)
{
    /* Past any apostrophes, so that text which already begins with one comes back unchanged. */
    text += strspn(text, "' ");
    return *text && strchr("=+-@\t\r", *text);
}

void lb_write_text(FILE *stream, const char *text)
{
    if (lb_looks_like_formula(text))
        text = lb_format("'%s", text);
    const size_t length = strlen(text);
    if (strpbrk(text, ",;\t\"\r\n") || (length && (*text == ' ' || text[length - 1] == ' ')))
        (void)csv_fwrite(stream, text, length);
    else
        fputs(text, stream);
}

void lb_write_number(FILE *stream, double number)
{
    if (isfinite(number))
        fprintf(stream, "%.15g", number);
}

void lb_write_header(FILE *stream, size_t columns)
{
    for (size_t i = 0; i < columns; i++)
        fprintf(stream, "%s%c", lb_columns[i].name, i + 1 < columns ? ',' : '\n');
}

void lb_write_row(FILE *stream, const struct lb_row *row, size_t columns)
{
    for (size_t i = 0; i < columns; i++) {
        const struct lb_column *column = &lb_columns[i];
        if (column->type == LB_TEXT)
            lb_write_text(stream, LB_FIELD_OF(const, const char *, row, column));
        else if (column->type == LB_CHOICE)
            fputs(column->choices[LB_FIELD_OF(const, unsigned, row, column)], stream);
        else
            lb_write_number(stream, LB_FIELD_OF(const, double, row, column));
        fputc(i + 1 < columns ? ',' : '\n', stream);
    }
}
