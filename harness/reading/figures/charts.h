/* Lines and bars. A chart with no point to show is left out; a failed write ends the program. */
#ifndef LB_FIGURES_CHARTS_H
#define LB_FIGURES_CHARTS_H

#include "reading/figures/sketch.h"
#include "reading/stats/estimate.h"

#define LB_READ_SHARE_AXIS "Reads (% of operations; steps evenly spaced)"

struct lb_series {
    const char *name;
    size_t lock;                /* of a line: the number that gives its colour and marker */
    struct lb_estimate *points; /* one for each label of the chart */
};

struct lb_chart {
    struct lb_figure figure;
    const char *quantity; /* "Throughput" */
    enum lb_unit unit;
    lb_strings labels;      /* along the x axis, or the rows of bars */
    const char *label_unit; /* of lines: what follows a label, such as "% reads" */
    LB_LIST(struct lb_series) series;
};

/* Adds a series whose points are all missing, and returns those. */
struct lb_estimate *lb_add_series(struct lb_chart *chart, const char *name, size_t lock);

/* "44.1M ops/s (95% interval: 41.2M to 47.0M)", or less where there is no interval. */
const char *lb_estimate_text(enum lb_unit unit, struct lb_estimate point);

/* Writes a line chart at rising `positions`, shaded right of `shade_from` unless that is NAN. */
void lb_sketch_lines(struct lb_gallery *gallery, const struct lb_chart *chart, const char *x_title,
                     const double *positions, double shade_from);
/* Writes a bar chart. Each row has the colour of its lock, and each series a fill of its own. */
void lb_sketch_bars(struct lb_gallery *gallery, const struct lb_chart *chart,
                    const size_t *row_locks);

#endif
