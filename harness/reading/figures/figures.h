/*
 * Which figures the data calls for. Each function writes the scripts and data of those that it can
 * make, and ends the program if a file cannot be written.
 */
#ifndef LB_FIGURES_FIGURES_H
#define LB_FIGURES_FIGURES_H

#include "reading/figures/sketch.h"
#include "reading/results/micro.h"
#include "reading/stats/summary.h"

/* Numbers the locks, so that the most prominent get the most distinct looks. Call it first. */
void lb_assign_styles(struct lb_gallery *gallery, const struct lb_summary *summary);

/* The heat maps, and the maps of winners. */
void lb_add_maps(struct lb_gallery *gallery, const struct lb_summary *summary);
/* A line for each lock in `chosen` or, if that is empty, for the leaders and the baseline. */
void lb_add_curves(struct lb_gallery *gallery, const struct lb_summary *summary, lb_strings chosen);
/* The best lock and the best striped lock against the lock-free field. */
void lb_add_lock_free(struct lb_gallery *gallery, const struct lb_summary *summary);
/* Bars for single scenarios, and for those that differ only in where they ran. */
void lb_add_close_ups(struct lb_gallery *gallery, const struct lb_summary *summary);
/* Bars for each family of micro-benchmarks. */
void lb_add_micro(struct lb_gallery *gallery, const struct lb_micro_file *file);

#endif
