/* Boxes around points. A box is its low corner followed by its high corner. */
#ifndef BRDI_MPI_BOX_H
#define BRDI_MPI_BOX_H

#include <math.h>
#include <stddef.h>

static inline void brdi_mpi_box_empty(double *box, size_t axes)
{
    for (size_t axis = 0; axis < axes; axis++) {
        box[axis] = INFINITY;
        box[axes + axis] = -INFINITY;
    }
}

/* Takes in another box, or a point that is given as both corners. */
static inline void brdi_mpi_box_widen(double *restrict box, const double *low, const double *high,
                                      size_t axes)
{
    for (size_t axis = 0; axis < axes; axis++) {
        box[axis] = low[axis] < box[axis] ? low[axis] : box[axis];
        box[axes + axis] = high[axis] > box[axes + axis] ? high[axis] : box[axes + axis];
    }
}

static inline size_t brdi_mpi_box_widest_axis(const double *box, size_t axes)
{
    const double *high = box + axes;
    size_t widest = 0;
    for (size_t axis = 1; axis < axes; axis++) {
        widest = high[axis] - box[axis] > high[widest] - box[widest] ? axis : widest;
    }
    return widest;
}

#endif
