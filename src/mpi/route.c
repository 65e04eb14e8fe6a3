/* Plans and carries out all-to-all transfers.
 *
 * The blocks at the far end are contiguous, so all their messages are posted at once, in place. The
 * scattered end then works through one small buffer, and never waits for a rank that waits for it.
 * Small pieces stay in the cache, and far below the int that MPI counts in. */
#include "mpi/route.h"

#include <inttypes.h>
#include <string.h>

enum { PIECE_BYTES = 1 << 18, ROUTE_TAG = 1 };

/* Items are grouped in so many runs side by side, since in a run each waits for the one before. */
enum { RUNS = 4 };

typedef enum direction { OUTWARD, BACK } direction;

typedef struct transfer {
    const brdi_mpi_route *route;
    direction way;
    const char *from;
    char *to;
    size_t size;
    size_t piece; /* items in a message */
    char *buffer;
    MPI_Request *requests;
} transfer;

/* Turns counts, each stored one place late, into starts. */
static void accumulate(uint64_t *starts, size_t ranks)
{
    starts[0] = 0;
    for (size_t rank = 0; rank < ranks; rank++) {
        starts[rank + 1] += starts[rank];
    }
}

/* Counts the items of each run for each rank in `tallies`, which is [rank][run]. With `items`, it
 * also puts each item there at its tally. */
static inline __attribute__((always_inline)) void tally_items(const uint32_t *ranks, size_t count,
                                                              uint32_t *tallies, uint32_t *items)
{
    const size_t length = count / RUNS;
    for (size_t step = 0; step < length; step++) {
        size_t slots[RUNS];
        uint32_t places[RUNS];
        for (size_t run = 0; run < RUNS; run++) {
            slots[run] = (size_t)ranks[run * length + step] * RUNS + run;
            places[run] = tallies[slots[run]];
        }
        for (size_t run = 0; run < RUNS; run++) {
            tallies[slots[run]] = places[run] + 1;
            if (items != NULL) {
                items[places[run]] = (uint32_t)(run * length + step);
            }
        }
    }
    for (size_t item = RUNS * length; item < count; item++) {
        const uint32_t place = tallies[(size_t)ranks[item] * RUNS + RUNS - 1]++;
        if (items != NULL) {
            items[place] = (uint32_t)item;
        }
    }
}

/* Leaves the count for each rank one place late in `sent`. */
static void group_items(brdi_mpi_route *route, const uint32_t *ranks, uint32_t *tallies)
{
    const size_t size = route->comm->size;
    memset(tallies, 0, size * RUNS * sizeof *tallies);
    memset(route->sent, 0, (size + 1) * sizeof *route->sent);
    tally_items(ranks, route->sent_count, tallies, NULL);
    uint32_t start = 0;
    for (size_t slot = 0; slot < size * RUNS; slot++) {
        const uint32_t count = tallies[slot];
        route->sent[slot / RUNS + 1] += count;
        tallies[slot] = start;
        start += count;
    }
    tally_items(ranks, route->sent_count, tallies, route->items);
}

brd_status brdi_mpi_route_plan(const brd_context *context, const brdi_mpi_communicator *comm,
                               const uint32_t *ranks, size_t count, brdi_mpi_route *route)
{
    brd_status status = BRD_OK;
    *route = (brdi_mpi_route){.comm = comm, .sent_count = count};
    route->items = brdi_mpi_alloc(context, count, sizeof *route->items, &status);
    route->sent = brdi_mpi_alloc(context, comm->size + 1, sizeof *route->sent, &status);
    route->received = brdi_mpi_alloc(context, comm->size + 1, sizeof *route->received, &status);
    uint32_t *tallies = brdi_mpi_alloc(context, comm->size, RUNS * sizeof *tallies, &status);
    if (status == BRD_OK) {
        group_items(route, ranks, tallies);
    }
    brd_memory_free(tallies);
    BRDI_TRY(brdi_mpi_agree(comm, status));

    MPI_Alltoall(route->sent + 1, 1, MPI_UINT64_T, route->received + 1, 1, MPI_UINT64_T,
                 comm->handle);
    accumulate(route->sent, comm->size);
    accumulate(route->received, comm->size);

    const uint64_t arriving = route->received[comm->size];
    route->received_count = (size_t)arriving;
    if (arriving > BRD_MAX_POINTS) {
        status = BRDI_FAIL(BRD_ERR_LIMIT, "%" PRIu64 " points for one rank pass the limit of %d",
                           arriving, BRD_MAX_POINTS);
    }
    return brdi_mpi_agree(comm, status);
}

static inline __attribute__((always_inline)) void copy_sized(direction way, const char *from,
                                                             char *to, const uint32_t *items,
                                                             size_t count, size_t size)
{
    for (size_t index = 0; way == OUTWARD && index < count; index++) {
        memcpy(to + index * size, from + items[index] * size, size);
    }
    for (size_t index = 0; way == BACK && index < count; index++) {
        memcpy(to + items[index] * size, from + index * size, size);
    }
}

