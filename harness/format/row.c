#include "format/row.h"

const char *const lb_status_names[] = {"ok", "violation", "hang", "crash", "skipped", NULL};
const char *const lb_kind_names[] = {"drop-in", "optimistic", "copy-on-write", "none", "left-right",
                                     "map",     NULL};
const char *const lb_work_names[] = {"", "ordered", "overlapped", NULL};
const char *const lb_better_names[] = {"", "lower", NULL};
