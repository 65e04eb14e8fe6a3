#include "cli/plot/thinned.h"

#include "cli/util/library_calls.h"

/* About the pixels along a side of a panel. */
enum { MOST_CELLS_A_SIDE = 640 };

bool thinned_map_create(char *name, const grid_shape *cells, thinned_map *out, cli_error *err)
{
    static char axes[][2] = {"x", "y"};
    static char *axis_names[] = {axes[0], axes[1]};
    const size_t longest = cells->rows > cells->columns ? cells->rows : cells->columns;
    const size_t step = 1 + (longest - 1) / MOST_CELLS_A_SIDE;
    const size_t most = (1 + cells->rows / step) * (1 + cells->columns / step);
    *out =
        (thinned_map){.data = {.dim = 2, .coord_names = axis_names, .grid = *cells}, .step = step};
    out->data.name = name;
    return (out->data.coords = allocate(2 * most, sizeof(double), err)) != NULL &&
           (out->data.labels = allocate(most, sizeof(int32_t), err)) != NULL &&
           (out->after = allocate(most, sizeof(int32_t), err)) != NULL;
}

void thinned_map_add(thinned_map *map, size_t first_row, size_t count, const int32_t *before,
                     const int32_t *after)
{
    dataset *data = &map->data;
    const double *t = data->grid.transform;
    for (size_t row = first_row; row < first_row + count; row++) {
        for (size_t column = 0; row % map->step == 0 && column < data->grid.columns;
             column += map->step) {
            const size_t cell = (row - first_row) * data->grid.columns + column;
            if (before[cell] != BRD_UNLABELED || after[cell] != BRD_UNLABELED) {
                const double across = (double)column + 0.5;
                const double down = (double)row + 0.5;
                data->coords[2 * data->n] = t[0] + across * t[1] + down * t[2];
                data->coords[2 * data->n + 1] = t[3] + across * t[4] + down * t[5];
                data->labels[data->n] = before[cell];
                map->after[data->n++] = after[cell];
            }
        }
    }
}

void thinned_map_free(thinned_map *map)
{
    free(map->data.coords);
    free(map->data.labels);
    free(map->after);
}
