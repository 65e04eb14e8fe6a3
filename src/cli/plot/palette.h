/* The colours of classes: by rank for any file, and by their meaning for LAS. */
#ifndef CLI_PLOT_PALETTE_H
#define CLI_PLOT_PALETTE_H

#include "cli/plot/drawing.h"

enum { CLASS_COLORS = 20 };

/* `rank` is below CLASS_COLORS. The first are the easiest to tell apart. */
color palette_color(size_t rank);

/* A LAS class's colour, which depends on nothing but its number, so that tiles agree. */
color las_class_color(int32_t value);

/* What the LAS standard calls a class, or NULL. */
const char *las_class_meaning(int32_t value);

#endif
