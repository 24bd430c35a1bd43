/* The three renderings of a summary. */
#ifndef LB_REPORT_OUTPUTS_H
#define LB_REPORT_OUTPUTS_H

#include "figures/sketch.h"
#include "results/inputs.h"
#include "stats/advice.h"

void lb_write_summary_csv(const struct lb_summary *summary, const char *path);
void lb_print_table(const struct lb_summary *summary, lb_advice_list advice);
void lb_write_page(const struct lb_summary *summary, lb_advice_list advice,
                   const struct lb_inputs *inputs, const struct lb_gallery *gallery);

/* What there is to say of a cell beyond its figures: failed, starving, not drop-in. */
const char *lb_remarks(const struct lb_cell *cell);
/* "41.2M to 47.0M" */
const char *lb_rate_interval(struct lb_estimate rate);

#endif
