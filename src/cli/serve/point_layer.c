#include "cli/serve/point_layer.h"

#include <math.h>

#include "cli/formats/details.h"
#include "cli/formats/rows.h"
#include "cli/serve/giveaways.h"
#include "cli/util/library_calls.h"

/* A dot covers at least three pixels, so these leave few gaps. */
enum { MOST_DOTS = 3 * TILE_SIDE * TILE_SIDE / 2, SAMPLED_POINTS = 4096 };
/* Heights are coloured by their range within so many spacings: about what the close-up shows. */
enum { HEIGHT_SPACINGS = 80 };

bool point_axes(const dataset *data, size_t axes[3])
{
    const bool is_named = data->height_axis >= 0 && data->dim > 2;
    axes[2] = is_named ? (size_t)data->height_axis : 2;
    axes[0] = axes[2] == 0 ? 1 : 0;
    axes[1] = data->dim == 1 ? 0 : axes[2] <= 1 ? 2 : 1;
    return is_named || data->dim == 3;
}

xy point_from_above(const double *coords, const size_t axes[2])
{
    return (xy){coords[axes[0]], axes[1] == axes[0] ? 0 : coords[axes[1]]};
}

static const double *coords_of(const point_layer *layer, size_t point)
{
    return layer->data->coords + point * layer->data->dim;
}

static xy spot_of(const point_layer *layer, size_t point)
{
    return plane_from_map(layer->plane, point_from_above(coords_of(layer, point), layer->axes));
}

double point_layer_height(const point_layer *layer, size_t point)
{
    return coords_of(layer, point)[layer->axes[2]];
}

static void fit_stretches(point_layer *layer)
{
    float sample[SAMPLED_POINTS];
    const size_t n = layer->data->n;
    for (size_t i = 0; i < SAMPLED_POINTS; i++) {
        sample[i] = layer->intensity != NULL ? layer->intensity[i * n / SAMPLED_POINTS] : 0;
    }
    stretch_fit(sample, SAMPLED_POINTS, false, &layer->intensity_scale);
    for (size_t i = 0; i < SAMPLED_POINTS; i++) {
        const uint32_t color = layer->colors != NULL ? layer->colors[i * n / SAMPLED_POINTS] : 0;
        sample[i] = (float)(color >> (i % 3 * 8) & 0xff);
    }
    stretch_fit(sample, SAMPLED_POINTS, true, &layer->color_scale);
}

bool point_layer_load(const dataset *data, uint64_t first_row, const map_plane *plane,
                      point_layer *layer, cli_error *err)
{
    *layer = (point_layer){.data = data, .first_row = first_row, .plane = plane};
    layer->has_height = point_axes(data, layer->axes);
    if (!point_index_build(data, layer->axes, &layer->index, err) ||
        !dataset_read_colors(data, &layer->colors, err) ||
        !dataset_read_intensity(data, &layer->intensity, err)) {
        return false;
    }
    if (layer->colors != NULL && colors_are_giveaways(data, layer->colors)) {
        free(layer->colors);
        layer->colors = NULL;
    }
    fit_stretches(layer);
    /* Groups often lie over one another, and only one is shown. */
    const double groups = fmax(1, (double)data->groups.count);
    const double area = layer->index.area_per_point * fabs(plane->scale.x * plane->scale.y);
    const bool has_area = isnormal(area) && data->dim > 1;
    layer->spacing = fmin(has_area ? sqrt(area * groups) : TILE_SIDE * groups / (double)data->n,
                          TILE_SIDE / 8.0);
    return true;
}

void point_layer_clear(point_layer *layer)
{
    point_index_clear(&layer->index);
    free(layer->colors);
    free(layer->intensity);
    *layer = (point_layer){0};
}

uint64_t point_layer_row(const point_layer *layer, size_t point)
{
    return layer->first_row + dataset_row(layer->data, point) - 1;
}

bool point_layer_find(const point_layer *layer, uint64_t row, size_t *point)
{
    return layer->data != NULL && row >= layer->first_row &&
           row - layer->first_row < layer->data->row_count &&
           dataset_point_in_row(layer->data, (size_t)(row - layer->first_row) + 1, point);
}

