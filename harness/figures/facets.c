#include "figures/facets.h"

#include <stdlib.h>

#include "base/json.h"
#include "stats/rank.h"

static uint32_t fixed_dimensions(const struct lb_summary *summary, uint32_t free)
{
    return (summary->varying | LB_USUAL_DIMENSIONS) & ~free;
}

lb_facets lb_facets_along(const struct lb_summary *summary, uint32_t free)
{
    lb_facets all = {0};
    json_t *known = lb_json_keep(json_object());
    for (size_t g = 0; g < summary->groups.count; g++) {
        const struct lb_group *group = &summary->groups.at[g];
        if (lb_has_roles(&group->scenario) && free & (LB_ONLY(LB_THREADS) | LB_ONLY(LB_MIX)))
            continue;
        const size_t index = lb_number_of(
            known, lb_describe_scenario(&group->scenario, fixed_dimensions(summary, free)));
        if (index >= all.count)
            LB_PUSH(all, (lb_facet){0});
        LB_PUSH(all.at[index], group);
    }
    lb_facets facets = {0};
    for (size_t i = 0; i < all.count; i++)
        if (all.at[i].count > 1)
            LB_PUSH(facets, all.at[i]);
    return facets;
}

lb_facets lb_some_of(lb_facets facets, size_t most, struct lb_gallery *gallery)
{
    if (facets.count <= most)
        return facets;
    lb_facets some = {0};
    for (size_t i = 0; i < most; i++)
        LB_PUSH(some, facets.at[i * (facets.count - 1) / (most - 1)]);
    gallery->left_out += facets.count - most;
    return some;
}

lb_facet lb_whole_facet(const struct lb_summary *summary)
{
    lb_facet facet = {0};
    for (size_t g = 0; g < summary->groups.count; g++)
        LB_PUSH(facet, &summary->groups.at[g]);
    return facet;
}

const char *lb_facet_title(const struct lb_summary *summary, lb_facet facet, uint32_t free)
{
    const char *title = lb_describe_scenario(
        &facet.at[0]->scenario, fixed_dimensions(summary, free) | (LB_ONLY(LB_LABEL) & ~free));
    bool crowded = true;
    for (size_t g = 0; g < facet.count; g++)
        crowded &= lb_is_oversubscribed(facet.at[g]);
    return crowded ? lb_format("%s (more threads than CPUs)", title) : title;
}

struct merit {
    const char *lock;
    double score;
};

static int by_score(const void *left, const void *right)
{
    const struct merit *a = left;
    const struct merit *b = right;
    const int order = (a->score < b->score) - (a->score > b->score);
    return order ? order : strcmp(a->lock, b->lock);
}

lb_strings lb_locks_by_merit(const struct lb_summary *summary, lb_facet facet)
{
    struct merit *merits = LB_NEW(struct merit, summary->locks.count);
    for (size_t g = 0; g < facet.count; g++) {
        const struct lb_group *group = facet.at[g];
        const struct lb_cell *leader = lb_leader(group);
        for (const struct lb_cell *cell = group->cells.at;
             cell < group->cells.at + group->cells.count; cell++) {
            struct merit *merit = &merits[lb_position(summary->locks, cell->lock)];
            merit->lock = cell->lock;
            if (cell->kind != LB_DROP_IN)
                merit->score = cell->kind == LB_NOT_A_LOCK ? -2 : -1;
            else if (leader && cell->rate.value > 0 && !cell->disqualified)
                merit->score += cell->rate.value / leader->rate.value;
        }
    }
    size_t count = 0;
    for (size_t i = 0; i < summary->locks.count; i++)
        if (merits[i].lock)
            merits[count++] = merits[i];
    qsort(merits, count, sizeof(*merits), by_score);
    lb_strings locks = {0};
    for (size_t i = 0; i < count; i++)
        LB_PUSH(locks, merits[i].lock);
    return locks;
}

const char *lb_marked_name(lb_facet facet, const char *lock)
{
    const struct lb_cell *cell = NULL;
    for (size_t g = 0; !cell && g < facet.count; g++)
        cell = lb_find_cell(facet.at[g], lock);
    if (!cell || cell->kind == LB_DROP_IN)
        return lb_label(lock);
    return lb_format("%s (%s)", lb_label(lock),
                     cell->kind == LB_NOT_A_LOCK ? "no lock" : "not drop-in");
}
