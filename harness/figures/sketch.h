/* A figure on its way to gnuplot: NAME.gp (its values, then scripts from plot/) and NAME.dat. */
#ifndef LB_FIGURES_SKETCH_H
#define LB_FIGURES_SKETCH_H

#include <stdint.h>

#include "base/file.h"
#include "base/text.h"

/* In pixels: a generous guess at a character's width, and a line's height. */
enum { LB_CHARACTER = 8, LB_LINE = 18 };

/* The page's sections, in order. */
enum lb_section {
    LB_OVERVIEW,
    LB_THROUGHPUT,
    LB_STARVATION,
    LB_LATENCY,
    LB_COST,
    LB_SIDE_BY_SIDE,
    LB_MICRO,
    LB_SECTIONS
};

struct lb_figure {
    enum lb_section section;
    const char *name, *heading, *subheading;
    size_t width;
    bool drawn;
};

struct lb_gallery {
    const char *folder;
    const char *formats; /* space-separated, svg first */
    lb_strings locks;    /* a lock's position is its number, for colour and marker */
    LB_LIST(struct lb_figure) figures;
    size_t left_out; /* figures not made, for there being too many of their kind */
};

/* The area inside the axes, and the room around it. The headings get their room on top. */
struct lb_frame {
    size_t width, height, left, right, top, bottom;
};

struct lb_sketch {
    struct lb_output script, data;
};

/* `figure.name` is the stem: a number is added. */
struct lb_sketch lb_sketch_begin(struct lb_gallery *gallery, struct lb_figure figure,
                                 struct lb_frame frame);
/* `scripts` names files of plot/, space-separated. */
void lb_sketch_end(struct lb_sketch sketch, const char *scripts);

void lb_set_number(struct lb_sketch sketch, const char *name, double number);
void lb_set_text(struct lb_sketch sketch, const char *name, const char *text);
void lb_set_numbers(struct lb_sketch sketch, const char *name, const double *numbers, size_t count);
void lb_set_texts(struct lb_sketch sketch, const char *name, lb_strings texts);
void lb_add_data(struct lb_sketch sketch, const double *numbers, size_t count);

/* Pixels for the widest of some one-line labels. */
size_t lb_width_of(lb_strings labels);
/* One line, cut short if it could not fit beside a figure. */
const char *lb_label(const char *text);

/* A file of plot/. A missing one ends the program. */
const char *lb_plot_file(const char *name);

#endif