static void visit_box(const point_layer *layer, xy_box in_plane, size_t most, point_visitor visit,
                      void *user)
{
    xy_box box = EMPTY_BOX;
    box_include(&box, plane_to_map(layer->plane, in_plane.low));
    box_include(&box, plane_to_map(layer->plane, in_plane.high));
    if (layer->data->dim == 1) {
        box.low.y = box.low.x;
        box.high.y = box.high.x;
    }
    point_index_visit(&layer->index, box, most, visit, user);
}

typedef struct projection {
    const point_layer *layer;
    const viewpoint *view;
    canvas *tile;
    bool has_focus;
    size_t focus; /* the point in question, or the first */
    xy origin;    /* where that lies */
    xy direction; /* of a cross-section */
    double radius;
} projection;

/* A scan's dots hide those behind them. Flat dots meet halfway. */
static void draw_dot(const projection *how, size_t point, xy spot, double depth, bool is_on_top)
{
    const viewpoint *view = how->view;
    const bool is_flat = !how->layer->has_height && view->reach == 0;
    const double radius = how->radius;
    const xy middle = {spot.x * view->magnification - view->corner.x + CANVAS_RIM - 0.5,
                       spot.y * view->magnification - view->corner.y + CANVAS_RIM - 0.5};
    if (!(middle.x > -radius && middle.x < CANVAS_SIDE + radius && middle.y > -radius &&
          middle.y < CANVAS_SIDE + radius)) {
        return;
    }
    const int top = middle.y > radius ? (int)(middle.y - radius) : 0;
    const int left = middle.x > radius ? (int)(middle.x - radius) : 0;
    for (int line = top; line < CANVAS_SIDE && line <= middle.y + radius; line++) {
        for (int column = left; column < CANVAS_SIDE && column <= middle.x + radius; column++) {
            const xy offset = {column - middle.x, line - middle.y};
            const double squared = offset.x * offset.x + offset.y * offset.y;
            const float own = (float)(is_flat ? squared : depth);
            const int pixel = line * CANVAS_SIDE + column;
            if (squared <= radius * radius && (is_on_top || own < how->tile->depths[pixel])) {
                how->tile->depths[pixel] = own;
                how->tile->items[pixel] = point;
            }
        }
    }
}

static void draw_point(const projection *how, size_t point, bool is_on_top)
{
    const point_layer *layer = how->layer;
    const uint32_t *group_of = layer->data->group_of;
    if (group_of != NULL && group_of[point] != group_of[how->focus]) {
        return;
    }
    const xy spot = spot_of(layer, point);
    const double below =
        layer->has_height
            ? (point_layer_height(layer, how->focus) - point_layer_height(layer, point)) /
                  layer->plane->unit
            : 0;
    if (how->view->reach == 0) {
        draw_dot(how, point, spot, below, is_on_top);
        return;
    }
    const xy offset = {spot.x - how->origin.x, spot.y - how->origin.y};
    const double along = offset.x * how->direction.x + offset.y * how->direction.y;
    const double aside = fabs(offset.y * how->direction.x - offset.x * how->direction.y);
    if (aside <= how->view->reach) {
        draw_dot(how, point, (xy){along, below}, aside, is_on_top);
    }
}

static void visit_to_draw(void *how, size_t point)
{
    draw_point(how, point, false);
}

/* In pixels. From above, a scan's dots close into a surface; others stay apart. */
static double dot_radius(const point_layer *layer, const viewpoint *view)
{
    const double spacing = layer->spacing * view->magnification;
    const bool is_surface = layer->has_height && view->reach == 0;
    return is_surface ? fmin(fmax(0.9 * spacing, 1), 8)
                      : fmin(fmax(0.35 * spacing, layer->has_height ? 1.6 : 1.2),
                             layer->has_height ? 4 : 7);
}

/* The ground under a stretch of a cross-section. */
static xy_box section_footprint(const projection *how, double from, double to)
{
    xy_box box = EMPTY_BOX;
    for (int corner = 0; corner < 4; corner++) {
        const double along = corner & 1 ? from : to;
        const double aside = corner & 2 ? how->view->reach : -how->view->reach;
        box_include(&box,
                    (xy){how->origin.x + along * how->direction.x - aside * how->direction.y,
                         how->origin.y + along * how->direction.y + aside * how->direction.x});
    }
    return box;
}

