/* Text in the system's sans-serif font, or in another that has its characters. It is drawn as
 * shapes, in SVG too, so nothing in it can be taken for markup. */
#ifndef CLI_PLOT_TEXT_H
#define CLI_PLOT_TEXT_H

#include "cli/plot/drawing.h"

typedef struct text_style {
    double height; /* of a capital, in pixels */
    color ink;
    bool bold;
    bool upwards; /* turned a quarter, to be read from the bottom */
} text_style;

/* The width of `text`, in pixels. Control characters and bytes that are not UTF-8, which a file's
 * name may hold, stand as U+FFFD. Text longer than a phrase is cut short. */
double text_width(const char *text, const text_style *style);

/* Draws `text` with its baseline starting at `origin`. */
void text_draw(cairo_t *picture, position origin, const char *text, const text_style *style);

#endif
