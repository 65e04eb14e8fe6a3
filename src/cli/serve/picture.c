#include "cli/serve/picture.h"

#include <math.h>
#include <png.h>

#include "cli/plot/drawing.h"
#include "cli/util/library_calls.h"

const char *const PAINT_NAMES[PAINT_COUNT] = {"image",  "plain",  "color", "intensity",
                                              "height", "before", "after", "changes"};

#define NO_CLASS_COLOR (OPAQUE | 0xa9b0baU)
#define UNCHANGED_COLOR 0x40a9b0baU

bool picture_offers(const scene *map, paint kind)
{
    const point_layer *points = &map->points;
    switch (kind) {
    case PAINT_IMAGE:
        return map->has_image;
    case PAINT_COLOR:
        return points->colors != NULL;
    case PAINT_INTENSITY:
        return points->intensity != NULL;
    case PAINT_HEIGHT:
        return points->has_height;
    default:
        return true;
    }
}

/* A cell or a dot covers many pixels, and is coloured once. */
typedef struct shown_items {
    size_t count;
    uint32_t of_pixel[CANVAS_PIXELS];
    uint64_t items[CANVAS_PIXELS];
    uint32_t colors[CANVAS_PIXELS];
    int32_t before[CANVAS_PIXELS];
    int32_t after[CANVAS_PIXELS];
} shown_items;

static void list_items(const canvas *tile, shown_items *shown)
{
    for (size_t pixel = 0; pixel < CANVAS_PIXELS; pixel++) {
        const uint64_t item = tile->items[pixel];
        if (pixel > 0 && item == tile->items[pixel - 1]) {
            shown->of_pixel[pixel] = shown->of_pixel[pixel - 1];
        } else if (pixel >= CANVAS_SIDE && item == tile->items[pixel - CANVAS_SIDE]) {
            shown->of_pixel[pixel] = shown->of_pixel[pixel - CANVAS_SIDE];
        } else if (item != NO_ROW) {
            shown->of_pixel[pixel] = (uint32_t)shown->count;
            shown->items[shown->count++] = item;
        }
    }
}

static bool color_by_class(scene *map, const picture_order *order, shown_items *shown,
                           cli_error *err)
{
    const bool is_mended =
        order->paint != PAINT_BEFORE && order->view.magnification >= exp2(map->mended_zoom);
    for (size_t i = 0; i < shown->count; i++) {
        shown->items[i] = scene_item_row(map, shown->items[i]);
    }
    if (shown->count > 0 && !session_labels(map->asking, shown->items, shown->count, shown->before,
                                            is_mended ? shown->after : NULL, err)) {
        return false;
    }
    const class_list *classes = session_classes(map->asking);
    for (size_t i = 0; i < shown->count; i++) {
        const int32_t label = is_mended ? shown->after[i] : shown->before[i];
        if (label == BRD_UNLABELED) {
            shown->colors[i] = map->source.grid != NULL ? 0 : NO_CLASS_COLOR;
        } else if (order->paint == PAINT_CHANGES && is_mended && label == shown->before[i]) {
            shown->colors[i] = UNCHANGED_COLOR;
        } else {
            shown->colors[i] = OPAQUE | class_color(classes, label);
        }
    }
    return true;
}

/* From dark blue through green to yellow, ever lighter, so that it reads without colour vision. */
static uint32_t height_color(uint8_t level)
{
    static const color STOPS[] = {0x4653a8, 0x2f86b5, 0x35b39a, 0x9ad65c, 0xfdf07a};
    const double stop = level * 4 / 256.0;
    return color_mix(STOPS[(size_t)stop], STOPS[(size_t)stop + 1], stop - floor(stop));
}

