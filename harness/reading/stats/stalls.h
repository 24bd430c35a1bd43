/* What a reader that stalls does to the writers and the memory of each lock. */
#ifndef LB_STATS_STALLS_H
#define LB_STATS_STALLS_H

#include "reading/stats/summary.h"

/* From the mildest to the worst. */
enum lb_stall_effect {
    LB_STALL_UNSEEN,
    LB_WRITERS_GO_ON,
    LB_MEMORY_GROWS,
    LB_WRITERS_STOP,
    LB_STALL_EFFECTS
};

/* As in "behind a stalled reader, writers stop". */
extern const char *const lb_stall_effect_names[LB_STALL_EFFECTS];

/* The locks by effect, in the scenarios that share a workload with a stall. */
struct lb_stall_finding {
    const char *title;
    lb_strings locks[LB_STALL_EFFECTS]; /* each with a word on its memory, where there is one */
};

typedef LB_LIST(struct lb_stall_finding) lb_stall_findings;

/* The effect in one result. It is LB_STALL_UNSEEN without a stall, or without writes to watch. */
enum lb_stall_effect lb_stall_effect_in(const struct lb_result *result);
/* The worst effect on a lock in any scenario of the summary. */
enum lb_stall_effect lb_worst_stall_effect(const struct lb_summary *summary, const char *lock);
/* One finding for each workload with a stall. */
lb_stall_findings lb_find_stalls(const struct lb_summary *summary);

#endif
