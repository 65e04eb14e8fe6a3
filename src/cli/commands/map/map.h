/* INPUT as a whole map, and the one way through it: window by window.
 *
 * A raster is a grid, and its windows are strips. A folder of rasters is one grid too, whose strips
 * stay within a tile and take their halo from its neighbours. A window of a LAS survey is a tile
 * with its neighbours' rims. Any other input is points, and is one window. */
#ifndef CLI_COMMANDS_MAP_MAP_H
#define CLI_COMMANDS_MAP_MAP_H

#include "cli/commands/job.h"
#include "cli/commands/map/window.h"
#include "cli/commands/protected_classes.h"

struct map_places;

/* The most windows that are in memory, and worked on, at once. */
enum { MOST_LANES = 4 };

/* `work->data` has the map's names, classes, legend and coordinate system. Only where the map is
 * one file of points does it have the points too. */
typedef struct whole_map {
    job *work;
    bool is_grid;
    bool is_folder;
    bool is_one_window; /* it is one file of points */
    grid_shape grid;    /* of all tiles together */
    extent range;       /* of the coordinates */
    uint64_t row_count; /* every window_row() is below it */
    protected_classes protection;
    brd_noise_model *model; /* after map_fit_model(), unless it is one window */

    /* After map_count() or map_write(). The counts go by the classes of `work->data`, or those
     * that were written. */
    input_figures input;
    label_counts counts;

    struct map_state *state;
} whole_map;

/* Opens INPUT and the files beside it, settles the units and the protected classes, and prints the
 * warnings that are better heard before the work. It reads no cell of a grid. With --from
 * no class is protected yet, since that file may bring more. Close the map after
 * a failure too. */
bool map_open(job *work, const read_options *how, whole_map *map, cli_error *err);
void map_close(whole_map *map);

typedef bool (*window_visitor)(void *user, map_window *window, cli_error *err);

/* Windows are read, worked on and taken in lanes, so that these steps overlap. */
typedef struct map_pass {
    const char *task; /* for the progress bar */
    window_halo halo;
    bool is_sample; /* only a few dozen chips or tiles, spread evenly, if the map is large */
    /* That sample needs no window_row(), so raster tiles may give the chips of their merged file,
     * which have no halo. */
    bool may_span_tiles;
    window_visitor work;   /* on several threads at once, each with its own window; or NULL */
    window_visitor take;   /* after that, on one window at a time and in their order; or NULL */
    window_visitor finish; /* the same after `take`, and beside the next window's; or NULL */
    bool sieves;           /* a single grid gets --min-size between these two, which delays rows */
    void *user;
    /* Unless `share_count` is 0, only every so-manieth window from number `share`, all on the
     * caller's thread. */
    size_t share;
    size_t share_count;
} map_pass;

bool map_visit(whole_map *map, const map_pass *pass, cli_error *err);

/* Lists all classes of the labels, the truth and the answers, and counts the points. It takes a
 * pass over the map; until then a grid's list may lack some. */
bool map_count(whole_map *map, cli_error *err);

/* The same, in one with another whole pass, whose `take` finds its window's classes listed. */
bool map_count_and_visit(whole_map *map, const map_pass *pass, cli_error *err);

/* Reads one window that has `row` as an own point: a chip of a grid, or a tile. Chips lie side by
 * side, so rows that are close share one. `window` is zeroed or used, and goes to window_free(). */
bool map_read_at(whole_map *map, uint64_t row, window_halo halo, map_window *window,
                 cli_error *err);

/* The same, but of a grid it reads a square of that `side` with the row in its middle. */
bool map_read_around(whole_map *map, uint64_t row, size_t side, window_halo halo,
                     map_window *window, cli_error *err);

/* The map for a session of questions. It lasts as long as the map, and needs no freeing. */
bool map_get_places(whole_map *map, const struct map_places **out, cli_error *err);

/* The coordinates of the middle of a grid's cell. */
void map_cell_center(const whole_map *map, size_t row, size_t column, double out[2]);

/* How far apart a grid's rows are, if its columns are 1 apart; and that 1 in the map's units. */
double map_row_spacing(const whole_map *map, double *unit);

/* The cloud of all a window's points, with true distances where the map is in degrees. Those
 * of a grid are in cells. */
bool map_make_cloud(const whole_map *map, const map_window *window, brd_cloud **out,
                    cli_error *err);

/* Fits the one model of a map of several windows. */
bool map_fit_model(whole_map *map, cli_error *err);

/* What that model needs. */
window_halo map_model_halo(const whole_map *map);

/* A denoiser for the window, with all its settings, its halo and the model. It has not run. Free it
 * after a failure too. */
bool map_make_denoiser(const whole_map *map, const map_window *window, brd_denoiser **out,
                       cli_error *err);

/* The same, for a caller that has the window's cloud. */
bool map_configure_denoiser(const whole_map *map, const map_window *window, const brd_cloud *cloud,
                            brd_denoiser **out, cli_error *err);

/* Refuses, before the long work, a result that the output could not hold. */
bool map_check_result(const whole_map *map, const write_options *how, cli_error *err);

/* The last pass, whose `work` fills the own points' `result` and `confidence`. It always
 * sieves, counts the changes, and writes the output and --confidence-to, which
 * job_commit() puts in place. */
bool map_write(whole_map *map, const map_pass *pass, const write_options *how, cli_error *err);

/* After map_write() with --plot: the points to draw, with their labels before and after. They are
 * all of one file of points, and otherwise one in `thinning` each way. */
typedef struct map_overview {
    const dataset *data;
    const int32_t *after;
    size_t thinning;
} map_overview;

map_overview map_get_overview(const whole_map *map);

#endif
