/* A map of tiles. One with no tile is left out; a failed write ends the program. */
#ifndef LB_FIGURES_TILES_H
#define LB_FIGURES_TILES_H

#include "reading/figures/sketch.h"

#define LB_NO_LOCK UINT32_MAX

struct lb_tile {
    size_t column, row;
    size_t lock; /* the number of the lock that it is about, or LB_NO_LOCK */
    double value;
    const char *text;
    const char *explanation; /* for a reader who points at it */
};

struct lb_map {
    struct lb_figure figure; /* if its `locks` are given, they are the columns */
    const char *x_title;
    lb_strings columns, rows;
    LB_LIST(struct lb_tile) tiles;
    size_t tile_width, tile_height;
};

/* Writes a map, which `script`, a file of plot/, colours. */
void lb_sketch_map(struct lb_gallery *gallery, const struct lb_map *map, const char *script);

#endif
