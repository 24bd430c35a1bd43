/* A facet is a list of scenarios that one figure can show. */
#ifndef LB_FIGURES_FACETS_H
#define LB_FIGURES_FACETS_H

#include "reading/figures/sketch.h"
#include "reading/stats/summary.h"

/* More figures of one kind would bury the page. summary.csv has the rest. */
enum { LB_MOST_OF_A_KIND = 12 };

typedef lb_scenarios lb_facet;
typedef LB_LIST(lb_facet) lb_facets;

/* Sets of two or more scenarios that differ only in the dimensions `free`, in rising order. */
lb_facets lb_facets_along(const struct lb_summary *summary, uint32_t free);
/* At most `most` of the facets, evenly spread. The gallery counts the rest as left out. */
lb_facets lb_some_of(lb_facets facets, size_t most, struct lb_gallery *gallery);
/* All scenarios as one facet. */
lb_facet lb_whole_facet(const struct lb_summary *summary);

/* What the scenarios of a facet have in common. */
const char *lb_facet_title(const struct lb_summary *summary, lb_facet facet, uint32_t free);

/* Where the page files a figure of that facet and measure. */
struct lb_topic lb_topic_of(const struct lb_summary *summary, lb_facet facet, uint32_t free,
                            const char *measure);

/* The locks of a facet, best first by their mean share of each scenario's highest rate. */
lb_strings lb_locks_by_merit(const struct lb_summary *summary, lb_facet facet);
/* The name, marked if the lock is no drop-in replacement. */
const char *lb_marked_name(lb_facet facet, const char *lock);

#endif
