/* A row of trials.csv, and the table of its columns that the writer and the reader share. */
#ifndef LB_RESULTS_ROW_H
#define LB_RESULTS_ROW_H

#include "base/text.h"
#include "engine/worker.h"

enum { LB_FORMAT = 1 };

enum lb_status { LB_OK, LB_VIOLATION, LB_HANG, LB_CRASH, LB_SKIPPED };
/*
 * How --hold and --think were spent. Release 1.0.0 let the CPU overlap them with the lock's own
 * instructions, which hid the lock's cost. Its rows have no `work`, and are never mixed with
 * others.
 */
enum lb_work { LB_NO_WORK, LB_ORDERED_WORK, LB_OVERLAPPED_WORK };
enum lb_wait { LB_P50, LB_P99, LB_P999, LB_LONGEST, LB_WAITS };

/* NULL-terminated, in the order of the enums. */
extern const char *const lb_status_names[];
extern const char *const lb_kind_names[];
extern const char *const lb_work_names[];

/* In the next three structs, an empty number is NAN and empty text is "". */
struct lb_scenario {
    const char *host, *label, *workload, *pin, *cpus;
    double threads, read_pct, readers, writers, hold_ns, think_ns;
    enum lb_work work;
};

struct lb_measurement {
    double seconds, operations[LB_SIDES], ops_per_sec, fairness;
    double cpu_seconds, voluntary_switches, involuntary_switches;
    double wait_ns[LB_SIDES][LB_WAITS], samples[LB_SIDES];
    double core_to_core_ns;
    double writes_due; /* only if the writer is paced */
};

struct lb_row {
    struct lb_scenario scenario;
    struct lb_measurement measured;
    const char *seed, *lock, *note;
    double format, round, cpus_allowed;
    enum lb_status status;
    enum lb_kind kind;
    uint32_t source; /* which input it came from; no column */
};

typedef LB_LIST(struct lb_row) lb_rows;

enum lb_column_type { LB_TEXT, LB_DECIMAL, LB_WHOLE, LB_CHOICE };

struct lb_column {
    const char *name;
    size_t offset;
    const char *const *choices;
    enum lb_column_type type;
    bool required; /* a file without it cannot be understood */
};

/* The first LB_PLAN_COLUMNS say which trial a row is. */
enum { LB_PLAN_COLUMNS = 15, LB_COLUMNS = 40 };
extern const struct lb_column lb_columns[LB_COLUMNS];

/* The member that a column names; `qualifier` is const or nothing. */
/* NOLINTBEGIN(bugprone-macro-parentheses): two of the arguments make up a type */
#define LB_FIELD_OF(qualifier, type, row, column)                                                  \
    (*(type qualifier *)((qualifier char *)(row) + (column)->offset))
/* NOLINTEND(bugprone-macro-parentheses) */
#define LB_FIELD(type, row, column) LB_FIELD_OF(, type, row, column)

struct lb_row lb_empty_row(void);
bool lb_is_failure(enum lb_status status);
bool lb_has_roles(const struct lb_scenario *scenario);

/* Equal for equal workload, threads, mix, hold, think and pin; in the pool. */
char *lb_settings_key(const struct lb_scenario *scenario);

#endif
