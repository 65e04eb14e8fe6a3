#include "cli/commands/map/strip_sieve.h"

#include "cli/util/library_calls.h"

void settle_sieved_points(map_window *window, const int32_t *unsieved, size_t first, size_t count)
{
    for (size_t point = first; point < first + count; point++) {
        if (window->frozen != NULL && window->frozen[point]) {
            window->result[point] = unsieved[point];
        } else if (window->confidence != NULL && window->result[point] != unsieved[point]) {
            window->confidence[point] = 0;
        }
    }
}

typedef struct held_array {
    void *member; /* of the held window */
    const void *source;
    size_t item_size;
    bool is_used;
} held_array;

enum { HELD_ARRAYS = 8 };

/* The labels from before the sieve wait in `checked`, which has no other use here. */
static void list_arrays(map_window *held, const map_window *strip, held_array out[HELD_ARRAYS])
{
    const bool settles = strip->muted != NULL || strip->confidence != NULL;
    const held_array arrays[HELD_ARRAYS] = {
        {&held->labels, strip->labels, sizeof(int32_t), true},
        {&held->result, strip->result, sizeof(int32_t), true},
        {&held->absent, strip->absent, sizeof(bool), true},
        {&held->truth, strip->truth, sizeof(int32_t), strip->truth != NULL},
        {&held->frozen, strip->frozen, sizeof(bool), strip->muted != NULL},
        {&held->muted, strip->muted, sizeof(bool), strip->muted != NULL},
        {&held->confidence, strip->confidence, sizeof(double), strip->confidence != NULL},
        {&held->checked, strip->result, sizeof(int32_t), settles}};
    memcpy(out, arrays, sizeof arrays);
}

static char *items_of(const held_array *array)
{
    char *items = NULL;
    memcpy(&items, array->member, sizeof items);
    return items;
}

static bool append_rows(map_window *held, const map_window *strip, const held_array *arrays,
                        cli_error *err)
{
    const rectangle all = {held->all.top, 0, held->all.rows + strip->own.rows, strip->all.columns};
    const size_t kept = held->n;
    window_reset(held);
    held->all = all;
    held->n = all.rows * all.columns;
    for (const held_array *array = arrays; array < arrays + HELD_ARRAYS; array++) {
        const size_t size = array->item_size;
        if (array->is_used && !window_provide(held, array->member, size, err)) {
            return false;
        }
        if (array->source != NULL && array->is_used) {
            memcpy(items_of(array) + kept * size,
                   (const char *)array->source + window_own_start(strip, 0) * size,
                   (held->n - kept) * size);
        } else if (array->is_used) {
            memset(items_of(array) + kept * size, 0, (held->n - kept) * size);
        }
    }
    return true;
}

static void drop_rows(map_window *held, const held_array *arrays, size_t rows)
{
    held->all.top += rows;
    held->all.rows -= rows;
    held->n -= rows * held->all.columns;
    for (const held_array *array = arrays; array < arrays + HELD_ARRAYS; array++) {
        if (array->is_used) {
            memmove(items_of(array), items_of(array) + rows * held->all.columns * array->item_size,
                    held->n * array->item_size);
        }
    }
}

bool strip_sieve_add(strip_sieve *self, const whole_map *map, const map_window *strip,
                     window_visitor hand_on, void *user, cli_error *err)
{
    const options *settings = map->work->settings;
    map_window *held = &self->held;
    held_array arrays[HELD_ARRAYS];
    list_arrays(held, strip, arrays);
    if (!append_rows(held, strip, arrays, err)) {
        return false;
    }
    self->fresh_rows += strip->own.rows;
    const bool is_last = held->all.top + held->all.rows == map->grid.rows;
    /* Rows that wait are sieved again, so the time stays linear only if as many are fresh. */
    if (!is_last && 2 * self->fresh_rows < held->all.rows) {
        return true;
    }
    size_t final_rows = self->final_rows;
    if (!succeeded(brd_sieve_strip(map->work->context, held->all.rows, held->all.columns,
                                   options_connectivity(settings), (size_t)settings->min_size,
                                   held->muted, held->result, is_last, &final_rows),
                   err)) {
        return false;
    }
    self->fresh_rows = 0;
    if (final_rows == self->final_rows) {
        return true;
    }
    /* The sieve goes on from the last final row as it left it, so that row is settled on a copy. */
    int32_t *last_row = held->result + (final_rows - 1) * held->all.columns;
    int32_t *kept = allocate(held->all.columns, sizeof *kept, err);
    if (kept == NULL) {
        return false;
    }
    memcpy(kept, last_row, held->all.columns * sizeof *kept);
    held->own = (rectangle){self->final_rows, 0, final_rows - self->final_rows, held->all.columns};
    if (held->checked != NULL) {
        settle_sieved_points(held, held->checked, window_own_start(held, 0), window_own_count(held));
    }
    const bool done = hand_on(user, held, err);
    memcpy(last_row, kept, held->all.columns * sizeof *kept);
    free(kept);
    drop_rows(held, arrays, final_rows - 1);
    self->final_rows = 1;
    return done;
}
