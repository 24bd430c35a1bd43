/*
 * The best lock, the best striped lock and the lock-free field, against read share. This figure
 * joins the facets whose workloads differ only in `stripes`.
 */
#include <math.h>

#include "base/json.h"
#include "reading/figures/charts.h"
#include "reading/figures/facets.h"
#include "reading/figures/figures.h"
#include "reading/stats/rank.h"
#include "support/order.h"

enum { MOST_FIGURES = 4 };
static const char stripes[] = "stripes";

struct comparison {
    const char *title;
    lb_facets facets;
    LB_LIST(double) read_shares; /* of all those facets, rising */
    struct lb_chart chart;
};

static bool is_striped(lb_facet facet)
{
    return lb_parameter_in(&facet.at[0]->key, stripes) > 1;
}

static size_t place_of(const struct comparison *comparison,
                       const struct lb_scenario_summary *scenario)
{
    size_t place = 0;
    while (place < comparison->read_shares.count &&
           comparison->read_shares.at[place] != scenario->key.read_pct)
        place++;
    return place;
}

static struct lb_estimate *add_line(struct lb_gallery *gallery, struct comparison *comparison,
                                    const char *name, const char *lock)
{
    return lb_add_series(&comparison->chart, name, lb_add_once(&gallery->locks, lock));
}

/* At each read share, the leader among the drop-in locks. Returns a sentence that names them. */
static const char *add_best_lock(struct lb_gallery *gallery, struct comparison *comparison,
                                 bool striped)
{
    const char *name = striped ? "best striped lock" : "best lock";
    const struct lb_result **best = LB_NEW(const struct lb_result *, comparison->read_shares.count);
    for (size_t f = 0; f < comparison->facets.count; f++) {
        const lb_facet facet = comparison->facets.at[f];
        for (size_t s = 0; is_striped(facet) == striped && s < facet.count; s++) {
            const struct lb_result *leader = lb_leader(facet.at[s]);
            const struct lb_result **known = &best[place_of(comparison, facet.at[s])];
            if (leader && (!*known || leader->rate.value > (*known)->rate.value))
                *known = leader;
        }
    }
    lb_strings leaders = {0};
    struct lb_estimate *points = NULL;
    for (size_t i = 0; i < comparison->read_shares.count; i++) {
        if (!best[i])
            continue;
        points = points ? points : add_line(gallery, comparison, name, name);
        points[i] = best[i]->rate;
        lb_add_once(&leaders, best[i]->lock);
    }
    return points ? lb_format(" The %s: %s.", name, lb_label(lb_join(leaders, ", "))) : "";
}

/*
 * The facet in which the lock is fastest. A whole map ignores stripes, so it gets the first: the
 * best of several would favour it by luck.
 */
static const lb_facet *fastest_facet(const struct comparison *comparison, const char *lock)
{
    const lb_facet *best = NULL;
    double best_speed = -INFINITY;
    for (size_t f = 0; f < comparison->facets.count; f++) {
        const lb_facet *facet = &comparison->facets.at[f];
        double sum = 0;
        double count = 0;
        for (size_t s = 0; s < facet->count; s++) {
            const struct lb_result *result = lb_measured_result(facet->at[s], lock);
            if (!result || !lb_needs_restructuring(result->kind) || result->disqualified)
                continue;
            if (result->kind == LB_WHOLE_MAP)
                return facet;
            sum += log(result->rate.value);
            count++;
        }
        if (count > 0 && sum / count > best_speed) {
            best = facet;
            best_speed = sum / count;
        }
    }
    return best;
}

static void add_lock_free(struct lb_gallery *gallery, struct comparison *comparison,
                          const char *lock)
{
    const lb_facet *facet = fastest_facet(comparison, lock);
    struct lb_estimate *points = NULL;
    for (size_t s = 0; facet && s < facet->count; s++) {
        const struct lb_result *result = lb_measured_result(facet->at[s], lock);
        if (!result)
            continue;
        const bool uses_stripes = is_striped(*facet) && result->kind != LB_WHOLE_MAP;
        if (!points)
            points = add_line(gallery, comparison,
                              lb_format("%s%s", lock, uses_stripes ? ", striped" : ""), lock);
        points[place_of(comparison, facet->at[s])] = result->rate;
    }
}

