/* A picture that Cairo draws and writes as PNG or SVG, and the few shapes that plots use. Positions
 * are in pixels from the top left corner. */
#ifndef CLI_PLOT_DRAWING_H
#define CLI_PLOT_DRAWING_H

#include "cli/util/error.h"

#include <cairo.h>
#include <stdint.h>
#include <stdio.h>

/* 0xRRGGBB */
typedef uint32_t color;

#define COLOR_PAPER 0xffffffU

typedef struct position {
    double x;
    double y;
} position;

typedef enum picture_format { PICTURE_PNG, PICTURE_SVG } picture_format;

/* Starts a white picture. Cairo keeps its first failure, so nothing needs checking before
 * drawing_finish(). End with cairo_destroy() in any case. */
cairo_t *drawing_start(picture_format format, int width, int height, FILE *stream);

/* Writes the picture, in the format and to the stream that it was started with. */
bool drawing_finish(cairo_t *picture, picture_format format, FILE *stream, cli_error *err);

/* The colour `share` (0 to 1) of the way from `from` to `to`. */
color color_mix(color from, color to, double share);

void draw_with(cairo_t *picture, color ink);
void draw_rectangle(cairo_t *picture, int left, int top, int width, int height, color ink);
void draw_disc(cairo_t *picture, position centre, double radius, color ink);

/* Strokes the path made so far, with round ends. */
void draw_path(cairo_t *picture, double width, color ink);

#endif
