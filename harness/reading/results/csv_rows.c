#include "reading/results/csv_rows.h"

#include <csv.h>

struct splitter {
    lb_csv_row_handler *handle;
    void *context;
    struct lb_csv_row csv_row;
    char *bytes; /* the fields of the row so far, each with its NUL */
    size_t used, capacity, count, room_for_fields;
    bool in_csv_row, stopped;
};

static int is_padding(unsigned char c)
{
    return c == ' ';
}

static void end_field(void *field, size_t length, void *context)
{
    struct splitter *self = context;
    if (self->used + length + 1 > self->capacity) {
        self->capacity = 2 * (self->used + length + 1);
        self->bytes = lb_pool_resize(self->bytes, self->capacity, 1);
    }
    if (length)
        memcpy(self->bytes + self->used, field, length);
    self->bytes[self->used + length] = '\0';
    self->used += length + 1;
    self->count++;
}

static void end_csv_row(LB_UNUSED int terminator, void *context)
{
    struct splitter *self = context;
    lb_strings *fields = &self->csv_row.fields;
    if (self->count > self->room_for_fields) {
        self->room_for_fields = self->count;
        fields->at = lb_pool_resize(fields->at, self->count, sizeof(*fields->at));
    }
    const char *field = self->bytes;
    for (fields->count = 0; fields->count < self->count; field += strlen(field) + 1)
        fields->at[fields->count++] = field;
    if (self->used > self->count && !self->stopped)
        self->stopped = !self->handle(&self->csv_row, self->context);
    self->used = self->count = 0;
    self->in_csv_row = false;
}

static size_t line_length(struct lb_bytes text)
{
    size_t length = 0;
    while (length < text.length && text.at[length] != '\n' && text.at[length] != '\r')
        length++;
    while (length + 1 < text.length && text.at[length] == '\r' && text.at[length + 1] == '\n')
        length++;
    return LB_MIN(length + 1, text.length);
}

size_t lb_each_csv_row(struct lb_bytes text, char delimiter, lb_csv_row_handler *handle,
                       void *context)
{
    struct splitter self = {.handle = handle, .context = context};
    struct csv_parser parser;
    if (csv_init(&parser, CSV_REPALL_NL) != 0)
        lb_out_of_memory();
    csv_set_delim(&parser, (unsigned char)delimiter);
    csv_set_space_func(&parser, is_padding);
    csv_set_blk_size(&parser, (size_t)1 << 20);
    /* Fed a line at a time, since libcsv counts no lines. */
    for (size_t line = 1; text.length > 0 && !self.stopped; line++) {
        const size_t length = line_length(text);
        if (!self.in_csv_row)
            self.csv_row.line = line;
        self.in_csv_row = true;
        if (csv_parse(&parser, text.at, length, end_field, end_csv_row, &self) != length)
            lb_out_of_memory();
        text = (struct lb_bytes){.at = text.at + length, .length = text.length - length};
    }
    self.csv_row.unterminated = true;
    (void)csv_set_opts(&parser, CSV_STRICT | CSV_STRICT_FINI); /* fails only for NULL */
    const bool unclosed = !self.stopped && csv_fini(&parser, end_field, end_csv_row, &self) != 0;
    csv_free(&parser);
    lb_pool_free(self.bytes);
    lb_pool_free(self.csv_row.fields.at);
    return unclosed ? self.csv_row.line : 0;
}
