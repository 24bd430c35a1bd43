/* The reader of trials.csv: what it accepts can be summarised, and survives being written again. */
#include <stdlib.h>

#include "base/json.h"
#include "format/write.h"
#include "reading/results/read.h"
#include "reading/stats/advice.h"
#include "reading/stats/summarise.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void write_and_read_again(lb_rows rows)
{
    char *text = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&text, &length);
    if (!stream)
        abort();
    lb_write_header(stream, LB_ALL_COLUMNS);
    for (size_t i = 0; i < rows.count; i++)
        lb_write_row(stream, &rows.at[i], LB_ALL_COLUMNS);
    lb_rows again = {0};
    if (fclose(stream) != 0 ||
        lb_parse_trials((struct lb_bytes){text, length}, &again, &(lb_strings){0}) ||
        again.count != rows.count)
        abort();
    for (size_t i = 0; i < rows.count; i++)
        if (!lb_equal(rows.at[i].scenario.label, again.at[i].scenario.label))
            abort();
    free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    lb_rows rows = {0};
    if (!lb_parse_trials((struct lb_bytes){(const char *)data, size}, &rows, &(lb_strings){0})) {
        struct lb_summary summary = lb_summarise(rows, "pthread", 5);
        (void)lb_advise(&summary);
        write_and_read_again(rows);
    }
    lb_json_release_all();
    lb_pool_free_all();
    return 0;
}