void point_layer_project(const point_layer *layer, const viewpoint *view, canvas *tile)
{
    for (size_t pixel = 0; pixel < CANVAS_PIXELS; pixel++) {
        tile->items[pixel] = NO_ROW;
        tile->depths[pixel] = INFINITY;
    }
    projection how = {.layer = layer,
                      .view = view,
                      .tile = tile,
                      .direction = {cos(view->angle), -sin(view->angle)},
                      .radius = dot_radius(layer, view)};
    how.has_focus = point_layer_find(layer, view->row, &how.focus);
    how.focus = how.has_focus ? how.focus : 0;
    how.origin = spot_of(layer, how.focus);
    const xy_box box = {canvas_spot(view, -how.radius, -how.radius),
                        canvas_spot(view, CANVAS_SIDE + how.radius, CANVAS_SIDE + how.radius)};
    visit_box(layer, view->reach > 0 ? section_footprint(&how, box.low.x, box.high.x) : box,
              MOST_DOTS, visit_to_draw, &how);
    if (how.has_focus) {
        draw_point(&how, how.focus, true);
    }
}

/* How much darker a pixel is, from 0 to 1. A section fades away from its middle. From above, what
 * lies just below a neighbour is in its shadow, as in eye-dome lighting. A flat dot has a rim. */
static double shadow_at(const point_layer *layer, const viewpoint *view, const float *depth)
{
    if (view->reach > 0) {
        return 0.6 * *depth / view->reach;
    }
    if (!layer->has_height) {
        const double inner = dot_radius(layer, view) - 1.3;
        return inner > 2 && *depth > inner * inner ? 0.5 : 0;
    }
    const float neighbours[] = {depth[-1], depth[1], depth[-CANVAS_SIDE], depth[CANVAS_SIDE]};
    double drop = 0;
    for (size_t i = 0; i < sizeof neighbours / sizeof *neighbours; i++) {
        drop += *depth > neighbours[i] ? *depth - neighbours[i] : 0;
    }
    return 0.6 * drop / (drop + 6 * (layer->spacing + 1 / view->magnification));
}

void point_layer_shade(const point_layer *layer, const viewpoint *view, canvas *tile)
{
    for (size_t pixel = CANVAS_SIDE; pixel < CANVAS_PIXELS - CANVAS_SIDE; pixel++) {
        const double shadow =
            tile->items[pixel] != NO_ROW ? shadow_at(layer, view, &tile->depths[pixel]) : 0;
        const uint32_t light = shadow > 0 ? (uint32_t)(256 * (1 - shadow)) : 256;
        const uint32_t color = tile->colors[pixel];
        tile->colors[pixel] = (color & OPAQUE) | ((color & 0xff00ff) * light >> 8 & 0xff00ff) |
                              ((color & 0xff00) * light >> 8 & 0xff00);
    }
}

typedef struct height_sample {
    const point_layer *layer;
    size_t count;
    float heights[SAMPLED_POINTS];
} height_sample;

static void note_height(void *user, size_t point)
{
    height_sample *sample = user;
    sample->heights[sample->count++ % SAMPLED_POINTS] =
        (float)point_layer_height(sample->layer, point);
}

void point_layer_fit_heights(const point_layer *layer, const viewpoint *view, stretch *scale)
{
    size_t focus = 0;
    const bool has_focus = point_layer_find(layer, view->row, &focus);
    const double reach = has_focus ? HEIGHT_SPACINGS * layer->spacing : TILE_SIDE;
    const xy middle = spot_of(layer, has_focus ? focus : 0);
    const xy_box box = {{middle.x - reach, middle.y - reach}, {middle.x + reach, middle.y + reach}};
    height_sample sample = {.layer = layer};
    visit_box(layer, box, SAMPLED_POINTS, note_height, &sample);
    stretch_fit(sample.heights, sample.count < SAMPLED_POINTS ? sample.count : SAMPLED_POINTS,
                false, scale);
}
