#include "cli/plot/view.h"

#include "cli/plot/text.h"
#include "cli/util/library_calls.h"

#include <float.h>
#include <math.h>

enum { TICK_LENGTH = 5, TICK_GAP = 8, NAME_GAP = 12, MAX_TICKS = 16 };
static const color frame_color = 0xa0a0a0;
static const text_style number_style = {.height = 12, .ink = COLOR_FAINT_TEXT};

static double plotted(const view *axes, size_t point, size_t axis)
{
    const dataset *data = axes->data;
    if (axis == 1 && axes->scores != NULL) {
        return axes->scores[point];
    }
    if (axis >= data->dim) {
        return (double)dataset_row(data, point);
    }
    const double value = data->coords[point * data->dim + axis];
    return axis == 0 && axes->wraps && value < 0 ? value + 360 : value;
}

static double range_of(const view *axes, size_t axis)
{
    return axes->high[axis] - axes->low[axis];
}

static void measure(view *axes, size_t axis)
{
    axes->low[axis] = INFINITY;
    axes->high[axis] = -INFINITY;
    for (size_t point = 0; point < axes->data->n; point++) {
        const double value = plotted(axes, point, axis);
        axes->low[axis] = value < axes->low[axis] ? value : axes->low[axis];
        axes->high[axis] = value > axes->high[axis] ? value : axes->high[axis];
    }
}

static void resize(view *axes, size_t axis, double length)
{
    const double middle = axes->low[axis] + range_of(axes, axis) / 2;
    axes->low[axis] = middle - length / 2;
    axes->high[axis] = middle + length / 2;
}

static void find_ranges(view *axes, bool lonlat)
{
    measure(axes, 0);
    if (lonlat && range_of(axes, 0) > 180) {
        view wrapped = *axes;
        wrapped.wraps = true;
        measure(&wrapped, 0);
        if (range_of(&wrapped, 0) < 180) {
            *axes = wrapped;
        }
    }
    measure(axes, 1);
    for (size_t axis = 0; axis < 2; axis++) {
        /* A range lost in rounding would have no distinct ticks. */
        const double least = fmax(fabs(axes->low[axis]) * 1e-12, sqrt(DBL_MIN));
        resize(axes, axis,
               range_of(axes, axis) > least ? 1.05 * range_of(axes, axis) : fmax(2, 4 * least));
    }
}

/* Both axes get one scale, unless they differ in kind or the data is a thin strip. */
static void choose_size(view *axes, const figure *plot)
{
    enum { STACKED_WIDTH = 1200, ROW_WIDTH = 1440, LARGEST = 780, SMALLEST = 200, NARROWEST = 380 };
    const double latitude = (axes->low[1] + axes->high[1]) / 2;
    const double squeeze = plot->lonlat ? fmax(cos(latitude * (M_PI / 180)), 0.05) : 1;
    const double natural = squeeze * range_of(axes, 0) / range_of(axes, 1);
    const bool to_scale =
        axes->scores == NULL && plot->data->dim > 1 && natural < 10 && natural > 0.1;
    const double aspect = to_scale ? natural : 1.2;
    axes->stacked = aspect > 2.2;
    const double widest =
        axes->stacked ? STACKED_WIDTH : fmin(LARGEST, ROW_WIDTH / (double)plot->panel_count);
    const double scaled_height = fmin(widest / aspect, LARGEST);
    axes->height = (int)fmax(scaled_height, SMALLEST);
    axes->width = (int)fmax(scaled_height * aspect, NARROWEST);
    resize(axes, 0, range_of(axes, 0) * axes->width / (scaled_height * aspect));
    resize(axes, 1, range_of(axes, 1) * axes->height / scaled_height);
}

static position locate(const void *axes, size_t point)
{
    return view_locate(axes, point);
}

/* Looks for a grid, and makes room for the outer halves of its outer cells. Both axes shrink alike,
 * so the cells keep their shape. */
static void fit_grid(view *axes)
{
    axes->gridded = axes->scores == NULL && axes->data->dim > 1 &&
                    grid_find(axes->data->n, locate, axes, &axes->cells);
    if (axes->gridded) {
        const position reach = grid_cell_reach(&axes->cells);
        const double growth = 1 + 2 * fmax(reach.x / axes->width, reach.y / axes->height);
        for (size_t i = 0; i < 2; i++) {
            resize(axes, i, growth * range_of(axes, i));
            axes->cells.steps[i].x /= growth;
            axes->cells.steps[i].y /= growth;
        }
    }
}

bool view_create(const figure *plot, view *out, cli_error *err)
{
    const dataset *data = plot->data;
    *out = (view){.data = data,
                  .names = {data->coord_names[0], data->dim > 1 ? data->coord_names[1] : "row"}};
    if (plot->model != NULL && data->dim != 2) {
        out->names[1] = "the model's score";
        out->scores = allocate(data->n, sizeof *out->scores, err);
        if (out->scores == NULL ||
            !succeeded(brd_model_scores(plot->model, data->coords, data->n, data->dim, out->scores),
                       err)) {
            return false;
        }
    }
    find_ranges(out, plot->lonlat);
    choose_size(out, plot);
    fit_grid(out);
    return true;
}

