#include "results/row.h"

#include <math.h>

const char *const lb_status_names[] = {"ok", "violation", "hang", "crash", "skipped", NULL};
const char *const lb_kind_names[] = {"drop-in", "optimistic", "copy-on-write", "none", NULL};
const char *const lb_work_names[] = {"", "ordered", "overlapped", NULL};

#define COLUMN(title, member, column_type)                                                         \
    .name = (title), .offset = offsetof(struct lb_row, member), .type = (column_type)
#define SETTING(member, column_type) COLUMN(#member, scenario.member, column_type), .required = true
#define MEASURED(member, column_type) COLUMN(#member, measured.member, column_type)
#define WAIT(title, side, which) COLUMN(title, measured.wait_ns[side][which], LB_DECIMAL)

const struct lb_column lb_columns[LB_COLUMNS] = {
    {COLUMN("format", format, LB_WHOLE), .required = true},
    {COLUMN("host", scenario.host, LB_TEXT)},
    {COLUMN("label", scenario.label, LB_TEXT)},
    {COLUMN("seed", seed, LB_TEXT)},
    {COLUMN("lock", lock, LB_TEXT), .required = true},
    {SETTING(workload, LB_TEXT)},
    {SETTING(threads, LB_WHOLE)},
    {COLUMN("read_pct", scenario.read_pct, LB_DECIMAL)},
    {COLUMN("readers", scenario.readers, LB_WHOLE)},
    {COLUMN("writers", scenario.writers, LB_WHOLE)},
    {SETTING(hold_ns, LB_WHOLE)},
    {SETTING(think_ns, LB_WHOLE)},
    {SETTING(pin, LB_TEXT)},
    {COLUMN("round", round, LB_WHOLE), .required = true},
    {COLUMN("cpus", scenario.cpus, LB_TEXT)},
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
    {COLUMN("kind", kind, LB_CHOICE), .choices = lb_kind_names},
    {COLUMN("note", note, LB_TEXT)},
};

struct lb_row lb_empty_row(void)
{
    struct lb_row row = {0};
    for (const struct lb_column *column = lb_columns; column < lb_columns + LB_COLUMNS; column++) {
        if (column->type == LB_TEXT)
            LB_FIELD(const char *, &row, column) = "";
        else if (column->type != LB_CHOICE)
            LB_FIELD(double, &row, column) = NAN;
    }
    return row;
}

bool lb_is_failure(enum lb_status status)
{
    return status != LB_OK && status != LB_SKIPPED;
}

bool lb_has_roles(const struct lb_scenario *scenario)
{
    return !isnan(scenario->readers);
}

char *lb_settings_key(const struct lb_scenario *scenario)
{
    return lb_format("%s\037%s\037%.15g %.15g %.15g %.15g %.15g %.15g", scenario->workload,
                     scenario->pin, scenario->threads, scenario->read_pct, scenario->readers,
                     scenario->writers, scenario->hold_ns, scenario->think_ns);
}
