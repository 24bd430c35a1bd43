#include "format/write.h"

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

static void write_field(FILE *stream, const struct lb_row *row, const struct lb_column *column)
{
    if (lb_is_text(column))
        lb_write_text(stream, LB_CONST_MEMBER(const char *, row, column));
    else if (column->type == LB_CHOICE)
        fputs(column->choices[LB_CONST_MEMBER(unsigned, row, column)], stream);
    else
        lb_write_number(stream, LB_CONST_MEMBER(double, row, column));
}

/* The header if `row` is NULL. */
static void write_line(FILE *stream, const struct lb_row *row, enum lb_column_set set)
{
    for (size_t i = 0; i < lb_column_count; i++) {
        if (set == LB_PLANNED_COLUMNS && !lb_columns[i].planned)
            continue;
        if (i > 0)
            fputc(',', stream);
        if (row)
            write_field(stream, row, &lb_columns[i]);
        else
            fputs(lb_columns[i].name, stream);
    }
    fputc('\n', stream);
}

void lb_write_header(FILE *stream, enum lb_column_set set)
{
    write_line(stream, NULL, set);
}

void lb_write_row(FILE *stream, const struct lb_row *row, enum lb_column_set set)
{
    write_line(stream, row, set);
}