void view_free(view *axes)
{
    free(axes->scores);
    axes->scores = NULL;
}

position view_place(const view *axes, double x, double y)
{
    return (position){(x - axes->low[0]) / range_of(axes, 0) * axes->width,
                      (axes->high[1] - y) / range_of(axes, 1) * axes->height};
}

position view_locate(const view *axes, size_t point)
{
    return view_place(axes, plotted(axes, point, 0), plotted(axes, point, 1));
}

typedef struct tick_list {
    size_t count;
    double values[MAX_TICKS];
    phrase numbers[MAX_TICKS];
    double widest;
} tick_list;

/* The multiples of the smallest step of 1, 2 or 5 times a power of ten that is `spacing` apart. */
static void list_ticks(const view *axes, size_t axis, double spacing, tick_list *ticks)
{
    const double least = range_of(axes, axis) * spacing / (axis == 0 ? axes->width : axes->height);
    const double power = pow(10, floor(log10(least)));
    const double ratio = least / power;
    const double step = power * (ratio <= 1 ? 1 : ratio <= 2 ? 2 : ratio <= 5 ? 5 : 10);
    const double first = ceil(axes->low[axis] / step);
    ticks->widest = 0;
    for (ticks->count = 0; ticks->count < MAX_TICKS; ticks->count++) {
        const double value = (first + (double)ticks->count) * step;
        if (value > axes->high[axis]) {
            break;
        }
        const bool western = axis == 0 && axes->wraps && value > 180;
        ticks->values[ticks->count] = value;
        ticks->numbers[ticks->count] = phrase_format("%.13g", western ? value - 360 : value);
        ticks->widest =
            fmax(ticks->widest, text_width(ticks->numbers[ticks->count].text, &number_style));
    }
}

static void choose_ticks(const view *axes, size_t axis, tick_list *ticks)
{
    const double spacing = axis == 0 ? 80 : 55;
    list_ticks(axes, axis, spacing, ticks);
    if (axis == 0 && ticks->widest + 20 > spacing) {
        list_ticks(axes, axis, ticks->widest + 20, ticks);
    }
}

int view_left_margin(const view *axes)
{
    tick_list ticks;
    choose_ticks(axes, 1, &ticks);
    return (int)(TICK_GAP + ticks.widest + NAME_GAP + number_style.height);
}

static void draw_horizontal_axis(const view *axes, cairo_t *picture, position corner, bool numbered)
{
    const double bottom = corner.y + axes->height;
    const double baseline = bottom + TICK_GAP + 3 + number_style.height;
    tick_list ticks;
    choose_ticks(axes, 0, &ticks);
    for (size_t i = 0; i < ticks.count; i++) {
        const char *number = ticks.numbers[i].text;
        const double x = view_place(axes, ticks.values[i], 0).x;
        const double half = text_width(number, &number_style) / 2;
        draw_rectangle(picture, (int)(corner.x + x), (int)bottom, 1, TICK_LENGTH, frame_color);
        if (numbered && x - half > -TICK_GAP && x + half < axes->width + TICK_GAP) {
            text_draw(picture, (position){corner.x + x - half, baseline}, number, &number_style);
        }
    }
    if (numbered) {
        const double indent = (axes->width - text_width(axes->names[0], &number_style)) / 2;
        text_draw(picture, (position){corner.x + indent, baseline + NAME_GAP + number_style.height},
                  axes->names[0], &number_style);
    }
}

static void draw_vertical_axis(const view *axes, cairo_t *picture, position corner, bool numbered)
{
    tick_list ticks;
    choose_ticks(axes, 1, &ticks);
    for (size_t i = 0; i < ticks.count; i++) {
        const char *number = ticks.numbers[i].text;
        const double y = corner.y + view_place(axes, 0, ticks.values[i]).y;
        draw_rectangle(picture, (int)corner.x - TICK_LENGTH, (int)y, TICK_LENGTH, 1, frame_color);
        if (numbered) {
            const double x = corner.x - TICK_GAP - text_width(number, &number_style);
            text_draw(picture, (position){x, y + number_style.height / 2 + 1}, number,
                      &number_style);
        }
    }
    if (numbered) {
        text_style turned = number_style;
        turned.upwards = true;
        const position start = {corner.x - TICK_GAP - ticks.widest - NAME_GAP,
                                corner.y +
                                    (axes->height + text_width(axes->names[1], &turned)) / 2};
        text_draw(picture, start, axes->names[1], &turned);
    }
}

void view_draw_axes(const view *axes, cairo_t *picture, position corner, bool left, bool bottom)
{
    const int x = (int)corner.x - 1;
    const int y = (int)corner.y - 1;
    draw_rectangle(picture, x, y, axes->width + 2, 1, frame_color);
    draw_rectangle(picture, x, y + axes->height + 1, axes->width + 2, 1, frame_color);
    draw_rectangle(picture, x, y, 1, axes->height + 2, frame_color);
    draw_rectangle(picture, x + axes->width + 1, y, 1, axes->height + 2, frame_color);
    draw_horizontal_axis(axes, picture, corner, bottom);
    draw_vertical_axis(axes, picture, corner, left);
}
