#include "cli/mpi/voting.h"

#include "cli/mpi/ranks.h"
#include "cli/util/library_calls.h"

/* Portions follow each other in rank order, so the default ids are one process's indices. */
static bool build_graph(const job *work, rank_share *own, brd_mpi_graph **graph, cli_error *err)
{
    const double radius = work->settings->radius;
    const brd_status status =
        work->settings->read.lonlat
            ? brd_mpi_graph_create_radius_lonlat(work->context, MPI_COMM_WORLD, own->coords, NULL,
                                                 own->n, radius, graph)
            : brd_mpi_graph_create_radius(work->context, MPI_COMM_WORLD, own->coords, NULL, own->n,
                                          own->dim, radius, graph);
    free(own->coords);
    own->coords = NULL;
    return succeeded(status, err);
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

static bool protect(const options *settings, const input_totals *all, const rank_share *own,
                    brd_mpi_dynamics *dynamics, cli_error *err)
{
    if (settings->only_change == NULL && settings->ignore == NULL) {
        return true;
    }
    point_marks marks;
    const bool done =
        all_done(point_marks_create(&all->rules, &all->classes, own->labels, own->n, &marks, err),
                 err) &&
        succeeded(brd_mpi_dynamics_set_frozen(dynamics, marks.frozen, marks.n), err) &&
        succeeded(brd_mpi_dynamics_set_muted(dynamics, marks.muted, marks.n), err);
    point_marks_free(&marks);
    return done;
}

static bool fetch_confidence(const brd_mpi_dynamics *dynamics, rank_share *own, cli_error *err)
{
    own->confidence = allocate(own->n, sizeof *own->confidence, err);
    return all_done(own->confidence != NULL, err) &&
           succeeded(brd_mpi_dynamics_vote_shares(dynamics, own->confidence, own->n), err);
}

static void count_outcome(const rank_share *own, const class_list *classes, label_counts *counts)
{
    for (size_t index = 0; index < own->part_count; index++) {
        const part *piece = &own->parts[index];
        label_counts_add(counts, classes, piece->data->labels, own->labels + piece->first_point,
                         piece->data->truth, piece->data->n);
    }
    const int sums = (int)(sizeof *counts / sizeof counts->points);
    MPI_Allreduce(MPI_IN_PLACE, counts, sums, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD);
}

static voting_figures figures_of(const brd_mpi_graph *graph, const brd_mpi_dynamics *dynamics)
{
    return (voting_figures){.denoising = {.arcs = brd_mpi_graph_arc_count(graph),
                                          .isolated = brd_mpi_graph_isolated_count(graph),
                                          .rounds = brd_mpi_dynamics_rounds_done(dynamics),
                                          .voting_stop = brd_mpi_dynamics_stop_reason(dynamics)},
                            .largest_share = brd_mpi_graph_largest_share(graph),
                            .halo_points = brd_mpi_graph_halo_point_count(graph),
                            .bytes_exchanged = brd_mpi_dynamics_bytes_exchanged(dynamics)};
}

bool vote_across_ranks(const job *work, const input_totals *all, rank_share *own,
                       voting_figures *out, cli_error *err)
{
    const options *settings = work->settings;
    brd_mpi_graph *graph = NULL;
    brd_mpi_dynamics *dynamics = NULL;
    uint64_t median_degree = 0;
    const bool done =
        build_graph(work, own, &graph, err) &&
        succeeded(brd_mpi_graph_median_degree(graph, &median_degree), err) &&
        succeeded(brd_mpi_dynamics_create(NULL, graph, own->labels, own->n, &dynamics), err) &&
        choose_rule(settings, dynamics, err) && protect(settings, all, own, dynamics, err) &&
        succeeded(brd_mpi_dynamics_run(dynamics, (size_t)settings->rounds), err) &&
        succeeded(brd_mpi_dynamics_labels(dynamics, own->labels, own->n), err) &&
        (!settings->confidence || fetch_confidence(dynamics, own, err));
    if (done) {
        *out = figures_of(graph, dynamics);
        out->denoising.radius = settings->radius;
        out->denoising.median_degree = median_degree;
        count_outcome(own, &all->classes, &out->denoising.counts);
    }
    brd_mpi_dynamics_free(dynamics);
    brd_mpi_graph_free(graph);
    return done;
}
