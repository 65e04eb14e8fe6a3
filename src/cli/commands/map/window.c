#include "cli/commands/map/window.h"

#include "cli/util/array.h"

#include <stdlib.h>
#include <string.h>

uint64_t window_row(const map_window *window, size_t point)
{
    if (window->points != NULL) {
        return window->first_row + dataset_row(window->points, point - window->own.left) - 1;
    }
    const uint64_t down = point / window->all.columns - window->own.top;
    const size_t across = point % window->all.columns - window->own.left;
    return window->first_row + down * window->row_stride + across;
}

bool window_find_row(const map_window *window, uint64_t row, size_t *point)
{
    if (window->n == 0 || row < window->first_row) {
        return false;
    }
    const uint64_t later = row - window->first_row;
    if (window->points != NULL) {
        size_t own = 0;
        const bool found = later < window->points->row_count &&
                           dataset_point_in_row(window->points, (size_t)later + 1, &own);
        *point = window->own.left + own;
        return found;
    }
    const uint64_t down = later / window->row_stride;
    const size_t across = (size_t)(later % window->row_stride);
    *point = window_own_start(window, (size_t)down) + across;
    return down < window->own.rows && across < window->own.columns;
}

bool window_provide(map_window *window, void *array, size_t item_size, cli_error *err)
{
    const size_t slot = window->arrays_in_use++;
    if (window->memory[slot] == NULL || window->memory_size[slot] / item_size < window->n) {
        if (!array_resize(&window->memory[slot], window->n, item_size)) {
            return FAIL_MEMORY(err);
        }
        window->memory_size[slot] = window->n * item_size;
    }
    memcpy(array, &window->memory[slot], sizeof(void *));
    return true;
}

void window_borrow(map_window *window, dataset *data)
{
    window->points = data;
    window->n = data->n;
    window->all = (rectangle){.rows = 1, .columns = data->n};
    window->own = window->all;
    window->coords = data->coords;
    window->labels = data->labels;
    window->truth = data->truth;
    window->answers = data->answers;
    window->checked = data->checked;
    window->probabilities = data->probabilities;
}

void window_reset(map_window *window)
{
    map_window empty = {.index = window->index, .lane = window->lane, .context = window->context};
    memcpy(empty.memory, window->memory, sizeof empty.memory);
    memcpy(empty.memory_size, window->memory_size, sizeof empty.memory_size);
    if (window->owns_points) {
        dataset_free(window->points);
    }
    *window = empty;
}

void window_free(map_window *window)
{
    window_reset(window);
    for (size_t slot = 0; slot < WINDOW_ARRAYS; slot++) {
        free(window->memory[slot]);
    }
    *window = (map_window){0};
}
