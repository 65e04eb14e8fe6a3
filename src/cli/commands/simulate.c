/* `simulate`: writes a table of points with noisy labels and a known truth. */
#include "cli/commands/commands.h"

#include "cli/args/option_table.h"
#include "cli/util/library_calls.h"
#include "cli/util/wording.h"

#include <inttypes.h>
#include <string.h>

typedef struct world {
    size_t n;
    size_t dim;
    double *coords;
    int32_t *truth;
    int32_t *labels;
    double normal[BRD_MAX_DIM];
} world;

static bool draw_truth(const options *settings, world *w, cli_error *err)
{
    if (!succeeded(brd_sim_ball(settings->seed, w->coords, w->n, w->dim), err)) {
        return false;
    }
    if (settings->boundary == BOUNDARY_SINE) {
        return succeeded(brd_sim_sine_labels(w->coords, w->n, w->dim, w->truth), err);
    }
    return succeeded(brd_sim_separator(settings->seed, w->normal, w->dim), err) &&
           succeeded(brd_sim_linear_labels(w->coords, w->n, w->dim, w->normal, w->truth), err);
}

static bool add_noise(const job *work, world *w, cli_error *err)
{
    const options *settings = work->settings;
    memcpy(w->labels, w->truth, w->n * sizeof *w->labels);
    if (settings->noise == NOISE_RANDOM) {
        return succeeded(brd_sim_flip_random(settings->seed, settings->rate, w->labels, w->n), err);
    }
    brd_cloud *cloud = NULL;
    brd_graph *graph = NULL;
    const bool done =
        succeeded(brd_cloud_create(work->context, w->coords, w->n, w->dim, &cloud), err) &&
        succeeded(brd_graph_create_radius(NULL, cloud, settings->radius, &graph), err) &&
        succeeded(
            brd_sim_flip_pockets(NULL, graph, settings->seed, settings->rate, w->labels, w->n),
            err);
    brd_graph_free(graph);
    brd_cloud_free(cloud);
    return done;
}

static phrase axis_name(const world *w, size_t axis)
{
    return w->dim <= 3 ? phrase_format("%c", "xyz"[axis]) : phrase_format("x%zu", axis + 1);
}

/* Seventeen digits give back the very doubles that the labels were made from. */
static void write_table(job *work, const world *w)
{
    enum { ROWS_BETWEEN_REPORTS = 4096 };
    FILE *stream = output_stream(work->result);
    for (size_t axis = 0; axis < w->dim; axis++) {
        (void)fprintf(stream, "%s,", axis_name(w, axis).text);
    }
    (void)fputs("label,truth\n", stream);
    for (size_t point = 0; point < w->n && !output_has_failed(work->result); point++) {
        for (size_t axis = 0; axis < w->dim; axis++) {
            (void)fprintf(stream, "%.17g,", w->coords[point * w->dim + axis]);
        }
        (void)fprintf(stream, "%" PRId32 ",%" PRId32 "\n", w->labels[point], w->truth[point]);
        if (point % ROWS_BETWEEN_REPORTS == 0 && !job_writes_to_terminal(work)) {
            (void)brd_context_report(work->context, "writing", (double)point / (double)w->n);
        }
    }
}

static void summarize(const job *work, const world *w)
{
    const options *settings = work->settings;
    size_t wrong = 0;
    for (size_t point = 0; point < w->n; point++) {
        wrong += w->labels[point] != w->truth[point];
    }
    report_line(work->report, "simulate", "%s in %s, %s boundary", counted(w->n, "point").text,
                counted(w->dim, "dimension").text, boundary_names[settings->boundary]);
    report_line(work->report, "wrong labels", "%s, %s", count_and_percent(wrong, w->n).text,
                settings->noise == NOISE_RANDOM
                    ? "at random"
                    : phrase_format("in pockets of radius %g", settings->radius).text);
}

bool simulate_command(job *work, cli_error *err)
{
    world w = {.n = (size_t)work->settings->points, .dim = (size_t)work->settings->dim};
    w.coords = allocate(w.n, w.dim * sizeof *w.coords, err);
    w.truth = allocate(w.n, sizeof *w.truth, err);
    w.labels = allocate(w.n, sizeof *w.labels, err);
    const bool done = w.coords != NULL && w.truth != NULL && w.labels != NULL &&
                      draw_truth(work->settings, &w, err) && add_noise(work, &w, err);
    if (done) {
        write_table(work, &w);
        summarize(work, &w);
    }
    free(w.labels);
    free(w.truth);
    free(w.coords);
    return done;
}
