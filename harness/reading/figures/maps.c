/* Everything at a glance: the heat map, and the map of winners. */
#include <math.h>

#include "base/wording.h"
#include "reading/figures/charts.h"
#include "reading/figures/facets.h"
#include "reading/figures/figures.h"
#include "reading/figures/tiles.h"
#include "reading/stats/figure.h"
#include "reading/stats/rank.h"

enum { ROWS_PER_HEAT_MAP = 40, MOST_WINNER_TILES = 400 };

static const char *explain(const char *row, const struct lb_scenario_key *key,
                           const struct lb_result *result)
{
    const char *subject = lb_format("%s, %s", lb_label(result->lock), row);
    if (result->status != LB_OK)
        return lb_format("%s: %s", subject, lb_status_names[result->status]);
    return lb_format("%s: %s; %s", subject,
                     lb_estimate_text(lb_measure_of(key).unit, lb_shown(key, result->rate)),
                     lb_verdict_names[result->standing.verdict]);
}

static struct lb_tile heat_tile(const struct lb_result *result)
{
    static const char *const short_status[] = {"ok", "wrong", "hang", "crash", "skip"};
    if (result->status != LB_OK)
        return (struct lb_tile){.value = -1, .text = short_status[result->status]};
    const double percent = 100 * result->of_best;
    return (struct lb_tile){.value = percent,
                            .text = percent < 0.5 ? "<1" : lb_format("%.0f", percent)};
}

static void sketch_heat_map(struct lb_gallery *gallery, const struct lb_summary *summary,
                            lb_facet facet, lb_strings locks)
{
    const uint32_t named = summary->varying | LB_ONLY(LB_THREADS) | LB_ONLY(LB_MIX);
    const char *common =
        lb_describe_scenario(&facet.at[0]->key, (LB_USUAL_DIMENSIONS | LB_ONLY(LB_LABEL)) & ~named);
    struct lb_map map = {
        .figure = {.section = facet.at[0] == summary->scenarios.at ? LB_OVERVIEW : LB_WINNERS,
                   .topic = {"Every scenario", "all", "The rest of the heat map"},
                   .name = "heatmap",
                   .heading = "Every lock in every scenario",
                   .subheading =
                       lb_format("%s%sSpeed in %% of the best drop-in lock, paired by round.",
                                 common, *common ? ". " : "")},
        .x_title = "",
        .tile_width = 38,
        .tile_height = 20};
    for (size_t i = 0; i < locks.count; i++) {
        LB_PUSH(map.columns, lb_marked_name(facet, locks.at[i]));
        LB_PUSH(map.figure.locks, (uint32_t)lb_position(gallery->locks, locks.at[i]));
    }
    for (size_t s = 0; s < facet.count; s++) {
        const struct lb_scenario_summary *scenario = facet.at[s];
        LB_PUSH(map.rows, lb_label(lb_describe_scenario(&scenario->key, named)));
        for (size_t i = 0; i < scenario->results.count; i++) {
            struct lb_tile tile = heat_tile(&scenario->results.at[i]);
            tile.column = lb_position(locks, scenario->results.at[i].lock);
            tile.row = s;
            tile.lock = lb_position(gallery->locks, scenario->results.at[i].lock);
            tile.explanation = explain(map.rows.at[s], &scenario->key, &scenario->results.at[i]);
            LB_PUSH(map.tiles, tile);
        }
    }
    lb_sketch_map(gallery, &map, "heatmap.gp");
}

static struct lb_tile winner_tile(const struct lb_gallery *gallery,
                                  const struct lb_scenario_summary *scenario)
{
    const struct lb_result *leader = lb_leader(scenario);
    if (!leader)
        return (struct lb_tile){.value = -1, .text = "no result"};
    const char *name = lb_label(leader->lock);
    const enum lb_verdict verdict = leader->standing.verdict;
    const size_t tied = lb_locks_judged(scenario, LB_TIED).count;
    if (verdict == LB_TIED && tied > 1)
        return (struct lb_tile){.value = -1, .text = lb_format("%s\nin a tie of %zu", name, tied)};
    if (verdict != LB_WINNER) {
        const char *remark = verdict == LB_UNDECIDED ? "undecided" : "unconfirmed";
        return (struct lb_tile){
            .value = -1,
            .text = lb_format("%s\n%s", name, verdict == LB_TIED ? "near the best" : remark)};
    }
    return (struct lb_tile){
        .value = (double)lb_position(gallery->locks, leader->lock),
        .text =
            lb_format("%s\n%s", name,
                      isnan(leader->ratio.value) ? "wins" : lb_ratio_text(leader->ratio.value))};
}

