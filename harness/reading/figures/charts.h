/* The shapes of figure. One with no point to show is left out; a failed write ends the program. */
#ifndef LB_FIGURES_CHARTS_H
#define LB_FIGURES_CHARTS_H

#include "reading/figures/sketch.h"
#include "reading/stats/estimate.h"

struct lb_series {
    const char *name;
    size_t style;               /* the number that gives colour and marker */
    struct lb_estimate *points; /* one for each label of the chart */
};

struct lb_chart {
    struct lb_figure figure;
    const char *quantity; /* "Throughput" */
    enum lb_unit unit;
    lb_strings labels; /* along the x axis, or the rows of bars */
    LB_LIST(struct lb_series) series;
};

/* Adds a series whose points are all missing, and returns those. */
struct lb_estimate *lb_add_series(struct lb_chart *chart, const char *name, size_t style);

/* Writes a line chart at rising `positions`, shaded right of `shade_from` unless that is NAN. */
void lb_sketch_lines(struct lb_gallery *gallery, const struct lb_chart *chart, const char *x_title,
                     const double *positions, double shade_from);
/* Writes a bar chart. With one series, `row_styles` may give each row its own colour. */
void lb_sketch_bars(struct lb_gallery *gallery, const struct lb_chart *chart,
                    const size_t *row_styles);

struct lb_tile {
    size_t column, row;
    double value;
    const char *text;
};

struct lb_map {
    struct lb_figure figure;
    const char *x_title;
    lb_strings columns, rows;
    LB_LIST(struct lb_tile) tiles;
    size_t tile_width, tile_height;
};

/* Writes a map of tiles, which `script`, a file of plot/, colours. */
void lb_sketch_map(struct lb_gallery *gallery, const struct lb_map *map, const char *script);

#endif
