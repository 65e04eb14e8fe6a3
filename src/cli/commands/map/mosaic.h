/* One raster, or a folder of them on one grid, cut into windows. One thread uses it at a time. */
#ifndef CLI_COMMANDS_MAP_MOSAIC_H
#define CLI_COMMANDS_MAP_MOSAIC_H

#include "cli/commands/map/tiles.h"
#include "cli/commands/map/window.h"
#include "cli/formats/gdal/raster.h"

/* The side of a chip: wide enough for the denoiser's largest scale, and a block of most files. */
enum { CHIP_SIDE = 256 };

typedef struct mosaic mosaic;

/* Describes the tiles in `work->data`. `opened` is NULL, or the one tile, which stays the caller's.
 * The arguments outlive the mosaic. Close it after a failure too. */
bool mosaic_open(job *work, const tile_list *list, const read_options *how, raster *opened,
                 mosaic **out, cli_error *err);
void mosaic_close(mosaic *self);

/* Of all tiles together. */
uint64_t mosaic_cell_count(const mosaic *self);

/* Where a tile lies on the grid of `work->data`. */
rectangle mosaic_place(const mosaic *self, size_t tile);

/* A tile's raster, which stays open until another is held. */
bool mosaic_hold(mosaic *self, size_t tile, raster **out, cli_error *err);

/* Cuts every tile into strips, or chooses chips that depend on the rasters alone. See map_pass
 * for the flags. */
bool mosaic_plan(mosaic *self, size_t halo, bool is_sample, bool may_span_tiles, window_plan *out,
                 cli_error *err);

/* Reads the window of that plan whose `index` it has. */
bool mosaic_read(mosaic *self, map_window *window, cli_error *err);

/* Reads a square of that `side` which has `row`; nothing if that lies past the end. The square is
 * centred on it, or else one of a lattice. */
bool mosaic_read_at(mosaic *self, uint64_t row, size_t side, bool is_centred, size_t halo,
                    map_window *window, cli_error *err);

/* The row of the cell at a place, or NO_ROW. Where tiles overlap it is `preferred`, if that is one.
 */
uint64_t mosaic_find(const mosaic *self, const double coords[2], uint64_t preferred);

#endif
