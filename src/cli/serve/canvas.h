/* A tile in the making. Drawing first settles which cell or point each pixel shows, and then gives
 * those their colours. A click is answered from the first step alone. */
#ifndef CLI_SERVE_CANVAS_H
#define CLI_SERVE_CANVAS_H

#include "cli/formats/questions.h"
#include "cli/serve/plane.h"

/* Outlines and shadows look this far beyond the tile. */
enum { CANVAS_RIM = 2, CANVAS_SIDE = TILE_SIDE + 2 * CANVAS_RIM };
enum { CANVAS_PIXELS = CANVAS_SIDE * CANVAS_SIDE };

/* Colours are 0xAARRGGBB. */
#define OPAQUE 0xff000000U

/* What a picture looks at. */
typedef struct viewpoint {
    xy corner;            /* of the tile, in pixels from the plane's origin */
    double magnification; /* pixels in the plane's unit */
    uint64_t row;         /* the place in question, which no other point hides; or NO_ROW */

    /* A cross-section has a plane of its own, whose origin is that place. */
    double reach; /* how far before and behind it points are shown; 0 for a view from above */
    double angle; /* in radians, from east towards north */
} viewpoint;

typedef struct canvas {
    uint64_t items[CANVAS_PIXELS]; /* a cell's row or a point's index; NO_ROW for nothing */
    float depths[CANVAS_PIXELS];   /* of points: the least is in front */
    uint32_t colors[CANVAS_PIXELS];
} canvas;

/* Where the middle of a canvas's pixel lies in the plane. */
static inline xy canvas_spot(const viewpoint *view, double column, double line)
{
    return (xy){(view->corner.x + column - CANVAS_RIM + 0.5) / view->magnification,
                (view->corner.y + line - CANVAS_RIM + 0.5) / view->magnification};
}

#endif
