#include "measuring/program/idleness.h"

#include "support/clock.h"

uint64_t lb_gap_for(const struct lb_tree *tree, uint64_t least_ns)
{
    return LB_MAX(least_ns, (lb_now() - tree->news->started_at) / 8);
}

uint64_t lb_idle_ns(struct lb_idleness *idleness, const struct lb_tree *tree, uint64_t gap_ns)
{
    const double housekeeping_share = 0.02; /* of one CPU */
    const uint64_t now = lb_now();
    const uint64_t elapsed = now - LB_MAX(idleness->looked_at, tree->news->started_at);
    if (elapsed < lb_gap_for(tree, gap_ns))
        return idleness->idle_ns;
    const double cpu_seconds = lb_cpu_seconds_of(tree);
    const bool is_idle =
        cpu_seconds - idleness->cpu_seconds < housekeeping_share * (double)elapsed / 1e9;
    *idleness = (struct lb_idleness){.looked_at = now,
                                     .idle_ns = is_idle ? idleness->idle_ns + elapsed : 0,
                                     .cpu_seconds = cpu_seconds};
    return idleness->idle_ns;
}
