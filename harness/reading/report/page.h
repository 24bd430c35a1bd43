/* index.html: plot/page.html with the content filled in and the figures embedded. */
#ifndef LB_REPORT_PAGE_H
#define LB_REPORT_PAGE_H

#include "reading/figures/sketch.h"
#include "reading/results/inputs.h"
#include "reading/stats/overview.h"

/* Writes the page into the gallery's folder, or ends the program. */
void lb_write_page(const struct lb_summary *summary, lb_advice_list advice,
                   const struct lb_overview *overview, const struct lb_inputs *inputs,
                   const struct lb_gallery *gallery);

#endif
