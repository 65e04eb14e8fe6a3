/* An RGB picture in memory, with smooth-edged shapes. Positions are in pixels from the top left
 * corner, and whatever falls outside the picture is clipped. */
#ifndef CLI_PLOT_CANVAS_H
#define CLI_PLOT_CANVAS_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* 0xRRGGBB */
typedef uint32_t color;

#define COLOR_PAPER 0xffffffU

typedef struct position {
    double x;
    double y;
} position;

typedef struct canvas {
    int width;
    int height;
    uint8_t *pixels;
} canvas;

/* Makes a blank canvas; false if there is no memory. */
bool canvas_create(canvas *picture, int width, int height);
void canvas_free(canvas *picture);

/* The colour `share` (0 to 1) of the way from `from` to `to`. */
color color_mix(color from, color to, double share);

/* Covers `coverage` (0 to 1) of one pixel with `ink`. */
void canvas_blend(canvas *picture, int x, int y, color ink, double coverage);

void canvas_rectangle(canvas *picture, int left, int top, int width, int height, color ink);
void canvas_disc(canvas *picture, position centre, double radius, color ink);

/* Draws `count` segments, from ends[2 i] to ends[2 i + 1], as one shape with round caps. */
void canvas_strokes(canvas *picture, const position *ends, size_t count, double radius, color ink);

/* False if libpng or the stream failed. */
bool canvas_write_png(const canvas *picture, FILE *stream);

#endif
