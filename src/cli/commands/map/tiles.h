/* The files of INPUT, which is one of them or a folder. */
#ifndef CLI_COMMANDS_MAP_TILES_H
#define CLI_COMMANDS_MAP_TILES_H

#include <limits.h>

#include "cli/commands/job.h"

typedef struct tile_name {
    char text[NAME_MAX + 1]; /* within the folder; "" for a single file */
} tile_name;

typedef struct tile_list {
    const char *input;
    bool is_folder;
    bool holds_rasters;
    size_t count;
    tile_name *names; /* in byte order, which is the same in any locale; to free() */
} tile_list;

typedef struct file_path {
    char text[PATH_MAX];
} file_path;

/* A folder's tiles are its LAS and LAZ files, or else its GeoTIFFs, ASCII grids or PNG files.
 * Hidden files and subfolders are passed over. */
bool tiles_list(const char *path, bool as_folder, tile_list *out, cli_error *err);

/* The path of a tile, or of its namesake, in `folder`. For a single file that is `folder` itself.
 */
bool tile_path(const tile_list *list, size_t index, const char *folder, file_path *out,
               cli_error *err);

bool join_path(const char *folder, const char *name, file_path *out, cli_error *err);

/* Refuses outputs that do not suit a folder. The options guard INPUT and OUTPUT themselves, but
 * know nothing of the tiles inside. */
bool tiles_check_outputs(const tile_list *list, const options *settings, cli_error *err);

/* The options for one tile: where a file beside the map is a folder, the tile's namesake in it. */
typedef struct tile_options {
    read_options how;
    file_path path;
    file_path beside[4];
} tile_options;

bool tile_options_for(const tile_list *list, size_t index, const read_options *how,
                      tile_options *out, cli_error *err);

/* Adds a tile to `work->data`, which describes the whole map and has no points. The first tile
 * makes it. A later one is refused if it does not fit in; `x` and `y` are a place on it. */
bool tiles_describe(job *work, const tile_list *list, const dataset *tile, double x, double y,
                    cli_error *err);

/* Refuses a class that is a word, whose value would depend on the words that one tile has. */
bool check_whole_numbers(const dataset *data, cli_error *err);

#endif
