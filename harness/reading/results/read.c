#include "reading/results/read.h"

#include <ctype.h>
#include <math.h>
#include <strings.h>

#include "base/file.h"
#include "base/json.h"
#include "base/message.h"
#include "base/wording.h"
#include "format/write.h"
#include "reading/results/csv_rows.h"
#include "reading/results/older.h"
#include "reading/results/validate.h"

enum { ABSENT = -1, FORMAT_COLUMN = 0, LINES_ABOVE_HEADER = 100 };

struct reader {
    lb_rows *rows;
    lb_strings *warnings;
    struct lb_row blank;
    const char *problem;
    size_t header_line, header_fields;
    ptrdiff_t *field_of; /* for each column, its place in a row, or ABSENT */
    char mark;           /* the decimal mark, or 0 while it is unknown */
    json_t *known_texts; /* numbers the entries of `texts`, so that rows share their strings */
    lb_strings texts;
};

/* Ignores case, padding, and spaces or hyphens for underscores. */
static bool names_column(const char *field, const char *name)
{
    for (field += strspn(field, " "); *name; field++, name++)
        if (tolower((unsigned char)*field) != *name &&
            !(*name == '_' && (*field == ' ' || *field == '-')))
            return false;
    return !field[strspn(field, " ")];
}

static bool has_column(const struct lb_csv_row *csv_row, const char *name)
{
    for (size_t i = 0; i < csv_row->fields.count; i++)
        if (names_column(csv_row->fields.at[i], name))
            return true;
    return false;
}

static bool is_header(const struct lb_csv_row *csv_row)
{
    return has_column(csv_row, "format") + has_column(csv_row, "lock") +
               has_column(csv_row, "status") + has_column(csv_row, "ops_per_sec") >=
           2;
}

static bool fail(struct reader *self, size_t line, const char *cause)
{
    if (!self->problem)
        self->problem = lb_format("%zu: %s", line, cause);
    return false;
}

static bool find_header(const struct lb_csv_row *csv_row, void *context)
{
    struct reader *self = context;
    if (!is_header(csv_row))
        return csv_row->line < LINES_ABOVE_HEADER;
    self->header_line = csv_row->line;
    self->blank.follows_header = true;
    self->header_fields = csv_row->fields.count;
    for (size_t c = 0; c < lb_column_count; c++) {
        self->field_of[c] = ABSENT;
        for (size_t i = 0; i < csv_row->fields.count; i++) {
            if (!names_column(csv_row->fields.at[i], lb_columns[c].name))
                continue;
            if (self->field_of[c] != ABSENT)
                fail(self, csv_row->line,
                     lb_format("two columns are named %s", lb_columns[c].name));
            self->field_of[c] = (ptrdiff_t)i;
        }
    }
    return false;
}

static const char *field_text(const struct reader *self, const struct lb_csv_row *csv_row,
                              size_t column)
{
    const ptrdiff_t field = self->field_of[column];
    return field == ABSENT || (size_t)field >= csv_row->fields.count ? ""
                                                                     : csv_row->fields.at[field];
}

static bool find_mark(const struct lb_csv_row *csv_row, void *context)
{
    struct reader *self = context;
    for (size_t c = 0; csv_row->line > self->header_line && !self->mark && c < lb_column_count; c++)
        if (lb_columns[c].type == LB_DECIMAL || lb_columns[c].type == LB_WHOLE)
            self->mark = lb_proven_mark(lb_trim(field_text(self, csv_row, c)));
    return !self->mark;
}

static const char *shared_text(struct reader *self, const char *text)
{
    if (*text == '\'' && lb_looks_like_formula(text))
        text++;
    const size_t number = lb_number_of(self->known_texts, text);
    if (number == self->texts.count)
        LB_PUSH(self->texts, lb_duplicate(text));
    return self->texts.at[number];
}

static const char *read_choice(const struct lb_column *column, const char *text, unsigned *choice)
{
    lb_strings choices = {0};
    for (*choice = 0; column->choices[*choice]; ++*choice)
        if (strcasecmp(text, column->choices[*choice]) == 0)
            return NULL;
    for (size_t i = 0; column->choices[i]; i++)
        if (*column->choices[i])
            LB_PUSH(choices, column->choices[i]);
    return lb_format("is not one of %s", lb_join(choices, ", "));
}

/* `rounding` gets, for each number, how far a spreadsheet's exponent form may have moved it. */
static const char *read_field(struct reader *self, const struct lb_column *column, const char *text,
                              struct lb_row *row, struct lb_row *rounding)
{
    if (lb_is_text(column)) {
        const bool as_typed = column->type == LB_FREE_TEXT;
        LB_MEMBER(const char *, row, column) = shared_text(self, as_typed ? text : lb_trim(text));
        return NULL;
    }
    text = lb_trim(text);
    if (column->type == LB_CHOICE) {
        if (!lb_is_blank(text) || column->required)
            return read_choice(column, text, &LB_MEMBER(unsigned, row, column));
        if (column->choices == lb_kind_names)
            row->kind = lb_kind_by_name(row->lock);
        return NULL;
    }
    struct lb_number number;
    const char *problem = lb_decode_number(text, self->mark, &number);
    LB_MEMBER(double, row, column) = number.value;
    LB_MEMBER(double, rounding, column) = number.rounding;
    if (!problem && column->type == LB_WHOLE && number.value > floor(number.value))
        return "is not a whole number";
    return problem;
}

