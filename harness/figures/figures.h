/* Which figures the data calls for. Each function adds what it can. */
#ifndef LB_FIGURES_FIGURES_H
#define LB_FIGURES_FIGURES_H

#include "figures/sketch.h"
#include "results/inputs.h"
#include "stats/summary.h"

/* Numbers the locks, so that the most prominent get the most distinct looks. */
void lb_assign_styles(struct lb_gallery *gallery, const struct lb_summary *summary);

void lb_add_maps(struct lb_gallery *gallery, const struct lb_summary *summary);
/* `chosen` names the locks to draw lines for; if empty, the leaders and the baseline. */
void lb_add_curves(struct lb_gallery *gallery, const struct lb_summary *summary, lb_strings chosen);
void lb_add_close_ups(struct lb_gallery *gallery, const struct lb_summary *summary);
void lb_add_micro(struct lb_gallery *gallery, const struct lb_micro_file *file);

#endif
