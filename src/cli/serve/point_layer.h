/* The points of one file as dots, from above or in a cross-section. */
#ifndef CLI_SERVE_POINT_LAYER_H
#define CLI_SERVE_POINT_LAYER_H

#include "cli/serve/canvas.h"
#include "cli/serve/point_index.h"
#include "cli/serve/stretch.h"

/* Zeroed, it is empty. */
typedef struct point_layer {
    const dataset *data;
    uint64_t first_row; /* of the file, in the whole map */
    const map_plane *plane;
    size_t axes[3];  /* across, along and up; see point_axes() */
    bool has_height; /* it is a scan */
    double spacing;  /* from a point to the next, as seen from above, in the plane */
    point_index index;
    uint32_t *colors; /* these two may be NULL */
    float *intensity;
    stretch color_scale;
    stretch intensity_scale;
} point_layer;

/* Chooses the coordinates that are drawn, and says whether the third is a height. */
bool point_axes(const dataset *data, size_t axes[3]);

/* Where coordinates lie, as seen from above. Points in one dimension lie on a line. */
xy point_from_above(const double *coords, const size_t axes[2]);

/* The data and the plane outlive the layer. Clear it after a failure too. */
bool point_layer_load(const dataset *data, uint64_t first_row, const map_plane *plane,
                      point_layer *layer, cli_error *err);

void point_layer_clear(point_layer *layer);

uint64_t point_layer_row(const point_layer *layer, size_t point);
double point_layer_height(const point_layer *layer, size_t point);
bool point_layer_find(const point_layer *layer, uint64_t row, size_t *point);

/* Fills the canvas's items and depths. With groups, it shows that of the place in question. */
void point_layer_project(const point_layer *layer, const viewpoint *view, canvas *tile);

/* Shades the colours by depth, so that shapes stand out. */
void point_layer_shade(const point_layer *layer, const viewpoint *view, canvas *tile);

/* Fits a stretch to the heights round the place in question, or without one to all. */
void point_layer_fit_heights(const point_layer *layer, const viewpoint *view, stretch *scale);

#endif
