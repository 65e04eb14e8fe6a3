#include "cli/commands/review/measures.h"

#include "cli/util/library_calls.h"

/* About 500 MB of measures. The last window stays, however large it is. */
enum { MOST_CACHED_POINTS = 6 << 20 };

bool measure_window(const whole_map *map, const map_window *window, brd_review_window **out,
                    cli_error *err)
{
    size_t *rows = allocate(window->n, sizeof *rows, err);
    for (size_t run = 0; rows != NULL && run < window->own.rows; run++) {
        const size_t start = window_own_start(window, run);
        const uint64_t first = map->is_grid ? window_row(window, start) : 0;
        for (size_t i = 0; i < window->own.columns; i++) {
            rows[start + i] = (size_t)(map->is_grid ? first + i : window_row(window, start + i));
        }
    }
    brd_denoiser *denoiser = NULL;
    const bool done =
        rows != NULL && map_make_denoiser(map, window, &denoiser, err) &&
        succeeded(brd_review_window_create(window->context, denoiser, rows, window->n, out), err);
    brd_denoiser_free(denoiser);
    free(rows);
    return done;
}

static void forget_window(measured_window *cached)
{
    brd_review_window_free(cached->measures);
    window_free(&cached->window);
    *cached = (measured_window){0};
}

/* Frees the windows that were used longest ago until there is room, and gives a free place. */
static measured_window *make_room(window_cache *self)
{
    for (;;) {
        measured_window *oldest = NULL;
        measured_window *unused = NULL;
        size_t points = 0;
        for (measured_window *at = self->items; at < self->items + MOST_CACHED_WINDOWS; at++) {
            points += at->window.n;
            unused = at->measures == NULL ? at : unused;
            if (at->measures != NULL && (oldest == NULL || at->last_use < oldest->last_use)) {
                oldest = at;
            }
        }
        if (oldest == NULL || (unused != NULL && points <= MOST_CACHED_POINTS)) {
            return unused;
        }
        forget_window(oldest);
    }
}

const measured_window *window_cache_get(window_cache *self, uint64_t row, bool is_alone,
                                        cli_error *err)
{
    enum { CLOSE_UP_SIDE = 128 };
    size_t point = 0;
    for (measured_window *at = self->items; at < self->items + MOST_CACHED_WINDOWS; at++) {
        if (at->measures != NULL &&
            (self->map->is_one_window || window_find_row(&at->window, row, &point))) {
            at->last_use = ++self->uses;
            return at;
        }
    }
    measured_window *added = make_room(self);
    const window_halo halo = map_model_halo(self->map);
    if (!(is_alone ? map_read_around(self->map, row, CLOSE_UP_SIDE, halo, &added->window, err)
                   : map_read_at(self->map, row, halo, &added->window, err)) ||
        !measure_window(self->map, &added->window, &added->measures, err)) {
        forget_window(added);
        return NULL;
    }
    added->last_use = ++self->uses;
    return added;
}

const brd_review_window *window_cache_whole_map(const window_cache *self)
{
    for (size_t i = 0; self->map->is_one_window && i < MOST_CACHED_WINDOWS; i++) {
        if (self->items[i].measures != NULL) {
            return self->items[i].measures;
        }
    }
    return NULL;
}

void window_cache_clear(window_cache *self)
{
    for (size_t i = 0; i < MOST_CACHED_WINDOWS; i++) {
        forget_window(&self->items[i]);
    }
}
