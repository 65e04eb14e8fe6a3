#include "cli/plot/dots.h"

#include "cli/util/library_calls.h"

#include <math.h>

enum { SAMPLES = 3 }; /* along each side of a pixel */

/* A dot's radius, in mean spacings of the points: nearly enough to fill the panel, and more in 3-D,
 * where many points lie beneath others. */
static const double radius_in_2d = 0.52;
static const double radius_in_3d = 0.85;
/* Limits on it, in pixels. The least covers a sample, and a lone change must stay visible. */
static const double least_radius = 0.35;
static const double least_radius_of_change = 0.9;
static const double largest_radius = 5;

/* The shape of a point, in pixels: a disc, joined to its grid's cell if `cell_scale` is not 0. */
typedef struct stamp {
    double radius;
    double cell_scale;
} stamp;

static uint32_t hash_of(size_t point)
{
    const uint32_t mixed = (uint32_t)point * 0x9e3779b1U;
    return (mixed ^ mixed >> 15) * 0x85ebca6bU;
}

static double distance2(position a, position b)
{
    return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y);
}

/* Whether `point` hides `other` at a place that both reach. */
static bool covers(const view *axes, size_t point, size_t other, position place)
{
    const dataset *data = axes->data;
    if (axes->gridded) {
        const double nearer =
            distance2(view_locate(axes, other), place) - distance2(view_locate(axes, point), place);
        if (nearer != 0) {
            return nearer > 0;
        }
    }
    if (data->dim == 3 && axes->scores == NULL) {
        const double rise = data->coords[3 * point + 2] - data->coords[3 * other + 2];
        if (rise != 0) {
            return rise > 0;
        }
    }
    return hash_of(point) > hash_of(other);
}

static bool is_inside(const view *axes, const stamp *shape, position offset)
{
    return offset.x * offset.x + offset.y * offset.y <= shape->radius * shape->radius ||
           (shape->cell_scale > 0 && grid_cell_scale(&axes->cells, offset) <= shape->cell_scale);
}

/* The view leaves a margin round the points, but a large dot may still cross the frame. */
static void place_point(const dot_map *dots, size_t point, const stamp *shape, position reach)
{
    const view *axes = dots->axes;
    const int columns = SAMPLES * axes->width;
    const int rows = SAMPLES * axes->height;
    const position centre = view_locate(axes, point);
    const int left = centre.x > reach.x ? (int)(SAMPLES * (centre.x - reach.x)) : 0;
    const int top = centre.y > reach.y ? (int)(SAMPLES * (centre.y - reach.y)) : 0;
    for (int y = top; y < rows && y < SAMPLES * (centre.y + reach.y); y++) {
        for (int x = left; x < columns && x < SAMPLES * (centre.x + reach.x); x++) {
            const position place = {(x + 0.5) / SAMPLES, (y + 0.5) / SAMPLES};
            uint32_t *sample = &dots->top[(size_t)y * (size_t)columns + (size_t)x];
            if (is_inside(axes, shape, (position){place.x - centre.x, place.y - centre.y}) &&
                (*sample == 0 || covers(axes, point, *sample - 1, place))) {
                *sample = (uint32_t)point + 1;
            }
        }
    }
}

static void place_points(const dot_map *dots, const int32_t *labels, const int32_t *earlier,
                         stamp shape)
{
    const view *axes = dots->axes;
    const position cell = axes->gridded ? grid_cell_reach(&axes->cells) : (position){0, 0};
    const position reach = {fmax(shape.radius, shape.cell_scale * cell.x),
                            fmax(shape.radius, shape.cell_scale * cell.y)};
    for (size_t point = 0; point < axes->data->n; point++) {
        if (earlier == NULL || labels[point] != earlier[point]) {
            place_point(dots, point, &shape, reach);
        }
    }
}

bool dot_map_create(const view *axes, const int32_t *labels, const int32_t *earlier, dot_map *out,
                    cli_error *err)
{
    const size_t pixels = (size_t)axes->width * (size_t)axes->height;
    *out = (dot_map){axes, allocate(pixels, sizeof *out->top * SAMPLES * SAMPLES, err)};
    if (out->top == NULL) {
        return false;
    }
    const double least = earlier != NULL ? least_radius_of_change : least_radius;
    if (axes->gridded) {
        /* Cells overlap a little, or rounded coordinates would leave seams between them. */
        const double seamless = earlier != NULL ? 1 : 1 + GRID_TOLERANCE;
        place_points(out, labels, earlier, (stamp){least, seamless});
        return true;
    }
    const double spacing = sqrt((double)pixels / (double)axes->data->n);
    const double radius = spacing * (axes->data->dim == 3 ? radius_in_3d : radius_in_2d);
    place_points(out, labels, earlier,
                 (stamp){.radius = fmin(fmax(radius, least), largest_radius)});
    return true;
}

void dot_map_free(dot_map *dots)
{
    free(dots->top);
    dots->top = NULL;
}

/* The image has a pixel for each sample. Cairo averages them for a PNG, and an SVG keeps them all.
 */
void dot_map_paint(const dot_map *dots, cairo_t *picture, position corner, dot_color color_of,
                   const void *user)
{
    const uint32_t opaque = 0xff000000U;
    const int columns = SAMPLES * dots->axes->width;
    const int rows = SAMPLES * dots->axes->height;
    cairo_surface_t *image = cairo_image_surface_create(CAIRO_FORMAT_ARGB32, columns, rows);
    unsigned char *bytes = cairo_image_surface_get_data(image);
    const size_t stride = (size_t)cairo_image_surface_get_stride(image);
    for (size_t y = 0; bytes != NULL && y < (size_t)rows; y++) {
        const uint32_t *samples = dots->top + y * (size_t)columns;
        uint32_t *row = (void *)(bytes + y * stride);
        for (size_t x = 0; x < (size_t)columns; x++) {
            if (x > 0 && samples[x] == samples[x - 1]) {
                row[x] = row[x - 1];
            } else if (samples[x] != 0) {
                row[x] = opaque | color_of(user, samples[x] - 1);
            }
        }
    }
    cairo_surface_mark_dirty(image);
    cairo_save(picture);
    cairo_translate(picture, corner.x, corner.y);
    cairo_scale(picture, 1.0 / SAMPLES, 1.0 / SAMPLES);
    cairo_set_source_surface(picture, image, 0, 0);
    cairo_paint(picture);
    cairo_restore(picture);
    cairo_surface_destroy(image);
}
