#include "cli/mpi/output_stream.h"

#include "cli/mpi/ranks.h"
#include "cli/util/library_calls.h"

enum { PIECE_BYTES = 1 << 18 };

/* Each send waits for the root to be ready, or the root would have to keep all that comes early. */
static ssize_t send_to_root(void *cookie, const char *bytes, size_t size)
{
    (void)cookie;
    for (size_t done = 0; done < size; done += PIECE_BYTES) {
        const size_t piece = size - done < PIECE_BYTES ? size - done : PIECE_BYTES;
        MPI_Ssend(bytes + done, (int)piece, MPI_BYTE, 0, 0, MPI_COMM_WORLD);
    }
    return (ssize_t)size;
}

/* An empty message ends a rank's turn. */
static void pass_on(int rank, char *buffer, FILE *stream)
{
    for (int size = 1; size > 0;) {
        MPI_Status receipt;
        MPI_Recv(buffer, PIECE_BYTES, MPI_BYTE, rank, 0, MPI_COMM_WORLD, &receipt);
        MPI_Get_count(&receipt, MPI_BYTE, &size);
        (void)fwrite(buffer, 1, (size_t)size, stream);
    }
}

static bool write_parts(const rank_share *own, const write_options *how, FILE *stream,
                        cli_error *err)
{
    bool done = true;
    for (size_t index = 0; done && index < own->part_count; index++) {
        done = part_write(own, &own->parts[index], how, stream, err);
    }
    return done;
}

static bool send_parts(const rank_share *own, const write_options *how, char *buffer,
                       cli_error *err)
{
    FILE *stream = fopencookie(NULL, "w", (cookie_io_functions_t){.write = send_to_root});
    bool done = stream != NULL || FAIL_MEMORY(err);
    if (done) {
        (void)setvbuf(stream, buffer, _IOFBF, PIECE_BYTES);
        done = write_parts(own, how, stream, err);
        (void)fclose(stream);
    }
    MPI_Send(NULL, 0, MPI_BYTE, 0, 0, MPI_COMM_WORLD);
    return done;
}

bool write_shares_to_stream(const rank_share *own, const write_options *how, FILE *stream,
                            cli_error *err)
{
    char *buffer = allocate(PIECE_BYTES, 1, err);
    bool done = all_done(buffer != NULL, err);
    if (done) {
        done = is_root() ? write_parts(own, how, stream, err) : send_parts(own, how, buffer, err);
        for (int rank = 1; is_root() && rank < rank_count(); rank++) {
            pass_on(rank, buffer, stream);
        }
        done = all_done(done, err);
    }
    free(buffer);
    return done;
}