static uint32_t measured_color(const point_layer *points, paint kind, const stretch *heights,
                               size_t point)
{
    if (kind == PAINT_HEIGHT) {
        return height_color(stretch_level(heights, (float)point_layer_height(points, point)));
    }
    if (kind == PAINT_INTENSITY && points->intensity != NULL) {
        /* The weakest return must still show on the dark ground. */
        const uint8_t level = stretch_level(&points->intensity_scale, points->intensity[point]);
        return color_mix(0x3c3c3c, 0xffffff, level / 255.0);
    }
    if (kind != PAINT_COLOR || points->colors == NULL) {
        return NO_CLASS_COLOR;
    }
    uint32_t stretched = 0;
    for (int shift = 0; shift < 24; shift += 8) {
        const float value = (float)(points->colors[point] >> shift & 0xff);
        stretched |= (uint32_t)stretch_level(&points->color_scale, value) << shift;
    }
    return color_mix(stretched, 0xffffff, 0.15); /* black must show too */
}

static void color_by_measure(const scene *map, const picture_order *order, shown_items *shown)
{
    stretch heights = {0};
    if (order->paint == PAINT_HEIGHT && shown->count > 0) {
        point_layer_fit_heights(&map->points, &order->view, &heights);
    }
    for (size_t i = 0; i < shown->count; i++) {
        shown->colors[i] =
            OPAQUE | measured_color(&map->points, order->paint, &heights, (size_t)shown->items[i]);
    }
}

/* Keeps the pixels beside another colour. Small cells get a thinner line. */
static void keep_outlines(canvas *tile, double cell_pixels, uint32_t *filled)
{
    const size_t across = cell_pixels >= 8 ? CANVAS_RIM : 1;
    const size_t down = across * CANVAS_SIDE;
    memcpy(filled, tile->colors, sizeof tile->colors);
    for (size_t pixel = down + across; pixel < CANVAS_PIXELS - down - across; pixel++) {
        const uint32_t own = filled[pixel];
        const bool is_inside =
            filled[pixel - down - across] == own && filled[pixel - down + across] == own &&
            filled[pixel + down - across] == own && filled[pixel + down + across] == own;
        tile->colors[pixel] = is_inside || own == UNCHANGED_COLOR ? 0 : own;
    }
}

static bool draw_map(scene *map, const picture_order *order, canvas *tile, cli_error *err)
{
    shown_items *shown = allocate(1, sizeof *shown, err);
    bool done = shown != NULL && scene_project(map, &order->view, tile, err);
    if (done) {
        list_items(tile, shown);
        if (order->paint >= PAINT_BEFORE) {
            done = color_by_class(map, order, shown, err);
        } else {
            color_by_measure(map, order, shown);
        }
    }
    for (size_t pixel = 0; done && pixel < CANVAS_PIXELS; pixel++) {
        tile->colors[pixel] =
            tile->items[pixel] != NO_ROW ? shown->colors[shown->of_pixel[pixel]] : 0;
    }
    if (done && map->source.grid == NULL) {
        point_layer_shade(&map->points, &order->view, tile);
    } else if (done && order->is_outlined) {
        keep_outlines(tile, map->spacing * order->view.magnification, shown->colors);
    }
    free(shown);
    return done;
}

/* Cairo's writer compresses hard, which takes several times as long as drawing the tile. */
static bool write_png(const canvas *tile, FILE *stream, cli_error *err)
{
    png_image picture = {.version = PNG_IMAGE_VERSION,
                         .width = TILE_SIDE,
                         .height = TILE_SIDE,
                         .format = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? PNG_FORMAT_BGRA
                                                                             : PNG_FORMAT_ARGB,
                         .flags = PNG_IMAGE_FLAG_FAST};
    const uint32_t *first = tile->colors + CANVAS_RIM * CANVAS_SIDE + CANVAS_RIM;
    return png_image_write_to_stdio(&picture, stream, 0, first, CANVAS_SIDE * sizeof *first,
                                    NULL) ||
           FAIL(err, "cannot make a PNG: %s", picture.message);
}

bool picture_draw(scene *map, const picture_order *order, FILE *stream, cli_error *err)
{
    canvas *tile = allocate(1, sizeof *tile, err);
    const bool done = tile != NULL &&
                      (order->paint == PAINT_IMAGE
                           ? backdrop_draw(&map->image, &order->view, order->bands, tile, err)
                           : draw_map(map, order, tile, err)) &&
                      write_png(tile, stream, err);
    free(tile);
    return done;
}
