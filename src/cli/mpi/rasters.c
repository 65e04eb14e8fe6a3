#include "cli/mpi/rasters.h"

#include "cli/commands/denoise.h"
#include "cli/mpi/ranks.h"

/* The root asks a rank for each of its windows, and at last dismisses it. So a failure on either
 * side leaves neither waiting. */
enum { REQUEST, DISMISSAL };

/* What a rank answers. If it is done, the labels follow, and then any confidences. */
typedef struct window_reply {
    bool done;
    cli_error err;
    denoise_figures figures;
} window_reply;

typedef struct rank_task {
    denoising run; /* first, since the visitors are given this */
    bool is_dismissed;
} rank_task;

static bool fetch_window(void *user, map_window *window, cli_error *err)
{
    denoising *run = user;
    const int rank = (int)(window->index % (size_t)rank_count());
    const int n = (int)window->n;
    if (rank == 0) {
        return denoise_window(run, window, err);
    }
    window_reply reply;
    MPI_Send(NULL, 0, MPI_BYTE, rank, REQUEST, MPI_COMM_WORLD);
    MPI_Recv(&reply, sizeof reply, MPI_BYTE, rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    if (!reply.done) {
        *err = reply.err;
        return false;
    }
    run->of_lane[window->lane] = reply.figures;
    MPI_Recv(window->result, n, MPI_INT32_T, rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    if (window->confidence != NULL) {
        MPI_Recv(window->confidence, n, MPI_DOUBLE, rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    }
    return true;
}

static bool await_request(rank_task *self)
{
    MPI_Status receipt;
    if (!self->is_dismissed) {
        MPI_Recv(NULL, 0, MPI_BYTE, 0, MPI_ANY_TAG, MPI_COMM_WORLD, &receipt);
        self->is_dismissed = receipt.MPI_TAG == DISMISSAL;
    }
    return !self->is_dismissed;
}

static bool serve_window(void *user, map_window *window, cli_error *err)
{
    rank_task *self = user;
    const int n = (int)window->n;
    if (!window_provide(window, &window->result, sizeof *window->result, err) ||
        (self->run.how.confidence &&
         !window_provide(window, &window->confidence, sizeof *window->confidence, err)) ||
        !denoise_window(&self->run, window, err) || !await_request(self)) {
        return false;
    }
    const window_reply reply = {.done = true, .figures = self->run.of_lane[window->lane]};
    MPI_Send(&reply, sizeof reply, MPI_BYTE, 0, 0, MPI_COMM_WORLD);
    MPI_Send(window->result, n, MPI_INT32_T, 0, 0, MPI_COMM_WORLD);
    if (window->confidence != NULL) {
        MPI_Send(window->confidence, n, MPI_DOUBLE, 0, 0, MPI_COMM_WORLD);
    }
    return true;
}

/* A failure goes to the root, which speaks for all. */
static void serve_windows(rank_task *self)
{
    const map_pass pass = {.halo = self->run.plan.halo,
                           .work = serve_window,
                           .user = self,
                           .share = (size_t)own_rank(),
                           .share_count = (size_t)rank_count()};
    window_reply failure = {0};
    (void)map_visit(&self->run.map, &pass, &failure.err);
    while (await_request(self)) {
        MPI_Send(&failure, sizeof failure, MPI_BYTE, 0, 0, MPI_COMM_WORLD);
    }
}

bool denoise_rasters(job *work, cli_error *err)
{
    rank_task self = {0};
    bool done =
        all_done(denoising_begin(work, &self.run, err) &&
                     (self.run.map.is_grid ||
                      FAIL(err, "with these options a raster cannot go by windows, so ranks cannot "
                                "share it; use the default denoiser or a --radius, or brdenoise")),
                 err);
    if (done && is_root()) {
        done = denoising_write(&self.run, fetch_window, true, err);
        for (int rank = 1; rank < rank_count(); rank++) {
            MPI_Send(NULL, 0, MPI_BYTE, rank, DISMISSAL, MPI_COMM_WORLD);
        }
    } else if (done) {
        serve_windows(&self);
    }
    denoising_end(&self.run);
    return all_done(done, err);
}
