/* What the modules of a whole map share, and its users do not see. */
#ifndef CLI_COMMANDS_MAP_STATE_H
#define CLI_COMMANDS_MAP_STATE_H

#include "cli/commands/map/mosaic.h"
#include "cli/commands/map/survey.h"
#include "cli/formats/questions.h"

struct map_state {
    read_options how;
    tile_list tiles;
    mosaic *rasters;   /* if it is a grid */
    survey *scans;     /* if it is a folder of points */
    dataset *streamed; /* a raster that came through a pipe, which holds its bytes */
    int64_t center[3]; /* of a survey's local map */
    bool has_warned;   /* of what only a whole pass over a grid shows */

    map_places places;
    map_window place_window; /* the last that they read */

    dataset overview;
    int32_t *overview_after;
    size_t thinning;
};

#endif