static bool has_lock_free(const struct lb_summary *summary, const struct comparison *comparison)
{
    for (size_t i = 0; i < summary->locks.count; i++)
        if (fastest_facet(comparison, summary->locks.at[i]))
            return true;
    return false;
}

static void sketch(struct lb_gallery *gallery, const struct lb_summary *summary,
                   struct comparison *comparison)
{
    const char *heading = "With a lock and without, against read share";
    struct lb_chart *chart = &comparison->chart;
    const size_t count = comparison->read_shares.count;
    double *positions = LB_NEW(double, count);
    qsort(comparison->read_shares.at, count, sizeof(double), lb_ascending);
    *chart =
        (struct lb_chart){.quantity = "Throughput", .unit = LB_PER_SECOND, .label_unit = "% reads"};
    for (size_t i = 0; i < count; i++) {
        positions[i] = (double)i;
        LB_PUSH(chart->labels, lb_format("%.15g", comparison->read_shares.at[i]));
    }
    const char *unstriped = add_best_lock(gallery, comparison, false);
    const char *striped = add_best_lock(gallery, comparison, true);
    for (size_t i = 0; i < summary->locks.count; i++)
        add_lock_free(gallery, comparison, summary->locks.at[i]);
    chart->figure = (struct lb_figure){
        .section = LB_LOCK_FREE,
        .topic = lb_topic_of(summary, comparison->facets.at[0], LB_ONLY(LB_MIX), heading),
        .name = "lock-free",
        .heading = heading,
        .subheading = lb_format("%s. Medians.%s%s", comparison->title, unstriped, striped)};
    lb_sketch_lines(gallery, chart, LB_READ_SHARE_AXIS, positions, NAN);
}

void lb_add_lock_free(struct lb_gallery *gallery, const struct lb_summary *summary)
{
    const lb_facets facets = lb_facets_along(summary, LB_ONLY(LB_MIX));
    LB_LIST(struct comparison) comparisons = {0};
    json_t *known = lb_json_keep(json_object());
    for (size_t f = 0; f < facets.count; f++) {
        const lb_facet *facet = &facets.at[f];
        if (lb_has_stall(&facet->at[0]->key))
            continue;
        struct lb_scenario_summary plain = *facet->at[0];
        plain.key = lb_without_parameter(plain.key, stripes);
        const struct lb_scenario_summary *only = &plain;
        const char *title =
            lb_facet_title(summary, (lb_facet){.at = &only, .count = 1}, LB_ONLY(LB_MIX));
        const size_t index = lb_number_of(known, title);
        if (index >= comparisons.count)
            LB_PUSH(comparisons, ((struct comparison){.title = title}));
        struct comparison *comparison = &comparisons.at[index];
        LB_PUSH(comparison->facets, *facet);
        for (size_t s = 0; s < facet->count; s++)
            if (place_of(comparison, facet->at[s]) == comparison->read_shares.count)
                LB_PUSH(comparison->read_shares, facet->at[s]->key.read_pct);
    }
    /* Those with stripes come first. Going backwards puts `map` and more threads next. */
    size_t wanted = 0;
    for (size_t i = 2 * comparisons.count; i-- > 0;) {
        struct comparison *comparison = &comparisons.at[i % comparisons.count];
        const bool is_first_pass = i >= comparisons.count;
        if ((comparison->facets.count > 1) == is_first_pass && comparison->read_shares.count > 1 &&
            has_lock_free(summary, comparison) && ++wanted <= MOST_FIGURES)
            sketch(gallery, summary, comparison);
    }
    gallery->left_out += wanted - LB_MIN(wanted, MOST_FIGURES);
}
