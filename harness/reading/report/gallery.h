/* The figures' part of the page. plot/gallery.js makes them answer to a reader. */
#ifndef LB_REPORT_GALLERY_H
#define LB_REPORT_GALLERY_H

#include "reading/figures/sketch.h"

/* Writes the opening figures, and then the rest to choose from. Ends the program if one is gone. */
void lb_write_gallery(FILE *page, const struct lb_gallery *gallery);

#endif
