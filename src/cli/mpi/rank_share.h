/* The records that one rank reads: an equal run of those of all the tiles, laid end to end. The
 * root always has some, and it also takes the tiles that have none. */
#ifndef CLI_MPI_RANK_SHARE_H
#define CLI_MPI_RANK_SHARE_H

#include "cli/formats/dataset.h"
#include "cli/mpi/tiles.h"

/* The records of the portion that lie in one tile. */
typedef struct part {
    size_t tile;
    size_t first_point; /* in the portion's arrays */
    dataset *data;      /* without its coordinates */
} part;

typedef struct portion {
    part *parts;
    size_t part_count;
    size_t n;
    size_t dim;
    double *coords;     /* n by dim; may be freed and set to NULL */
    int32_t *labels;    /* n: the readings, until voting replaces them */
    double *confidence; /* n after voting, if it is wanted; else NULL */
} portion;

/* Collective. Free the portion after a failure too. */
bool portion_read(const tile_list *list, const read_options *how, portion *out, problem *why);
void portion_free(portion *own);

/* Writes the bytes that a part stands for, with the portion's labels. */
bool part_write(const portion *own, const part *piece, const write_options *how, FILE *stream,
                problem *why);

#endif
