/* The picture of --image under the map, whatever its resolution and coordinate system. */
#ifndef CLI_SERVE_BACKDROP_H
#define CLI_SERVE_BACKDROP_H

#include "cli/formats/gdal/crs.h"
#include "cli/formats/gdal/image.h"
#include "cli/serve/canvas.h"
#include "cli/serve/stretch.h"

/* Zeroed, there is none. */
typedef struct backdrop {
    raster_file file;
    grid_shape grid;         /* in the image's coordinate system */
    crs_transform *from_map; /* NULL if that is the map's too */
    const map_plane *plane;
    stretch **stretches; /* of each band, once it has been shown */
    double spacing;      /* of its pixels, in the plane */
    int least_zoom;      /* further out, a tile would take seconds to read, and stays empty */
} backdrop;

/* Lays the opened `file` under a map, and refuses an image that lies elsewhere. One without
 * georeferencing is taken to cover `cells` or, where that is NULL, to be counted in the points'
 * coordinates. `crs` may be NULL. */
bool backdrop_place(backdrop *image, const map_plane *plane, const char *crs,
                    const grid_shape *cells, cli_error *err);

void backdrop_close(backdrop *image);

/* Fills the canvas's colours. */
bool backdrop_draw(backdrop *image, const viewpoint *view, const size_t bands[RGB_CHANNELS],
                   canvas *tile, cli_error *err);

#endif
