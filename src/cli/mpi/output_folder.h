/* A folder of tiles as output.
 *
 * Each rank writes its records into drafts in a hidden folder inside it. Only when all drafts are
 * whole and on the disk do they take the tiles' names, so the folder may be the input. */
#ifndef CLI_MPI_OUTPUT_FOLDER_H
#define CLI_MPI_OUTPUT_FOLDER_H

#include "cli/mpi/rank_share.h"

typedef struct tile_folder {
    const char *path;
    const tile_list *list;
    file_path drafts; /* the hidden folder while there is one; else "" */
} tile_folder;

/* Collective. Finds out before the long work whether every rank can write in the folder. */
bool folder_open(const char *path, const tile_list *list, tile_folder *folder, cli_error *err);

/* Collective. */
bool folder_write(tile_folder *folder, const rank_share *own, cli_error *err);

#endif
