/* Slices of the results that one figure can show. */
#ifndef LB_FIGURES_FACETS_H
#define LB_FIGURES_FACETS_H

#include "figures/sketch.h"
#include "stats/summary.h"

/* More of one kind would bury the page. summary.csv has the rest. */
enum { LB_MOST_OF_A_KIND = 12 };

typedef LB_LIST(const struct lb_group *) lb_facet;
typedef LB_LIST(lb_facet) lb_facets;

/* Sets of two or more scenarios that differ only in `free`, each in rising order. */
lb_facets lb_facets_along(const struct lb_summary *summary, uint32_t free);
/* An even choice of at most `most`; the gallery counts the rest. */
lb_facets lb_some_of(lb_facets facets, size_t most, struct lb_gallery *gallery);
lb_facet lb_whole_facet(const struct lb_summary *summary);

/* What the scenarios of a facet have in common. */
const char *lb_facet_title(const struct lb_summary *summary, lb_facet facet, uint32_t free);

/* The locks of a facet, best first by their mean share of each scenario's highest rate. */
lb_strings lb_locks_by_merit(const struct lb_summary *summary, lb_facet facet);
/* The name, marked if the lock is no drop-in replacement. */
const char *lb_marked_name(lb_facet facet, const char *lock);

#endif
