/* The halo exchange after each round.
 *
 * Messages are counted in updates, and a block has at most BRD_MAX_POINTS, which fits an int. */
#include "mpi/halo_exchange.h"

enum { HALO_TAG = 2, BATCH = 256 };

_Static_assert(sizeof(brdi_mpi_update) == sizeof(uint64_t), "an update travels as MPI_UINT64_T");

brd_status brdi_mpi_halo_exchange_init(const brd_context *context, const brdi_mpi_layout *layout,
                                       brdi_mpi_halo_exchange *exchange)
{
    const brdi_mpi_route *route = &layout->halos;
    const size_t messages = 2 * route->comm->size;
    brd_status status = BRD_OK;
    exchange->layout = layout;
    exchange->last_sent = brdi_mpi_alloc(context, route->sent_count, sizeof(int32_t), &status);
    exchange->send_buffer =
        brdi_mpi_alloc(context, route->sent_count, sizeof(brdi_mpi_update), &status);
    exchange->receive_buffer =
        brdi_mpi_alloc(context, route->received_count, sizeof(brdi_mpi_update), &status);
    exchange->requests = brdi_mpi_alloc(context, messages, sizeof(MPI_Request), &status);
    exchange->statuses = brdi_mpi_alloc(context, messages, sizeof(MPI_Status), &status);
    return status;
}

void brdi_mpi_halo_exchange_reset(const brdi_mpi_halo_exchange *exchange, const int32_t *labels)
{
    const brdi_mpi_route *route = &exchange->layout->halos;
    for (size_t item = 0; item < route->sent_count; item++) {
        exchange->last_sent[item] = labels[route->items[item]];
    }
}

static size_t list_updates(const brdi_mpi_halo_exchange *exchange, const int32_t *labels,
                           size_t rank)
{
    const brdi_mpi_route *route = &exchange->layout->halos;
    const size_t first = (size_t)route->sent[rank];
    size_t count = 0;
    for (size_t item = first; item < route->sent[rank + 1]; item++) {
        const int32_t label = labels[route->items[item]];
        exchange->send_buffer[first + count] = (brdi_mpi_update){(uint32_t)(item - first), label};
        count += label != exchange->last_sent[item];
        exchange->last_sent[item] = label;
    }
    return count;
}

static brd_status apply_updates(const brdi_mpi_halo_exchange *exchange,
                                const MPI_Status *received_status, brd_dynamics *engine)
{
    const size_t block = (size_t)exchange->layout->halos.received[received_status->MPI_SOURCE];
    const brdi_mpi_update *update = exchange->receive_buffer + block;
    int left = 0;
    MPI_Get_count(received_status, MPI_UINT64_T, &left);
    while (left > 0) {
        size_t points[BATCH];
        int32_t labels[BATCH];
        size_t count = 0;
        for (; count < BATCH && left > 0; count++, left--, update++) {
            points[count] = brdi_mpi_layout_place(exchange->layout,
                                                  exchange->layout->share + block + update->place);
            labels[count] = update->label;
        }
        BRDI_TRY(brd_dynamics_set_labels_at(engine, points, labels, count));
    }
    return BRD_OK;
}

static int post_receives(const brdi_mpi_halo_exchange *exchange)
{
    const brdi_mpi_route *route = &exchange->layout->halos;
    int posted = 0;
    for (size_t rank = 0; rank < route->comm->size; rank++) {
        const uint64_t room = route->received[rank + 1] - route->received[rank];
        if (room > 0) {
            MPI_Irecv(exchange->receive_buffer + route->received[rank], (int)room, MPI_UINT64_T,
                      (int)rank, HALO_TAG, route->comm->handle, &exchange->requests[posted++]);
        }
    }
    return posted;
}

uint64_t brdi_mpi_halo_exchange_run(const brdi_mpi_halo_exchange *exchange, const int32_t *labels,
                                    brd_dynamics *engine, brd_status *status)
{
    const brdi_mpi_route *route = &exchange->layout->halos;
    const int receives = post_receives(exchange);
    int posted = receives;
    uint64_t updates = 0;
    for (size_t rank = 0; rank < route->comm->size; rank++) {
        if (route->sent[rank + 1] > route->sent[rank]) {
            const size_t count = list_updates(exchange, labels, rank);
            MPI_Isend(exchange->send_buffer + route->sent[rank], (int)count, MPI_UINT64_T,
                      (int)rank, HALO_TAG, route->comm->handle, &exchange->requests[posted++]);
            updates += count;
        }
    }
    MPI_Waitall(posted, exchange->requests, exchange->statuses);
    for (int message = 0; message < receives && *status == BRD_OK; message++) {
        *status = apply_updates(exchange, &exchange->statuses[message], engine);
    }
    return updates * sizeof(brdi_mpi_update);
}

void brdi_mpi_halo_exchange_free(brdi_mpi_halo_exchange *exchange)
{
    brd_memory_free(exchange->last_sent);
    brd_memory_free(exchange->send_buffer);
    brd_memory_free(exchange->receive_buffer);
    brd_memory_free(exchange->requests);
    brd_memory_free(exchange->statuses);
}
