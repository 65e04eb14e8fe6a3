/* The labels at any rows of the map, before and after the answers so far. */
#include "cli/commands/review/mender.h"

#include "cli/util/library_calls.h"

/* Morton's order, in which any square of a power of two is one run. */
static uint64_t cell_key(const grid_shape *grid, uint64_t row)
{
    const uint64_t line = row / grid->columns;
    const uint64_t column = row % grid->columns;
    uint64_t key = 0;
    for (unsigned bit = 0; bit < 32 && (line | column) >> bit != 0; bit++) {
        key |= (line >> bit & 1) << (2 * bit + 1) | (column >> bit & 1) << 2 * bit;
    }
    return key;
}

typedef struct label_request {
    const uint64_t *rows;
    int32_t *before;
    int32_t *after;
    keyed_index *order;
    size_t count;
    size_t *points;  /* room for `count` */
    int32_t *labels; /* the same */
} label_request;

/* Serves the rows from `*next` on that lie in the window of that one, and moves past them. */
static bool serve_run(mender *self, const label_request *ask, size_t *next, cli_error *err)
{
    const keyed_index *run = ask->order + *next;
    const uint64_t first = ask->rows[run->index];
    const measured_window *measured =
        ask->after != NULL ? window_cache_get(&self->cache, first, ask->count == 1, err) : NULL;
    const map_window *window = measured != NULL ? &measured->window : &self->plain;
    if (ask->after != NULL
            ? measured == NULL
            : (window->n == 0 || !window_find_row(window, first, ask->points)) &&
                  !map_read_at(self->map, first, (window_halo){0}, &self->plain, err)) {
        return false;
    }
    size_t count = 0;
    while (*next + count < ask->count &&
           window_find_row(window, ask->rows[run[count].index], &ask->points[count])) {
        count++;
    }
    if (measured != NULL && count > 0 &&
        !succeeded(brd_reviewer_window_results(self->reviewer, measured->measures, ask->points,
                                               count, ask->labels, NULL),
                   err)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        if (ask->before != NULL) {
            ask->before[run[i].index] = window->labels[ask->points[i]];
        }
        if (ask->after != NULL) {
            ask->after[run[i].index] = ask->labels[i];
        }
    }
    *next += count > 0 ? count : 1;
    return true;
}

bool mender_labels(mender *self, const uint64_t *rows, size_t count, int32_t *before,
                   int32_t *after, cli_error *err)
{
    const whole_map *map = self->map;
    label_request ask = {.rows = rows,
                         .before = before,
                         .after = after,
                         .order = allocate(count, sizeof *ask.order, err),
                         .points = allocate(count, sizeof *ask.points, err),
                         .labels = allocate(count, sizeof *ask.labels, err)};
    bool done = ask.order != NULL && ask.points != NULL && ask.labels != NULL &&
                (after == NULL || mender_refit(self, err));
    for (size_t i = 0; done && i < count; i++) {
        *(before != NULL ? &before[i] : ask.labels) = BRD_UNLABELED;
        *(after != NULL ? &after[i] : ask.labels) = BRD_UNLABELED;
        if (rows[i] < map->row_count) {
            ask.order[ask.count++] =
                (keyed_index){map->is_grid ? cell_key(&map->grid, rows[i]) : rows[i], i};
        }
    }
    if (done && !map->is_one_window) {
        sort_by_key(ask.order, ask.count);
    }
    for (size_t next = 0; done && next < ask.count;) {
        done = serve_run(self, &ask, &next, err);
    }
    free(ask.labels);
    free(ask.points);
    free(ask.order);
    return done;
}