/* This is looked at before the rest of a row, since a newer format may differ in all the rest. */
static const char *unknown_format(const struct reader *self, const struct lb_csv_row *csv_row)
{
    struct lb_number format;
    if (lb_decode_number(lb_trim(field_text(self, csv_row, FORMAT_COLUMN)), self->mark, &format) ||
        !(format.value > LB_FORMAT))
        return NULL;
    return lb_format("format %.15g is newer than this lockbench, which reads format %d; upgrade it",
                     format.value, LB_FORMAT);
}

static bool require_columns(struct reader *self)
{
    for (size_t c = 0; c < lb_column_count; c++)
        if (lb_columns[c].required && self->field_of[c] == ABSENT)
            return fail(self, self->header_line,
                        lb_format("the header has no column %s", lb_columns[c].name));
    return true;
}

static void warn_of_torn_row(struct reader *self, size_t line)
{
    LB_PUSH(*self->warnings, lb_format("%zu: the last row is torn and was left out", line));
}

static bool has_right_width(struct reader *self, const struct lb_csv_row *csv_row)
{
    size_t count = csv_row->fields.count;
    while (count > self->header_fields && !*csv_row->fields.at[count - 1])
        count--;
    /* Some programs drop empty fields from the end; the last one, the note, usually is. */
    const bool lacks_only_note = count + 1 == self->header_fields && !csv_row->unterminated &&
                                 self->field_of[lb_column_count - 1] == (ptrdiff_t)count;
    if (count == self->header_fields || lacks_only_note)
        return true;
    if (count > self->header_fields || !csv_row->unterminated)
        return fail(self, csv_row->line,
                    lb_format("%s, where the header has %zu", lb_counted(count, "field"),
                              self->header_fields));
    warn_of_torn_row(self, csv_row->line);
    return false;
}

static bool read_row(const struct lb_csv_row *csv_row, void *context)
{
    struct reader *self = context;
    if (csv_row->line <= self->header_line)
        return true;
    if (names_column(field_text(self, csv_row, FORMAT_COLUMN), "format")) {
        find_header(csv_row, self); /* Files joined by cat have a header each. */
        return !self->problem;
    }
    if (unknown_format(self, csv_row))
        return fail(self, csv_row->line, unknown_format(self, csv_row));
    if (!require_columns(self) || !has_right_width(self, csv_row))
        return false;
    struct lb_row row = self->blank;
    struct lb_row rounding = {0};
    for (size_t c = 0; c < lb_column_count; c++) {
        const char *text = field_text(self, csv_row, c);
        const char *problem = read_field(self, &lb_columns[c], text, &row, &rounding);
        if (problem)
            return fail(self, csv_row->line,
                        lb_format("%s '%.60s' %s", lb_columns[c].name, lb_one_line(text), problem));
    }
    const char *problem = lb_validate_row(&row, &rounding.measured);
    if (problem)
        return fail(self, csv_row->line, problem);
    lb_complete_older_row(&row);
    LB_PUSH(*self->rows, row);
    self->blank.follows_header = false;
    return true;
}

const char *lb_parse_trials(struct lb_bytes text, lb_rows *rows, lb_strings *warnings)
{
    struct reader self = {.rows = rows, .warnings = warnings, .blank = lb_empty_row()};
    self.field_of = LB_NEW(ptrdiff_t, lb_column_count);
    self.known_texts = lb_json_keep(json_object());
    self.problem = lb_decode(&text, warnings);
    if (self.problem)
        return self.problem;
    const char *delimiter = ",;\t|";
    for (; *delimiter; delimiter++) {
        (void)lb_each_csv_row(text, *delimiter, find_header, &self);
        if (self.header_line)
            break;
    }
    if (!self.header_line)
        return "1: not a trials.csv: no header with the columns format, lock and ops_per_sec";
    (void)lb_each_csv_row(text, *delimiter, find_mark, &self);
    if (!self.mark && *delimiter == ',')
        self.mark = '.';
    const size_t unclosed = self.problem ? 0 : lb_each_csv_row(text, *delimiter, read_row, &self);
    if (unclosed)
        fail(&self, unclosed, "a quote is never closed; if the row is torn, --resume mends it");
    return self.problem;
}

void lb_read_trials(const char *path, lb_rows *rows, lb_strings *warnings)
{
    size_t length;
    char *text = lb_read_input(path, &length);
    lb_strings noticed = {0};
    const char *problem =
        lb_parse_trials((struct lb_bytes){.at = text, .length = length}, rows, &noticed);
    if (problem)
        lb_die(LB_EXIT_USAGE, "%s:%s", path, problem);
    for (size_t i = 0; i < noticed.count; i++)
        LB_PUSH(*warnings, lb_format("%s:%s.", path, noticed.at[i]));
    lb_pool_free(text);
}
