#include "mpi/communicator.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { VALUE_SIZE = 32, FIRST_CAPACITY = 64 };

static bool mpi_is_running(void)
{
    int started = 0;
    int finished = 0;
    MPI_Initialized(&started);
    MPI_Finalized(&finished);
    return started && !finished;
}

/* Duplicates `handle`, so that no message of ours can meet one of the caller's. */
static brd_status open_communicator(MPI_Comm handle, brdi_mpi_communicator *comm)
{
    if (!mpi_is_running()) {
        return BRDI_FAIL(BRD_ERR_STATE,
                         "MPI is not running: call this between MPI_Init and MPI_Finalize");
    }
    if (handle == MPI_COMM_NULL) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "comm is MPI_COMM_NULL");
    }
    int joins_two_groups = 0;
    MPI_Comm_test_inter(handle, &joins_two_groups);
    if (joins_two_groups) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "comm is an intercommunicator; merge it first");
    }
    if (MPI_Comm_dup(handle, &comm->handle) != MPI_SUCCESS) {
        return BRDI_FAIL(BRD_ERR_STATE, "MPI could not duplicate comm");
    }
    /* A rank that MPI has failed cannot tell the others, who would wait for it for ever. */
    MPI_Comm_set_errhandler(comm->handle, MPI_ERRORS_ARE_FATAL);
    int rank = 0;
    int size = 0;
    MPI_Comm_rank(comm->handle, &rank);
    MPI_Comm_size(comm->handle, &size);
    comm->rank = (size_t)rank;
    comm->size = (size_t)size;
    return BRD_OK;
}

void brdi_mpi_communicator_close(brdi_mpi_communicator *comm)
{
    if (mpi_is_running()) {
        MPI_Comm_free(&comm->handle);
    }
}

brd_status brdi_mpi_first_failure(const brdi_mpi_communicator *comm, brd_status status)
{
    enum { FIRST_RANK, ALL_FAILED, FINDINGS };
    const bool failed = status != BRD_OK;
    int least[FINDINGS] = {(int)(failed ? comm->rank : comm->size), failed};
    MPI_Allreduce(MPI_IN_PLACE, least, FINDINGS, MPI_INT, MPI_MIN, comm->handle);
    if (least[FIRST_RANK] == (int)comm->size) {
        return BRD_OK;
    }
    struct {
        brd_status status;
        char message[BRDI_MESSAGE_SIZE];
    } failure = {status, ""};
    if (least[ALL_FAILED]) {
        (void)snprintf(failure.message, BRDI_MESSAGE_SIZE, "%s", brd_last_error());
    } else {
        (void)snprintf(failure.message, BRDI_MESSAGE_SIZE, "rank %zu: %s", comm->rank,
                       brd_last_error());
    }
    MPI_Bcast(&failure, sizeof failure, MPI_BYTE, least[FIRST_RANK], comm->handle);
    return brd_set_last_error(failure.status, failure.message);
}

brd_status brdi_mpi_check_same(const brdi_mpi_communicator *comm, const char *name,
                               const char *format, ...)
{
    char own[VALUE_SIZE] = "";
    va_list value;
    va_start(value, format);
    (void)vsnprintf(own, sizeof own, format, value);
    va_end(value);
    char first[VALUE_SIZE];
    memcpy(first, own, sizeof first);
    MPI_Bcast(first, VALUE_SIZE, MPI_CHAR, 0, comm->handle);
    return brdi_mpi_agree(
        comm, strcmp(own, first) == 0
                  ? BRD_OK
                  : BRDI_FAIL(BRD_ERR_ARGUMENT, "%s is %s, but %s on rank 0", name, own, first));
}

void brdi_mpi_sum(const brdi_mpi_communicator *comm, uint64_t *values, size_t count)
{
    MPI_Allreduce(MPI_IN_PLACE, values, (int)count, MPI_UINT64_T, MPI_SUM, comm->handle);
}

uint64_t brdi_mpi_largest(const brdi_mpi_communicator *comm, uint64_t value)
{
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_UINT64_T, MPI_MAX, comm->handle);
    return value;
}

void *brdi_mpi_alloc(const brd_context *context, size_t count, size_t size, brd_status *status)
{
    void *memory = NULL;
    if (*status == BRD_OK) {
        *status = brd_memory_create(context, count, size, &memory);
    }
    return memory;
}

void *brdi_mpi_grow(const brd_context *context, void *memory, size_t *capacity, size_t needed,
                    size_t size, brd_status *status)
{
    if (needed <= *capacity) {
        return memory;
    }
    const size_t room = needed + *capacity + FIRST_CAPACITY;
    void *grown = brdi_mpi_alloc(context, room, size, status);
    if (grown == NULL) {
        return memory;
    }
    if (*capacity > 0) {
        memcpy(grown, memory, *capacity * size);
    }
    brd_memory_free(memory);
    *capacity = room;
    return grown;
}

brd_status brdi_mpi_check_copies(uint64_t copies)
{
    if (copies > BRD_MAX_POINTS) {
        return BRDI_FAIL(BRD_ERR_LIMIT,
                         "one rank's points have more copies in halos than the limit of %d",
                         BRD_MAX_POINTS);
    }
    return BRD_OK;
}

brd_status brdi_mpi_open_handle(const brd_context *context, MPI_Comm handle, size_t size,
                                brdi_mpi_communicator *comm, void **memory)
{
    BRDI_TRY(open_communicator(handle, comm));
    brd_status status = BRD_OK;
    *memory = brdi_mpi_alloc(context, 1, size, &status);
    status = brdi_mpi_agree(comm, status);
    if (status != BRD_OK) {
        brd_memory_free(*memory);
        brdi_mpi_communicator_close(comm);
    }
    return status;
}
