/* Draws a tile of the scene, as PNG. */
#ifndef CLI_SERVE_PICTURE_H
#define CLI_SERVE_PICTURE_H

#include "cli/serve/scene.h"

typedef enum paint {
    PAINT_IMAGE,
    PAINT_PLAIN,
    PAINT_COLOR,
    PAINT_INTENSITY,
    PAINT_HEIGHT,
    PAINT_BEFORE, /* this and those after it show classes */
    PAINT_AFTER,
    PAINT_CHANGES,
    PAINT_COUNT
} paint;

/* As the page calls them. */
extern const char *const PAINT_NAMES[PAINT_COUNT];

typedef struct picture_order {
    viewpoint view;
    paint paint;
    bool is_outlined;           /* only the borders of the classes */
    size_t bands[RGB_CHANNELS]; /* of the image */
} picture_order;

/* Whether the scene has what this paint needs. */
bool picture_offers(const scene *map, paint kind);

bool picture_draw(scene *map, const picture_order *order, FILE *stream, cli_error *err);

#endif
