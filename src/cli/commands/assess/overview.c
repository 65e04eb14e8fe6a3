#include "cli/commands/assess/overview.h"

#include "cli/plot/dots.h"
#include "cli/report/label_counts.h"
#include "cli/util/library_calls.h"

/* About the pixels along a side of the picture. */
enum { MOST_A_SIDE = 800 };

bool overview_create(const whole_map *map, audit_overview *out, cli_error *err)
{
    static char unnamed[] = "";
    static char *axis_names[] = {unnamed, unnamed};
    const grid_shape *cells = &map->grid;
    *out = (audit_overview){.kept = {.dim = 2, .coord_names = axis_names, .grid = *cells}};
    out->kept.is_raster = map->is_grid;
    if (map->is_grid) {
        out->step = 1 + (cells->rows > cells->columns ? cells->rows : cells->columns) / MOST_A_SIDE;
        out->capacity = (size_t)((1 + cells->rows / out->step) * (1 + cells->columns / out->step));
    } else {
        out->step = 1 + map->row_count / ((uint64_t)MOST_A_SIDE * MOST_A_SIDE);
        out->capacity = (size_t)(1 + map->row_count / out->step);
    }
    return (out->kept.coords = allocate(2 * out->capacity, sizeof(double), err)) != NULL &&
           (out->kept.labels = allocate(out->capacity, sizeof(int32_t), err)) != NULL;
}

void overview_free(audit_overview *overview)
{
    free(overview->kept.coords);
    free(overview->kept.labels);
}

void overview_add(audit_overview *overview, const map_window *window, size_t point, uint64_t number,
                  const int32_t *labels, size_t count)
{
    dataset *kept = &overview->kept;
    const uint64_t step = overview->step;
    const uint64_t line = kept->is_raster ? number / kept->grid.columns : 0;
    const uint64_t first = kept->is_raster ? number % kept->grid.columns : number;
    if (step == 0 || line % step != 0) {
        return;
    }
    const double *t = kept->grid.transform;
    for (size_t i = (size_t)((step - first % step) % step); i < count; i += (size_t)step) {
        if (labels[i] == BRD_UNLABELED || kept->n == overview->capacity) {
            continue;
        }
        double *xy = kept->coords + 2 * kept->n;
        if (kept->is_raster) {
            const double across = (double)(first + i) + 0.5;
            const double down = (double)line + 0.5;
            xy[0] = t[0] + across * t[1] + down * t[2];
            xy[1] = t[3] + across * t[4] + down * t[5];
        } else {
            const size_t dim = window->points->dim;
            xy[0] = window->coords[(point + i) * dim];
            xy[1] = dim > 1 ? window->coords[(point + i) * dim + 1] : 0;
        }
        kept->labels[kept->n++] = labels[i];
    }
}

typedef struct class_colors {
    const class_list *classes;
    const int32_t *labels;
    color of_slot[SLOT_COUNT];
} class_colors;

static color color_of_point(const void *user, size_t point)
{
    const class_colors *colors = user;
    return colors->of_slot[class_slot(colors->classes, colors->labels[point])];
}

static bool paint(const dot_map *dots, const class_list *classes, map_picture *picture,
                  cli_error *err)
{
    class_colors colors = {.classes = classes, .labels = dots->axes->data->labels};
    for (size_t slot = 0; slot < classes->count; slot++) {
        colors.of_slot[slot] = class_color(classes, classes->values[slot]);
    }
    FILE *stream = open_memstream(&picture->png, &picture->png_size);
    if (stream == NULL) {
        return FAIL_MEMORY(err);
    }
    cairo_t *drawing = drawing_start(PICTURE_PNG, picture->width, picture->height, stream);
    dot_map_paint(dots, drawing, (position){0, 0}, color_of_point, &colors);
    const bool done = drawing_finish(drawing, PICTURE_PNG, stream, err);
    cairo_destroy(drawing);
    return fclose(stream) == 0 ? done : FAIL_MEMORY(err);
}

bool overview_draw(const audit_overview *overview, const class_list *classes, bool in_degrees,
                   map_picture *picture, cli_error *err)
{
    if (overview->kept.n == 0) {
        return true;
    }
    const figure plot = {.data = &overview->kept, .lonlat = in_degrees, .panel_count = 1};
    view axes;
    dot_map dots = {0};
    bool done = view_create(&plot, &axes, err) && dot_map_create(&axes, NULL, NULL, &dots, err);
    if (done) {
        picture->width = axes.width;
        picture->height = axes.height;
        for (size_t i = 0; i < picture->mark_count; i++) {
            check_mark *mark = &picture->marks[i];
            const double x = axes.wraps && mark->x < 0 ? mark->x + 360 : mark->x;
            const position at = view_place(&axes, x, mark->y);
            *mark = (check_mark){at.x, at.y, mark->is_right};
        }
        done = paint(&dots, classes, picture, err);
    }
    dot_map_free(&dots);
    view_free(&axes);
    return done;
}
