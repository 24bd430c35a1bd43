/* Having gnuplot draw the figures. */
#ifndef LB_FIGURES_GNUPLOT_H
#define LB_FIGURES_GNUPLOT_H

#include "reading/figures/sketch.h"

/* Runs gnuplot on each figure and marks those drawn. Returns NULL, or what went wrong. */
const char *lb_draw_figures(struct lb_gallery *gallery);

#endif
