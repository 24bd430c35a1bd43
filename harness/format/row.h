/*
 * A row of trials.csv: one trial. In these structs an empty number is NAN, and empty text is "".
 */
#ifndef LB_FORMAT_ROW_H
#define LB_FORMAT_ROW_H

#include "core/usage.h"
#include "format/scenario.h"

enum { LB_FORMAT = 1 };

#define LB_NATIVE "native" /* the `lock` of a program that runs as it is */

enum lb_status { LB_OK, LB_VIOLATION, LB_HANG, LB_CRASH, LB_SKIPPED };
enum lb_wait { LB_P50, LB_P99, LB_P999, LB_LONGEST, LB_WAITS };

/* As written in the files: in the order of the enums, and ending with NULL. */
extern const char *const lb_status_names[];
extern const char *const lb_kind_names[];
extern const char *const lb_work_names[];
extern const char *const lb_better_names[];

struct lb_measurement {
    double seconds, operations[LB_SIDES], ops_per_sec, fairness;
    double cpu_seconds, voluntary_switches, involuntary_switches;
    double wait_ns[LB_SIDES][LB_WAITS], samples[LB_SIDES];
    double core_to_core_ns, disturbed_pct;
    double writes_due;                                           /* only if the writer is paced */
    double retained_bytes;                                       /* only if freeing is deferred */
    double stall_writes, stall_retired_bytes, stall_freed_bytes; /* only if a reader stalls */
};

struct lb_row {
    struct lb_scenario_key scenario;
    struct lb_measurement measured;
    const char *run, *seed, *lock, *note;
    double format, round, cpus_allowed, attempts;
    double spoilt; /* 1 if even the attempt that was kept was disturbed, else 0 */
    enum lb_status status;
    enum lb_kind kind;
    const char *plugin_flags; /* that `exec` needs for a raced lock, or NULL; no column */
    bool follows_header;      /* it is the first row of a file, or of one joined to it; no column */
};

typedef LB_LIST(struct lb_row) lb_rows;

/* Whether the lock is to blame for the status. A skipped trial is no failure. */
static inline bool lb_is_failure(enum lb_status status)
{
    return status != LB_OK && status != LB_SKIPPED;
}

#endif
