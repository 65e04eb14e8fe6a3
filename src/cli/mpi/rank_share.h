/* The records that one rank reads: an equal run of those of all the tiles, laid end to end. The
 * root always has some, and it also takes the tiles that have none. */
#ifndef CLI_MPI_RANK_SHARE_H
#define CLI_MPI_RANK_SHARE_H

#include "cli/commands/map/tiles.h"

/* The records of the share that lie in one tile. */
typedef struct part {
    size_t tile;
    size_t first_point; /* in the share's arrays */
    dataset *data;      /* without its coordinates */
} part;

typedef struct rank_share {
    part *parts;
    size_t part_count;
    size_t n;
    size_t dim;
    int32_t height_axis;
    double *coords;     /* n by dim; may be freed and set to NULL */
    int32_t *labels;    /* n: the readings, until the results replace them */
    double *confidence; /* n with the results, if it is wanted; else NULL */
} rank_share;

/* Collective. Free the share after a failure too. */
bool rank_share_read(const tile_list *list, const read_options *how, rank_share *out,
                     cli_error *err);
void rank_share_free(rank_share *own);

/* Writes the bytes that a part stands for, with the share's labels. */
bool part_write(const rank_share *own, const part *piece, const write_options *how, FILE *stream,
                cli_error *err);

#endif
