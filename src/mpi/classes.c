#include "mpi/classes.h"

#include <inttypes.h>
#include <string.h>

enum { RECENT_LABELS = 1021 }; /* a prime, so that round numbers do not collide */

/* The number of classes below `label`. */
static size_t place_of(const brdi_mpi_classes *classes, int32_t label)
{
    size_t place = 0;
    for (size_t step = BRD_MAX_CLASSES; step > 0; step /= 2) {
        if (place + step <= classes->count) {
            place += classes->labels[place + step - 1] < label ? step : 0;
        }
    }
    return place;
}

static brd_status add_class(brdi_mpi_classes *classes, int32_t label)
{
    const size_t place = place_of(classes, label);
    if (place < classes->count && classes->labels[place] == label) {
        return BRD_OK;
    }
    if (classes->count == BRD_MAX_CLASSES) {
        return BRDI_FAIL(BRD_ERR_LIMIT, "label %" PRId32 " is one class more than the limit of %d",
                         label, BRD_MAX_CLASSES);
    }
    memmove(classes->labels + place + 1, classes->labels + place,
            (classes->count - place) * sizeof label);
    classes->labels[place] = label;
    classes->count++;
    return BRD_OK;
}

static brd_status add_classes(brdi_mpi_classes *classes, const int32_t *labels, size_t n)
{
    int32_t recent[RECENT_LABELS];
    for (size_t cell = 0; cell < RECENT_LABELS; cell++) {
        recent[cell] = BRD_UNLABELED;
    }
    for (size_t point = 0; point < n; point++) {
        int32_t *seen = &recent[(uint32_t)labels[point] % RECENT_LABELS];
        if (*seen != labels[point] && labels[point] != BRD_UNLABELED) {
            *seen = labels[point];
            BRDI_TRY(add_class(classes, labels[point]));
        }
    }
    return BRD_OK;
}

brd_status brdi_mpi_classes_gather(const brd_context *context, const brdi_mpi_communicator *comm,
                                   const int32_t *labels, size_t n, brdi_mpi_classes *classes)
{
    brd_status status = add_classes(classes, labels, n);
    brdi_mpi_classes *each = brdi_mpi_alloc(context, comm->size, sizeof *each, &status);
    status = brdi_mpi_agree(comm, status);
    if (status == BRD_OK) {
        MPI_Allgather(classes, sizeof *each, MPI_BYTE, each, sizeof *each, MPI_BYTE, comm->handle);
        /* Merged from nothing and in one order, they fail in the same way on every rank. */
        classes->count = 0;
        for (size_t rank = 0; rank < comm->size && status == BRD_OK; rank++) {
            status = add_classes(classes, each[rank].labels, each[rank].count);
        }
    }
    brd_memory_free(each);
    return status;
}

void brdi_mpi_classes_count(const brdi_mpi_layout *layout, const brdi_mpi_classes *classes,
                            const int32_t *labels, uint64_t *out)
{
    uint64_t counts[BRD_MAX_CLASSES] = {0};
    for (size_t index = 0; index < layout->share; index++) {
        const int32_t label = labels[brdi_mpi_layout_place(layout, index)];
        counts[place_of(classes, label)] += label != BRD_UNLABELED;
    }
    brdi_mpi_sum(layout->shares.comm, counts, BRD_MAX_CLASSES);
    if (out != NULL) {
        memcpy(out, counts, classes->count * sizeof *out);
    }
}
