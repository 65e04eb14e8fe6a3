/* A folder of LAS and LAZ tiles as one survey. A window is a tile with its neighbours' rims, which
 * wait in a temporary file so that no tile is read again for each neighbour. One thread uses a
 * survey at a time. */
#ifndef CLI_COMMANDS_MAP_SURVEY_H
#define CLI_COMMANDS_MAP_SURVEY_H

#include "cli/commands/map/tiles.h"
#include "cli/commands/map/window.h"

typedef struct survey survey;

/* All tiles together. */
typedef struct survey_totals {
    uint64_t rows;
    uint64_t points;
    uint64_t withheld;
    extent range;
    int64_t center[3]; /* of the local map, if they could be longitude, latitude and height */
} survey_totals;

/* Reads each tile once, and describes them in `work->data`. The arguments outlive the survey. Close
 * it after a failure too. */
bool survey_open(job *work, const tile_list *list, const read_options *how, survey **out,
                 survey_totals *totals, cli_error *err);
void survey_close(survey *self);

/* All tiles, empty ones too, or a sample of those with points. A new halo takes another pass. */
bool survey_plan(survey *self, window_halo halo, bool is_sample, window_plan *out, cli_error *err);

/* Reads the window of that plan whose `index` it has. */
bool survey_read(survey *self, map_window *window, cli_error *err);

/* Reads the tile that has `row`; nothing if that lies past the end. */
bool survey_read_at(survey *self, uint64_t row, window_halo halo, map_window *window,
                    cli_error *err);

/* A tile's first row, and how far its bounds are from a place; infinitely far if it is empty. */
double survey_distance_to_tile(const survey *self, size_t tile, const double *place, size_t dim,
                               uint64_t *first_row);

#endif
