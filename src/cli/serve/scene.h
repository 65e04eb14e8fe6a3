/* All that the page can show of a map: its cells or points, and the image under them. */
#ifndef CLI_SERVE_SCENE_H
#define CLI_SERVE_SCENE_H

#include "cli/answers/session.h"
#include "cli/serve/backdrop.h"
#include "cli/serve/point_layer.h"

/* The map as a command holds it. */
typedef struct scene_source {
    const dataset *about;   /* its names and coordinate system; and its points, if it is one file */
    const grid_shape *grid; /* NULL for points */
    bool in_degrees;
    bool is_mosaic; /* the grid is of several files, whose rows run on from one to the next */

    /* For a survey of several files: their bounds, and a way to the file that has a row, which
     * lasts until the next call. */
    xy_box bounds;
    bool (*read_tile)(void *user, uint64_t row, const dataset **data, uint64_t *first_row,
                      cli_error *err);
    void *user;
} scene_source;

typedef struct scene {
    session *asking;
    scene_source source;
    map_plane plane;
    double metres;   /* in the plane's unit; 0 if that is not known */
    double spacing;  /* of cells or points, in the plane */
    int mended_zoom; /* further out, a tile has too many cells to mend at once, and shows the input
                      */
    point_layer points;
    backdrop image;
    bool has_image;
    crs_transform *to_lonlat; /* or NULL */
} scene;

/* `image_path` may be NULL. The scene must not move, and is closed after a failure too. */
bool scene_open(session *asking, const scene_source *source, const char *image_path, scene *map,
                cli_error *err);

void scene_close(scene *map);

/* Makes sure that the points of that row's file are the ones in hand. NO_ROW keeps any. */
bool scene_turn_to(scene *map, uint64_t row, cli_error *err);

/* Fills the canvas's items. */
bool scene_project(scene *map, const viewpoint *view, canvas *tile, cli_error *err);

/* NO_ROW for a cell between the files of a mosaic. */
uint64_t scene_item_row(const scene *map, uint64_t item);

/* The row that a click on the tile's first pixel means; NO_ROW if nothing is near. */
bool scene_pick(scene *map, viewpoint view, uint64_t *row, cli_error *err);

/* Where a place lies in the plane. */
xy scene_spot(const scene *map, const map_place *where);

#endif
