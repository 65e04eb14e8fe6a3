#include "cli/mpi/method.h"

#include "cli/mpi/ranks.h"
#include "cli/util/library_calls.h"

/* Longitudes, latitudes and heights go onto one flat map, as in one process. */
static bool flatten(const options *settings, rank_share *own, cli_error *err)
{
    int64_t center[3] = {0};
    if (!settings->read.lonlat || own->dim != 3) {
        return true;
    }
    const bool added = succeeded(brd_local_map_add(center, own->coords, own->n), err);
    MPI_Allreduce(MPI_IN_PLACE, center, 3, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
    return all_done(
        added && succeeded(brd_local_map_project(center, own->coords, own->n, own->coords), err),
        err);
}

static bool is_on_sphere(const options *settings, const rank_share *own)
{
    return settings->read.lonlat && own->dim == 2;
}

/* The library has its own copy, and memory peaks in what follows. */
static void drop_coords(rank_share *own)
{
    free(own->coords);
    own->coords = NULL;
}

/* For the library's set_frozen and set_muted. One free() of `frozen` frees both. */
typedef struct point_marks {
    bool *frozen;
    bool *muted;
} point_marks;

static bool mark_points(const input_totals *all, const rank_share *own, point_marks *marks,
                        cli_error *err)
{
    marks->frozen = allocate(own->n, 2 * sizeof(bool), err);
    if (marks->frozen != NULL) {
        marks->muted = marks->frozen + own->n;
        mark_protected_points(&all->rules, own->labels, own->n, marks->frozen, marks->muted);
    }
    return all_done(marks->frozen != NULL, err);
}

static bool make_room_for_confidence(rank_share *own, cli_error *err)
{
    own->confidence = allocate(own->n, sizeof *own->confidence, err);
    return all_done(own->confidence != NULL, err);
}

static bool create_denoiser(const job *work, const input_totals *all, rank_share *own,
                            brd_mpi_denoiser **out, cli_error *err)
{
    const options *settings = work->settings;
    const brd_status status =
        is_on_sphere(settings, own)
            ? brd_mpi_denoiser_create_lonlat(work->context, MPI_COMM_WORLD, own->coords, own->n,
                                             own->labels, out)
            : brd_mpi_denoiser_create(work->context, MPI_COMM_WORLD, own->coords, own->n, own->dim,
                                      own->labels, out);
    drop_coords(own);
    point_marks marks = {0};
    const bool done =
        succeeded(status, err) && mark_points(all, own, &marks, err) &&
        succeeded(brd_mpi_denoiser_set_frozen(*out, marks.frozen, own->n), err) &&
        succeeded(brd_mpi_denoiser_set_muted(*out, marks.muted, own->n), err) &&
        succeeded(brd_mpi_denoiser_set_strength(*out, (brd_strength)settings->strength), err) &&
        succeeded(brd_mpi_denoiser_set_height_axis(*out, own->height_axis), err);
    free(marks.frozen);
    return done;
}

static bool denoise_adaptively(const job *work, const input_totals *all, rank_share *own,
                               method_figures *out, cli_error *err)
{
    brd_mpi_denoiser *denoiser = NULL;
    const bool done =
        create_denoiser(work, all, own, &denoiser, err) &&
        succeeded(brd_mpi_denoiser_run(denoiser), err) &&
        succeeded(brd_mpi_denoiser_labels(denoiser, own->labels, own->n), err) &&
        (!work->settings->confidence ||
         (make_room_for_confidence(own, err) &&
          succeeded(brd_mpi_denoiser_confidence(denoiser, own->confidence, own->n), err)));
    *out =
        (method_figures){.denoising = {.denoiser_stop = brd_mpi_denoiser_stop_reason(denoiser),
                                       .noise_rate = brd_mpi_denoiser_noise_rate(denoiser),
                                       .disagreeing = brd_mpi_denoiser_disagreeing_count(denoiser)},
                         .largest_share = brd_mpi_denoiser_largest_share(denoiser),
                         .halo_points = brd_mpi_denoiser_halo_point_count(denoiser)};
    brd_mpi_denoiser_free(denoiser);
    return done;
}

/* Portions follow each other in rank order, so the default ids are one process's indices. */
static brd_status create_graph(const job *work, const rank_share *own, brd_mpi_graph **graph)
{
    const options *settings = work->settings;
    const brd_context *context = work->context;
    const size_t k = (size_t)settings->neighbors;
    if (settings->given[OPTION_NEIGHBORS]) {
        return is_on_sphere(settings, own)
                   ? brd_mpi_graph_create_knn_lonlat(context, MPI_COMM_WORLD, own->coords, NULL,
                                                     own->n, k, graph)
                   : brd_mpi_graph_create_knn(context, MPI_COMM_WORLD, own->coords, NULL, own->n,
                                              own->dim, k, graph);
    }
    return is_on_sphere(settings, own)
               ? brd_mpi_graph_create_radius_lonlat(context, MPI_COMM_WORLD, own->coords, NULL,
                                                    own->n, settings->radius, graph)
               : brd_mpi_graph_create_radius(context, MPI_COMM_WORLD, own->coords, NULL, own->n,
                                             own->dim, settings->radius, graph);
}

static bool choose_rule(const options *settings, brd_mpi_dynamics *dynamics, cli_error *err)
{
    return succeeded(brd_mpi_dynamics_set_rule(dynamics, (brd_rule)settings->rule), err) &&
           succeeded(brd_mpi_dynamics_set_seed(dynamics, settings->seed), err) &&
           (!settings->given[OPTION_BETA] ||
            succeeded(brd_mpi_dynamics_set_beta(dynamics, settings->beta), err)) &&
           (!settings->given[OPTION_DIRECTIONS] ||
            succeeded(brd_mpi_dynamics_set_directions(dynamics, (size_t)settings->directions),
                      err));
}

static bool protect(const input_totals *all, const rank_share *own, brd_mpi_dynamics *dynamics,
                    cli_error *err)
{
    if (!protects_some(&all->rules)) {
        return true;
    }
    point_marks marks = {0};
    const bool done = mark_points(all, own, &marks, err) &&
                      succeeded(brd_mpi_dynamics_set_frozen(dynamics, marks.frozen, own->n), err) &&
                      succeeded(brd_mpi_dynamics_set_muted(dynamics, marks.muted, own->n), err);
    free(marks.frozen);
    return done;
}

static void count_outcome(const rank_share *own, const class_list *classes, label_counts *counts)
{
    for (size_t index = 0; index < own->part_count; index++) {
        const part *piece = &own->parts[index];
        (void)label_counts_add(counts, classes, piece->data->labels,
                               own->labels + piece->first_point, piece->data->truth,
                               piece->data->n);
    }
    const int sums = (int)(sizeof *counts / sizeof counts->points);
    MPI_Allreduce(MPI_IN_PLACE, counts, sums, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD);
}

static method_figures figures_of(const brd_mpi_graph *graph, const brd_mpi_dynamics *dynamics)
{
    return (method_figures){.denoising = {.arcs = brd_mpi_graph_arc_count(graph),
                                          .isolated = brd_mpi_graph_isolated_count(graph),
                                          .rounds = brd_mpi_dynamics_rounds_done(dynamics),
                                          .voting_stop = brd_mpi_dynamics_stop_reason(dynamics)},
                            .largest_share = brd_mpi_graph_largest_share(graph),
                            .halo_points = brd_mpi_graph_halo_point_count(graph),
                            .bytes_exchanged = brd_mpi_dynamics_bytes_exchanged(dynamics)};
}

static bool denoise_by_vote(const job *work, const input_totals *all, rank_share *own,
                            method_figures *out, cli_error *err)
{
    const options *settings = work->settings;
    brd_mpi_graph *graph = NULL;
    brd_mpi_dynamics *dynamics = NULL;
    uint64_t median_degree = 0;
    const brd_status status = create_graph(work, own, &graph);
    drop_coords(own);
    const bool done =
        succeeded(status, err) &&
        succeeded(brd_mpi_graph_median_degree(graph, &median_degree), err) &&
        succeeded(brd_mpi_dynamics_create(NULL, graph, own->labels, own->n, &dynamics), err) &&
        choose_rule(settings, dynamics, err) && protect(all, own, dynamics, err) &&
        succeeded(brd_mpi_dynamics_run(dynamics, (size_t)settings->rounds), err) &&
        succeeded(brd_mpi_dynamics_labels(dynamics, own->labels, own->n), err) &&
        (!settings->confidence ||
         (make_room_for_confidence(own, err) &&
          succeeded(brd_mpi_dynamics_vote_shares(dynamics, own->confidence, own->n), err)));
    if (done) {
        *out = figures_of(graph, dynamics);
        out->denoising.radius = settings->radius;
        out->denoising.median_degree = median_degree;
    }
    brd_mpi_dynamics_free(dynamics);
    brd_mpi_graph_free(graph);
    return done;
}

bool run_across_ranks(const job *work, const input_totals *all, rank_share *own,
                      method_figures *out, cli_error *err)
{
    const bool done =
        flatten(work->settings, own, err) &&
        (options_are_adaptive(work->settings) ? denoise_adaptively(work, all, own, out, err)
                                              : denoise_by_vote(work, all, own, out, err));
    if (done) {
        count_outcome(own, &all->classes, &out->denoising.counts);
    }
    return done;
}
