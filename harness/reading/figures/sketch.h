/* A figure on its way to gnuplot: NAME.gp (its values, then scripts from plot/) and NAME.dat. */
#ifndef LB_FIGURES_SKETCH_H
#define LB_FIGURES_SKETCH_H

#include <stdint.h>

#include "base/file.h"
#include "reading/stats/metrics.h"

/* In pixels: a generous guess at a character's width, and a line's height. */
enum { LB_CHARACTER = 8, LB_LINE = 18 };

/* A part of a figure that the page explains when it is pointed at. In pixels from the top left. */
struct lb_spot {
    double x, y;
    double half_width, half_height; /* 0 for a point */
    size_t lock;
    const char *text;
};

/* What a reader picks on the page to see a figure. */
struct lb_topic {
    const char *workload, *threads, *measure;
};

struct lb_figure {
    enum lb_section section;
    struct lb_topic topic;
    const char *name, *heading, *subheading;
    size_t width, height;
    bool drawn;
    /* It is the figure before it over again, but with every lock. The page swaps it in. */
    bool is_fuller;
    /*
     * Its script plots each of these locks in turn, `passes` times over. So the page can hide one.
     */
    lb_numbers locks;
    size_t passes;
    LB_LIST(struct lb_spot) spots;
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
    struct lb_figure *figure;        /* in the gallery, until the next one is begun */
    double left, top, width, height; /* of the area inside the axes */
};

/* Starts a figure's two files, or ends the program. A new name is given a number. */
struct lb_sketch lb_sketch_begin(struct lb_gallery *gallery, struct lb_figure figure,
                                 struct lb_frame frame);
/* Appends `scripts`, files of plot/ with spaces between, and closes both; or ends the program. */
void lb_sketch_end(struct lb_sketch sketch, const char *scripts);

/* Sets a variable of the script to a number. */
void lb_set_number(struct lb_sketch sketch, const char *name, double number);
/* Sets a variable to a text, quoted so that it cannot become a command. */
void lb_set_text(struct lb_sketch sketch, const char *name, const char *text);
/* Sets an array of one or more numbers. */
void lb_set_numbers(struct lb_sketch sketch, const char *name, const double *numbers, size_t count);
/* Sets an array of texts, quoted likewise. */
void lb_set_texts(struct lb_sketch sketch, const char *name, lb_strings texts);
/* Writes a line of the data file. */
void lb_add_data(struct lb_sketch sketch, const double *numbers, size_t count);

/* Pixels for the widest of some one-line labels. */
size_t lb_width_of(lb_strings labels);
/* The text as one line, cut short if it could not fit beside a figure. */
const char *lb_label(const char *text);

/* The contents of a file of plot/. A missing one ends the program. */
const char *lb_plot_file(const char *name);

#endif
