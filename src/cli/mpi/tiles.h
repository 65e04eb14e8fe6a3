/* The LAS files of INPUT, which is one of them or a folder. Every rank has the same list. */
#ifndef CLI_MPI_TILES_H
#define CLI_MPI_TILES_H

#include <limits.h>
#include <stdint.h>

#include "cli/util/error.h"

typedef struct tile {
    char name[NAME_MAX + 1]; /* within the folder */
} tile;

typedef struct tile_list {
    const char *input;
    bool is_folder;
    size_t count;
    tile *tiles;      /* by name, byte for byte, so that the order is the same in any locale */
    uint64_t *starts; /* [count + 1]: the records in all earlier tiles */
} tile_list;

typedef struct file_path {
    char text[PATH_MAX];
} file_path;

/* Those of the files that count as tiles, for has_extension(). */
extern const char *const tile_extensions[];

/* Collective. It checks every header. Free the list after a failure too. */
bool tiles_list(const char *input, tile_list *out, cli_error *err);
void tiles_free(tile_list *list);

bool tile_path(const tile_list *list, size_t index, file_path *out, cli_error *err);
bool join_path(const char *folder, const char *name, file_path *out, cli_error *err);

#endif
