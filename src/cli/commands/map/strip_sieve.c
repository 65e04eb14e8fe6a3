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

/* Adds the items of the own rows of `from` to an array of `to`, after the first `kept`. */
static bool append_items(map_window *to, void *array, size_t kept, const map_window *from,
                         const void *items, size_t size, cli_error *err)
{
    char *room = NULL;
    if (!window_provide(to, &room, size, err)) {
        return false;
    }
    if (items != NULL) {
        memcpy(room + kept * size, (const char *)items + window_own_start(from, 0) * size,
               (to->n - kept) * size);
    } else {
        memset(room + kept * size, 0, (to->n - kept) * size);
    }
    memcpy(array, &room, sizeof room);
    return true;
}

/* The labels from before the sieve wait in `checked`, which has no other use here. */
static bool append_rows(map_window *to, const map_window *from, const int32_t *unsieved,
                        cli_error *err)
{
    const size_t kept = to->n;
    const size_t top = kept > 0 ? to->all.top : from->all.top + from->own.top;
    const rectangle all = {top, 0, to->all.rows + from->own.rows, from->all.columns};
    const size_t label = sizeof(int32_t);
    window_reset(to);
    to->all = all;
    to->n = all.rows * all.columns;
    return append_items(to, &to->labels, kept, from, from->labels, label, err) &&
           append_items(to, &to->absent, kept, from, from->absent, sizeof(bool), err) &&
           append_items(to, &to->result, kept, from, from->result, label, err) &&
           (from->truth == NULL ||
            append_items(to, &to->truth, kept, from, from->truth, label, err)) &&
           (from->answers == NULL ||
            append_items(to, &to->answers, kept, from, from->answers, label, err)) &&
           (from->muted == NULL ||
            (append_items(to, &to->frozen, kept, from, from->frozen, sizeof(bool), err) &&
             append_items(to, &to->muted, kept, from, from->muted, sizeof(bool), err))) &&
           (from->confidence == NULL ||
            append_items(to, &to->confidence, kept, from, from->confidence, sizeof(double), err)) &&
           ((from->muted == NULL && from->confidence == NULL) ||
            append_items(to, &to->checked, kept, from, unsieved, label, err));
}

/* The strip takes over the held rows, and gives its memory for those that must wait. */
static bool release_rows(strip_sieve *self, map_window *strip, size_t final_rows, cli_error *err)
{
    const map_window spare = *strip;
    const size_t width = strip->all.columns;
    *strip = self->held;
    strip->index = spare.index;
    strip->lane = spare.lane;
    strip->context = spare.context;
    self->held = spare;
    window_reset(&self->held);
    strip->own = (rectangle){final_rows - 1, 0, strip->all.rows - final_rows + 1, width};
    const bool done = append_rows(&self->held, strip, strip->checked, err);
    strip->own = (rectangle){self->final_rows, 0, final_rows - self->final_rows, width};
    strip->first_row = (uint64_t)(strip->all.top + strip->own.top) * width;
    strip->row_stride = width;
    self->final_rows = 1;
    if (strip->checked != NULL) {
        settle_sieved_points(strip, strip->checked, window_own_start(strip, 0),
                             window_own_count(strip));
    }
    return done;
}

bool strip_sieve_pass(strip_sieve *self, const whole_map *map, map_window *strip, cli_error *err)
{
    const options *settings = map->work->settings;
    map_window *held = &self->held;
    if (!map->is_grid || map->is_folder || settings->min_size <= 1) {
        return true;
    }
    if (!append_rows(held, strip, strip->result, err)) {
        return false;
    }
    self->fresh_rows += strip->own.rows;
    strip->own.rows = 0;
    const bool is_last = held->all.top + held->all.rows == map->grid.rows;
    /* Rows that wait are sieved again, so the time stays linear only if as many are fresh. */
    if (!is_last && 2 * self->fresh_rows < held->all.rows) {
        return true;
    }
    self->fresh_rows = 0;
    size_t final_rows = self->final_rows;
    return succeeded(brd_sieve_strip(map->work->context, held->all.rows, held->all.columns,
                                     options_connectivity(settings), (size_t)settings->min_size,
                                     held->muted, held->result, is_last, &final_rows),
                     err) &&
           (final_rows == self->final_rows || release_rows(self, strip, final_rows, err));
}