/* Packs items on their way out, or unpacks them on their way back. A size that is known when
 * compiling turns each memcpy into a move or two. */
static void copy_items(const transfer *job, const char *from, char *to, size_t first, size_t count)
{
    const uint32_t *items = job->route->items + first;
    switch (job->size) {
    case sizeof(int32_t):
        copy_sized(job->way, from, to, items, count, sizeof(int32_t));
        break;
    case 2 * sizeof(double):
        copy_sized(job->way, from, to, items, count, 2 * sizeof(double));
        break;
    case 3 * sizeof(double):
        copy_sized(job->way, from, to, items, count, 3 * sizeof(double));
        break;
    default:
        copy_sized(job->way, from, to, items, count, job->size);
    }
}

static size_t piece_at(const transfer *job, size_t first, size_t end)
{
    return end - first < job->piece ? end - first : job->piece;
}

static int post_blocks(const transfer *job)
{
    const brdi_mpi_communicator *comm = job->route->comm;
    int posted = 0;
    for (size_t rank = 0; rank < comm->size; rank++) {
        const size_t end = (size_t)job->route->received[rank + 1];
        size_t first = rank == comm->rank ? end : (size_t)job->route->received[rank];
        for (; first < end; first += job->piece) {
            const int bytes = (int)(piece_at(job, first, end) * job->size);
            if (job->way == OUTWARD) {
                MPI_Irecv(job->to + first * job->size, bytes, MPI_BYTE, (int)rank, ROUTE_TAG,
                          comm->handle, &job->requests[posted++]);
            } else {
                MPI_Isend(job->from + first * job->size, bytes, MPI_BYTE, (int)rank, ROUTE_TAG,
                          comm->handle, &job->requests[posted++]);
            }
        }
    }
    return posted;
}

static void carry_group(const transfer *job, size_t rank)
{
    MPI_Comm handle = job->route->comm->handle;
    const size_t end = (size_t)job->route->sent[rank + 1];
    for (size_t first = (size_t)job->route->sent[rank]; first < end; first += job->piece) {
        const size_t count = piece_at(job, first, end);
        const int bytes = (int)(count * job->size);
        if (job->way == OUTWARD) {
            copy_items(job, job->from, job->buffer, first, count);
            MPI_Send(job->buffer, bytes, MPI_BYTE, (int)rank, ROUTE_TAG, handle);
        } else {
            MPI_Recv(job->buffer, bytes, MPI_BYTE, (int)rank, ROUTE_TAG, handle, MPI_STATUS_IGNORE);
            copy_items(job, job->buffer, job->to, first, count);
        }
    }
}

static void carry_own_group(const transfer *job)
{
    const brdi_mpi_route *route = job->route;
    const size_t rank = route->comm->rank;
    const size_t first = (size_t)route->sent[rank];
    const size_t count = (size_t)route->sent[rank + 1] - first;
    const size_t block = (size_t)route->received[rank] * job->size;
    if (job->way == OUTWARD) {
        copy_items(job, job->from, job->to + block, first, count);
    } else {
        copy_items(job, job->from + block, job->to, first, count);
    }
}

static brd_status carry(const brd_context *context, transfer job)
{
    const brdi_mpi_communicator *comm = job.route->comm;
    job.piece = PIECE_BYTES / job.size;
    const size_t most_pieces = job.route->received_count / job.piece + comm->size;
    const size_t buffered = piece_at(&job, 0, job.route->sent_count);
    brd_status status = BRD_OK;
    job.buffer = brdi_mpi_alloc(context, buffered, job.size, &status);
    job.requests = brdi_mpi_alloc(context, most_pieces, sizeof(MPI_Request), &status);
    status = brdi_mpi_agree(comm, status);
    if (status == BRD_OK) {
        const int posted = post_blocks(&job);
        for (size_t step = 1; step < comm->size; step++) {
            carry_group(&job, (comm->rank + step) % comm->size);
        }
        MPI_Waitall(posted, job.requests, MPI_STATUSES_IGNORE);
        carry_own_group(&job);
    }
    brd_memory_free(job.buffer);
    brd_memory_free(job.requests);
    return status;
}

brd_status brdi_mpi_route_send(const brd_context *context, const brdi_mpi_route *route,
                               const void *source, size_t size, void *arrivals)
{
    return carry(
        context,
        (transfer){.route = route, .way = OUTWARD, .from = source, .to = arrivals, .size = size});
}

brd_status brdi_mpi_route_return(const brd_context *context, const brdi_mpi_route *route,
                                 const void *answers, size_t size, void *target)
{
    return carry(
        context,
        (transfer){.route = route, .way = BACK, .from = answers, .to = target, .size = size});
}

void brdi_mpi_route_free(brdi_mpi_route *route)
{
    brd_memory_free(route->items);
    brd_memory_free(route->sent);
    brd_memory_free(route->received);
}
