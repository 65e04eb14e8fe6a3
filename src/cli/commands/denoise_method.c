#include "cli/commands/denoise_method.h"

#include "cli/report/units.h"
#include "cli/util/library_calls.h"

bool method_prepare(job *work, protected_classes *protection, cli_error *err)
{
    const dataset *data = work->data;
    if (!protected_classes_from_options(work->settings, &data->classes, work->report, protection,
                                        err)) {
        return false;
    }
    const input_figures input = input_figures_of(data);
    const extent range = extent_of(data->coords, data->n, data->dim);
    warn_of_mixed_units(work->report, work->settings, &input, &range);
    warn_of_overlap(work->report, &input, &data->classes, protection);
    job_print_report(work);
    return true;
}

method_input method_input_of(const options *settings, const dataset *data,
                             const protected_classes *protection)
{
    return (method_input){.settings = settings,
                          .data = data,
                          .protection = protection,
                          .n = data->n,
                          .labels = data->labels,
                          .probabilities = data->probabilities};
}

static bool mark_points(const method_input *in, point_marks *marks, cli_error *err)
{
    return point_marks_create(in->protection, &in->data->classes, in->labels, in->n, marks, err);
}

bool method_create_denoiser(const method_input *in, brd_denoiser **out, cli_error *err)
{
    const dataset *data = in->data;
    point_marks marks = {0};
    const bool done =
        succeeded(brd_denoiser_create(NULL, in->cloud, in->labels, in->n, out), err) &&
        mark_points(in, &marks, err) &&
        succeeded(brd_denoiser_set_frozen(*out, marks.frozen, marks.n), err) &&
        succeeded(brd_denoiser_set_muted(*out, marks.muted, marks.n), err) &&
        succeeded(brd_denoiser_set_strength(*out, (brd_strength)in->settings->strength), err) &&
        succeeded(brd_denoiser_set_height_axis(*out, data->height_axis), err) &&
        (in->probabilities == NULL ||
         succeeded(brd_denoiser_set_probabilities(*out, data->probability_classes,
                                                  data->probability_count, in->probabilities,
                                                  in->n),
                   err));
    point_marks_free(&marks);
    return done;
}

static bool denoise_adaptively(const method_input *in, method_output *out, cli_error *err)
{
    brd_denoiser *denoiser = NULL;
    const bool done = method_create_denoiser(in, &denoiser, err) &&
                      succeeded(brd_denoiser_run(denoiser), err) &&
                      succeeded(brd_denoiser_labels(denoiser, out->labels, in->n), err) &&
                      (out->confidence == NULL ||
                       succeeded(brd_denoiser_confidence(denoiser, out->confidence, in->n), err));
    if (done) {
        out->figures.denoiser_stop = brd_denoiser_stop_reason(denoiser);
        out->figures.noise_rate = brd_denoiser_noise_rate(denoiser);
        out->figures.disagreeing = brd_denoiser_disagreeing_count(denoiser);
    }
    brd_denoiser_free(denoiser);
    return done;
}

/* A group with too few points for the degree joins them all, where a whole input is refused. */
static bool find_radius(const method_input *in, double *radius, cli_error *err)
{
    size_t degree = (size_t)in->settings->degree;
    if (in->data->group_of != NULL && degree >= in->n) {
        degree = in->n - 1;
    }
    *radius = 0;
    return degree == 0 ||
           succeeded(brd_graph_radius_for_degree(NULL, in->cloud, degree, radius), err) ||
           FAIL_AT(err, "--degree");
}

static bool build_graph(const method_input *in, brd_graph **graph, double *radius, cli_error *err)
{
    const options *settings = in->settings;
    if (settings->given[OPTION_LINKS]) {
        return succeeded(brd_graph_create_edges(NULL, in->cloud, in->neighbours.ends,
                                                in->neighbours.count, graph),
                         err);
    }
    if (settings->given[OPTION_NEIGHBORS]) {
        return succeeded(brd_graph_create_knn(NULL, in->cloud, (size_t)settings->neighbors, graph),
                         err);
    }
    *radius = settings->radius;
    return (!settings->given[OPTION_DEGREE] || find_radius(in, radius, err)) &&
           succeeded(brd_graph_create_radius(NULL, in->cloud, *radius, graph), err);
}

static bool configure_dynamics(const method_input *in, brd_dynamics *dynamics, cli_error *err)
{
    const options *settings = in->settings;
    point_marks marks = {0};
    const bool done =
        mark_points(in, &marks, err) &&
        succeeded(brd_dynamics_set_rule(dynamics, (brd_rule)settings->rule), err) &&
        succeeded(brd_dynamics_set_schedule(dynamics, (brd_schedule)settings->schedule), err) &&
        succeeded(brd_dynamics_set_seed(dynamics, settings->seed), err) &&
        (!settings->given[OPTION_BETA] ||
         succeeded(brd_dynamics_set_beta(dynamics, settings->beta), err)) &&
        (!settings->given[OPTION_DIRECTIONS] ||
         succeeded(brd_dynamics_set_directions(dynamics, (size_t)settings->directions), err)) &&
        succeeded(brd_dynamics_set_frozen(dynamics, marks.frozen, marks.n), err) &&
        succeeded(brd_dynamics_set_muted(dynamics, marks.muted, marks.n), err);
    point_marks_free(&marks);
    return done;
}

static bool denoise_by_vote(const method_input *in, method_output *out, cli_error *err)
{
    const size_t n = in->n;
    denoise_figures *figures = &out->figures;
    brd_graph *graph = NULL;
    brd_dynamics *dynamics = NULL;
    const bool done = build_graph(in, &graph, &figures->radius, err) &&
                      succeeded(brd_dynamics_create(NULL, graph, in->labels, n, &dynamics), err) &&
                      configure_dynamics(in, dynamics, err) &&
                      succeeded(brd_dynamics_run(dynamics, (size_t)in->settings->rounds), err) &&
                      succeeded(brd_dynamics_labels(dynamics, out->labels, n), err) &&
                      (out->confidence == NULL ||
                       succeeded(brd_dynamics_vote_shares(dynamics, out->confidence, n), err));
    figures->median_degree = brd_graph_median_degree(graph);
    figures->arcs = brd_graph_arc_count(graph);
    figures->isolated = brd_graph_isolated_count(graph);
    figures->rounds = brd_dynamics_rounds_done(dynamics);
    figures->voting_stop = brd_dynamics_stop_reason(dynamics);
    brd_dynamics_free(dynamics);
    brd_graph_free(graph);
    return done;
}

bool method_run(const method_input *in, method_output *out, cli_error *err)
{
    return options_are_adaptive(in->settings) ? denoise_adaptively(in, out, err)
                                              : denoise_by_vote(in, out, err);
}