/* Columns in rising order, though not every row need have them all. */
static lb_strings read_shares(lb_facet facet)
{
    lb_strings shares = {0};
    for (double last = -1; last <= 100;) {
        double next = INFINITY;
        for (size_t s = 0; s < facet.count; s++)
            if (facet.at[s]->key.read_pct > last)
                next = fmin(next, facet.at[s]->key.read_pct);
        if (next <= 100)
            LB_PUSH(shares, lb_format("%.15g", next));
        last = next;
    }
    return shares;
}

static void sketch_winners(struct lb_gallery *gallery, const struct lb_summary *summary,
                           lb_facet facet, uint32_t free)
{
    struct lb_map map = {
        .figure = {.section = LB_WINNERS,
                   .topic = lb_topic_of(summary, facet, free, "The fastest lock"),
                   .name = "winners",
                   .heading = "The fastest drop-in lock",
                   .subheading = lb_format("%s. Ratios are to %s; grey: no single winner.",
                                           lb_facet_title(summary, facet, free),
                                           lb_label(summary->baseline))},
        .x_title = "Reads (% of operations)",
        .columns = read_shares(facet),
        .tile_height = 46};
    lb_strings lines = lb_just("in a tie of 10"); /* the widest second line */
    bool any_leader = false;
    for (size_t s = 0; s < facet.count; s++) {
        const struct lb_scenario_key *key = &facet.at[s]->key;
        struct lb_tile tile = winner_tile(gallery, facet.at[s]);
        tile.column = lb_position(map.columns, lb_format("%.15g", key->read_pct));
        tile.row = lb_add_once(&map.rows, lb_describe_scenario(key, LB_ONLY(LB_THREADS)));
        const struct lb_result *leader = lb_leader(facet.at[s]);
        tile.lock = leader ? lb_position(gallery->locks, leader->lock) : LB_NO_LOCK;
        tile.explanation =
            leader ? explain(lb_describe_scenario(key, free), key, leader) : tile.text;
        LB_PUSH(map.tiles, tile);
        LB_PUSH(lines, lb_split(tile.text, '\n').at[0]);
        any_leader |= leader != NULL;
    }
    map.tile_width = lb_width_of(lines) - 4;
    if (any_leader)
        lb_sketch_map(gallery, &map, "winners.gp");
}

void lb_add_maps(struct lb_gallery *gallery, const struct lb_summary *summary)
{
    const lb_facet all = lb_whole_facet(summary);
    if (all.count == 1 && lb_has_only_races(summary))
        return;
    const lb_strings locks = lb_locks_by_merit(summary, all);
    lb_facets pages = {0};
    for (size_t first = 0; first < all.count; first += ROWS_PER_HEAT_MAP) {
        const lb_facet page = {.at = all.at + first,
                               .count = LB_MIN(all.count - first, ROWS_PER_HEAT_MAP)};
        LB_PUSH(pages, page);
    }
    pages = lb_some_of(pages, LB_MOST_OF_A_KIND, gallery);
    for (size_t i = 0; i < pages.count; i++)
        sketch_heat_map(gallery, summary, pages.at[i],
                        lb_those_in(locks, lb_locks_by_merit(summary, pages.at[i])));

    const uint32_t free = LB_ONLY(LB_THREADS) | LB_ONLY(LB_MIX);
    const lb_facets facets = lb_some_of(lb_facets_along(summary, free), LB_MOST_OF_A_KIND, gallery);
    for (size_t i = 0; locks.count > 1 && i < facets.count; i++) {
        if (facets.at[i].count <= MOST_WINNER_TILES)
            sketch_winners(gallery, summary, facets.at[i], free);
        else
            gallery->left_out++;
    }
}
