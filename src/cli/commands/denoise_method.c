#include "cli/commands/denoise_method.h"

#include "cli/formats/table/links.h"
#include "cli/util/library_calls.h"

static bool run_denoiser(const method_input *in, brd_denoiser *denoiser, method_output *out,
                         cli_error *err)
{
    const size_t n = in->data->n;
    if (!succeeded(brd_denoiser_set_frozen(denoiser, in->marks.frozen, in->marks.n), err) ||
        !succeeded(brd_denoiser_set_muted(denoiser, in->marks.muted, in->marks.n), err) ||
        !succeeded(brd_denoiser_run(denoiser), err)) {
        return false;
    }
    out->figures.denoiser_stop = brd_denoiser_stop_reason(denoiser);
    out->figures.noise_rate = brd_denoiser_noise_rate(denoiser);
    return succeeded(brd_denoiser_labels(denoiser, out->labels, n), err) &&
           (out->confidence == NULL ||
            succeeded(brd_denoiser_confidence(denoiser, out->confidence, n), err));
}

static bool denoise_adaptively(const method_input *in, method_output *out, cli_error *err)
{
    const dataset *data = in->data;
    brd_denoiser *denoiser = NULL;
    const bool done =
        succeeded(brd_denoiser_create(NULL, in->cloud, data->labels, data->n, &denoiser), err) &&
        run_denoiser(in, denoiser, out, err);
    brd_denoiser_free(denoiser);
    return done;
}

static bool graph_from_links(const method_input *in, brd_graph **graph, cli_error *err)
{
    links list = {0};
    if (!links_read(in->settings->links, in->data, &list, err)) {
        return false;
    }
    if (list.dropped > 0) {
        report_warning(in->notes, "left out %s to rows that are withheld or have no coordinates",
                       counted(list.dropped, "link").text);
    }
    const brd_status status = brd_graph_create_edges(NULL, in->cloud, list.ends, list.count, graph);
    free(list.ends);
    return succeeded(status, err);
}

static bool build_graph(const method_input *in, brd_graph **graph, double *radius, cli_error *err)
{
    const options *settings = in->settings;
    if (settings->given[OPTION_LINKS]) {
        return graph_from_links(in, graph, err);
    }
    if (settings->given[OPTION_NEIGHBORS]) {
        return succeeded(brd_graph_create_knn(NULL, in->cloud, (size_t)settings->neighbors, graph),
                         err);
    }
    *radius = settings->radius;
    if (settings->given[OPTION_DEGREE] &&
        !succeeded(brd_graph_radius_for_degree(NULL, in->cloud, (size_t)settings->degree, radius),
                   err)) {
        return FAIL_AT(err, "--degree");
    }
    return succeeded(brd_graph_create_radius(NULL, in->cloud, *radius, graph), err);
}

static bool configure_dynamics(const method_input *in, brd_dynamics *dynamics, cli_error *err)
{
    const options *settings = in->settings;
    return succeeded(brd_dynamics_set_rule(dynamics, (brd_rule)settings->rule), err) &&
           succeeded(brd_dynamics_set_schedule(dynamics, (brd_schedule)settings->schedule), err) &&
           succeeded(brd_dynamics_set_seed(dynamics, settings->seed), err) &&
           (!settings->given[OPTION_BETA] ||
            succeeded(brd_dynamics_set_beta(dynamics, settings->beta), err)) &&
           (!settings->given[OPTION_DIRECTIONS] ||
            succeeded(brd_dynamics_set_directions(dynamics, (size_t)settings->directions), err)) &&
           succeeded(brd_dynamics_set_frozen(dynamics, in->marks.frozen, in->marks.n), err) &&
           succeeded(brd_dynamics_set_muted(dynamics, in->marks.muted, in->marks.n), err);
}

static bool denoise_by_vote(const method_input *in, method_output *out, cli_error *err)
{
    const size_t n = in->data->n;
    denoise_figures *figures = &out->figures;
    brd_graph *graph = NULL;
    brd_dynamics *dynamics = NULL;
    const bool done =
        build_graph(in, &graph, &figures->radius, err) &&
        succeeded(brd_dynamics_create(NULL, graph, in->data->labels, n, &dynamics), err) &&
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
    const dataset *data = in->data;
    if (!(options_are_adaptive(in->settings) ? denoise_adaptively(in, out, err)
                                             : denoise_by_vote(in, out, err))) {
        return false;
    }
    label_counts_add(&out->figures.counts, &data->classes, data->labels, out->labels, data->truth,
                     data->n);
    return true;
}
