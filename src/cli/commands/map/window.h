/* A window: the part of a map that is in memory at one time. It has its own points, for which it
 * answers, and around them a halo of other windows' points, which only vote. */
#ifndef CLI_COMMANDS_MAP_WINDOW_H
#define CLI_COMMANDS_MAP_WINDOW_H

#include "brdenoise.h"
#include "cli/formats/dataset.h"

/* Cells of a grid. Points are laid out as one row. */
typedef struct rectangle {
    size_t top;
    size_t left;
    size_t rows;
    size_t columns;
} rectangle;

/* How far a window must see beyond its own points. The two parts add up. */
typedef struct window_halo {
    size_t count;    /* cells on each side, or a point's nearest voters */
    double distance; /* in the terms of --radius */
} window_halo;

/* The windows of one pass. */
typedef struct window_plan {
    size_t count;
    size_t lanes;         /* how many of its windows may be in memory at once */
    uint64_t point_count; /* of a sample: about how many own points it has */
} window_plan;

enum { WINDOW_ARRAYS = 14 };

/* Zeroed, it is empty. Each array has an item for each of the `n` points, halo included. */
typedef struct map_window {
    size_t index; /* among the windows of its pass */
    size_t lane;  /* below MOST_LANES, and shared with no window that is in memory beside it */
    size_t tile;
    const brd_context *context; /* with the threads that its work may use */

    size_t n;
    rectangle all;      /* where its cells lie in the whole map */
    rectangle own;      /* where its own lie in the window */
    uint64_t first_row; /* see window_row() */
    size_t row_stride;

    double *coords; /* as in the file; NULL for a grid */
    int32_t *labels;
    int32_t *truth; /* these four are NULL without their options, be they columns or files */
    int32_t *answers;
    int32_t *checked;
    float *probabilities;

    /* Each is NULL if it would mark nothing. A point is absent if it has no data or is masked; it
     * is then frozen and BRD_UNLABELED, and is neither counted nor written. */
    bool *absent;
    bool *frozen;
    bool *muted;

    /* For the work of map_write() to fill. */
    int32_t *result;
    double *confidence; /* NULL unless it is wanted */

    uint64_t *ranks;  /* of a survey's points: their places among all its points; or NULL */
    dataset *points;  /* the file of its own points; NULL for a grid */
    bool owns_points; /* and frees that file */
    void *memory[WINDOW_ARRAYS];
    size_t memory_size[WINDOW_ARRAYS];
    size_t arrays_in_use;
} map_window;

static inline size_t window_own_count(const map_window *window)
{
    return window->own.rows * window->own.columns;
}

/* Where the own points of a row start; there are `own.rows` such runs of `own.columns` points. */
static inline size_t window_own_start(const map_window *window, size_t own_row)
{
    return (window->own.top + own_row) * window->all.columns + window->own.left;
}

/* Whether it has any points but its own. */
static inline bool window_has_halo(const map_window *window)
{
    return window_own_count(window) < window->n;
}

/* The row of the map that an own point is, as formats/questions.h counts them. */
uint64_t window_row(const map_window *window, size_t point);

/* The own point that is this row of the map; false if it has none. */
bool window_find_row(const map_window *window, uint64_t row, size_t *point);

/* Points `*array`, a member of `window`, to room for `n` items. After window_reset() the same
 * calls give the same memory, with what it held. */
bool window_provide(map_window *window, void *array, size_t item_size, cli_error *err);

/* Makes an empty window one of all the points of `data`, whose arrays it borrows. */
void window_borrow(map_window *window, dataset *data);

/* Empties it, but keeps its memory. */
void window_reset(map_window *window);

void window_free(map_window *window);

#endif
