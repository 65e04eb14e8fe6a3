/* One rank's part of a denoiser: the core's denoiser over the share and its halo.
 *
 * The halo depends on who votes, which the settings decide. So the share waits here until the first
 * run, which moves it into the core's denoiser. */
#ifndef BRDI_MPI_DENOISER_H
#define BRDI_MPI_DENOISER_H

#include "mpi/classes.h"
#include "mpi/layout.h"

/* Each array starts with a value for each point of the share. */
typedef struct brdi_mpi_inputs {
    void *coords;
    void *readings;
    void *muted;         /* or NULL */
    void *probabilities; /* or NULL */
} brdi_mpi_inputs;

struct brd_mpi_denoiser {
    brd_context *context;
    brdi_mpi_communicator comm;
    brdi_mpi_layout layout;
    brdi_mpi_inputs inputs; /* all NULL once there is a `local` */
    void *frozen;           /* [share], or NULL */
    brd_denoiser *local;
    brd_denoiser *checker; /* of no points: it has the core judge each setting at once */
    bool others_know;      /* that the run has failed */

    /* The same on all ranks */
    uint64_t point_count;
    size_t dim;
    bool lonlat;
    brdi_mpi_classes classes;
    brd_strength strength;
    int32_t height_axis;
    size_t column_count;
    int32_t columns[BRD_MAX_CLASSES];
    uint64_t largest_share;
    uint64_t halo_point_count;
};

/* Local. Makes a core's denoiser for `n` points, of which those after the share are the halo. */
brd_status brdi_mpi_denoiser_make_local(brd_mpi_denoiser *denoiser, const double *coords,
                                        const int32_t *readings, size_t n, brd_denoiser **out);

void brdi_mpi_inputs_clear(brdi_mpi_inputs *inputs);

#endif
