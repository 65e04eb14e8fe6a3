/* A small sans-serif font of pen strokes, so that plots need no font file. It has the printable
 * ASCII characters; accented Latin letters lose their accent, and any other character is a box. */
#ifndef CLI_PLOT_FONT_H
#define CLI_PLOT_FONT_H

#include "cli/plot/canvas.h"

typedef struct text_style {
    double height; /* of a capital, in pixels */
    color ink;
    bool bold;
    bool upwards; /* turned a quarter, to be read from the bottom */
} text_style;

/* The width of UTF-8 `text`, in pixels. */
double font_width(const char *text, const text_style *style);

/* Draws `text` with its baseline starting at `origin`. */
void font_draw(canvas *picture, position origin, const char *text, const text_style *style);

#endif
