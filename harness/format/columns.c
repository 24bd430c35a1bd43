#include "format/columns.h"

#include <math.h>

#define COLUMN(title, member, column_type)                                                         \
    .name = (title), .offset = offsetof(struct lb_row, member), .type = (column_type)
#define PLANNED(title, member, column_type) COLUMN(title, member, column_type), .planned = true
#define KEY(member, column_type) PLANNED(#member, scenario.member, column_type)
#define MEASURED(member, column_type) COLUMN(#member, measured.member, column_type)
#define WAIT(title, side, which) COLUMN(title, measured.wait_ns[side][which], LB_DECIMAL)

/* A new column goes before `kind`, and is never required, since older files lack it. */
const struct lb_column lb_columns[] = {
    {PLANNED("format", format, LB_WHOLE), .required = true},
    {KEY(host, LB_TEXT)},
    {KEY(label, LB_FREE_TEXT)},
    {PLANNED("seed", seed, LB_TEXT)},
    {PLANNED("lock", lock, LB_TEXT), .required = true},
    {KEY(workload, LB_TEXT), .required = true},
    {KEY(threads, LB_WHOLE), .required = true},
    {KEY(read_pct, LB_DECIMAL)},
    {KEY(readers, LB_WHOLE)},
    {KEY(writers, LB_WHOLE)},
    {KEY(hold_ns, LB_WHOLE), .required = true},
    {KEY(think_ns, LB_WHOLE), .required = true},
    {KEY(pin, LB_TEXT), .required = true},
    {PLANNED("round", round, LB_WHOLE), .required = true},
    {KEY(cpus, LB_TEXT)},
    {COLUMN("status", status, LB_CHOICE), .choices = lb_status_names, .required = true},
    {MEASURED(seconds, LB_DECIMAL)},
    {COLUMN("reads", measured.operations[LB_READ], LB_WHOLE)},
    {COLUMN("writes", measured.operations[LB_WRITE], LB_WHOLE)},
    {MEASURED(ops_per_sec, LB_DECIMAL), .required = true},
    {MEASURED(fairness, LB_DECIMAL)},
    {MEASURED(cpu_seconds, LB_DECIMAL)},
    {MEASURED(voluntary_switches, LB_WHOLE)},
    {MEASURED(involuntary_switches, LB_WHOLE)},
    {WAIT("read_p50_ns", LB_READ, LB_P50)},
    {WAIT("read_p99_ns", LB_READ, LB_P99)},
    {WAIT("read_p999_ns", LB_READ, LB_P999)},
    {WAIT("read_max_ns", LB_READ, LB_LONGEST)},
    {WAIT("write_p50_ns", LB_WRITE, LB_P50)},
    {WAIT("write_p99_ns", LB_WRITE, LB_P99)},
    {WAIT("write_p999_ns", LB_WRITE, LB_P999)},
    {WAIT("write_max_ns", LB_WRITE, LB_LONGEST)},
    {MEASURED(core_to_core_ns, LB_DECIMAL)},
    {COLUMN("read_samples", measured.samples[LB_READ], LB_WHOLE)},
    {COLUMN("write_samples", measured.samples[LB_WRITE], LB_WHOLE)},
    {COLUMN("cpus_allowed", cpus_allowed, LB_WHOLE)},
    {MEASURED(writes_due, LB_WHOLE)},
    {COLUMN("work", scenario.work, LB_CHOICE), .choices = lb_work_names},
    {MEASURED(disturbed_pct, LB_DECIMAL)},
    {COLUMN("attempts", attempts, LB_WHOLE)},
    {COLUMN("spoilt", spoilt, LB_WHOLE)},
    {COLUMN("run", run, LB_TEXT)},
    {COLUMN("command", scenario.command, LB_FREE_TEXT)},
    {COLUMN("metric", scenario.metric, LB_FREE_TEXT)},
    {COLUMN("better", scenario.better, LB_CHOICE), .choices = lb_better_names},
    {COLUMN("load", scenario.load, LB_FREE_TEXT)},
    {MEASURED(retained_bytes, LB_WHOLE)},
    {MEASURED(stall_writes, LB_WHOLE)},
    {MEASURED(stall_retired_bytes, LB_WHOLE)},
    {MEASURED(stall_freed_bytes, LB_WHOLE)},
    {COLUMN("kind", kind, LB_CHOICE), .choices = lb_kind_names},
    {COLUMN("note", note, LB_TEXT)},
};

const size_t lb_column_count = LB_COUNT(lb_columns);

bool lb_is_text(const struct lb_column *column)
{
    return column->type == LB_TEXT || column->type == LB_FREE_TEXT;
}

struct lb_row lb_empty_row(void)
{
    struct lb_row row = {0};
    for (size_t i = 0; i < lb_column_count; i++) {
        const struct lb_column *column = &lb_columns[i];
        if (lb_is_text(column))
            LB_MEMBER(const char *, &row, column) = "";
        else if (column->type != LB_CHOICE)
            LB_MEMBER(double, &row, column) = NAN;
    }
    return row;
}
