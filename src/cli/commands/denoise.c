#include "cli/commands/commands.h"

#include "cli/args/conflicts.h"
#include "cli/commands/denoise_method.h"
#include "cli/plot/plot.h"
#include "cli/util/library_calls.h"

static bool draw(const job *work, const method_output *out, cli_error *err)
{
    const dataset *data = work->data;
    const denoise_figures *figures = &out->figures;
    const label_counts *counts = &figures->counts;
    phrase method = describe_method(work->settings, figures);
    if (figures->denoiser_stop == BRD_DENOISER_FITTED) {
        method =
            phrase_format("%s, estimated noise %.1f%%", method.text, 100 * figures->noise_rate);
    } else if (!options_are_adaptive(work->settings)) {
        method = phrase_format("%s, %s", method.text, counted(figures->rounds, "round").text);
    }
    figure plot = {.data = data,
                   .lonlat = work->settings->read.lonlat,
                   .classes = &data->classes,
                   .caption = method,
                   .panel_count = 3,
                   .panels = {{.title = "Before", .labels = data->labels},
                              {.title = "After", .labels = out->labels},
                              {.title = "Changed",
                               .remark = count_and_percent(counts->changed, counts->points),
                               .labels = out->labels,
                               .earlier = data->labels}}};
    if (counts->with_truth > 0) {
        plot.panels[0].remark =
            phrase_format("%s wrong", percent(counts->wrong_before, counts->with_truth).text);
        plot.panels[1].remark =
            phrase_format("%s wrong", percent(counts->wrong_after, counts->with_truth).text);
    }
    return plot_write(&plot, work->settings, output_stream(work->picture), err);
}

static bool run_method(job *work, const protected_classes *rules, method_output *out,
                       cli_error *err)
{
    dataset *data = work->data;
    brd_cloud *cloud = NULL;
    if (!job_make_cloud(work, data->coords, data->n, &cloud, err)) {
        return false;
    }
    if (work->picture == NULL) {
        /* The cloud has its own copy, and memory peaks in what follows. */
        free(data->coords);
        data->coords = NULL;
    }
    method_input in = {
        .settings = work->settings, .data = data, .cloud = cloud, .notes = work->notes};
    const bool done =
        point_marks_create(rules, &data->classes, data->labels, data->n, &in.marks, err) &&
        method_run(&in, out, err);
    point_marks_free(&in.marks);
    brd_cloud_free(cloud);
    return done;
}

static bool allocate_results(const job *work, method_output *out, cli_error *err)
{
    out->labels = allocate(work->data->n, sizeof *out->labels, err);
    if (out->labels == NULL || !work->settings->confidence) {
        return out->labels != NULL;
    }
    out->confidence = allocate(work->data->n, sizeof *out->confidence, err);
    return out->confidence != NULL;
}

bool denoise_command(job *work, cli_error *err)
{
    const options *settings = work->settings;
    const write_options how = {.labels_only = settings->labels_only,
                               .confidence = settings->confidence};
    protected_classes rules;
    if (!job_read(work, &settings->read, err) ||
        !check_directions(settings, work->data->dim, err) ||
        !job_check_result(work, work->data, &how, err) ||
        !protected_classes_from_options(settings, &work->data->classes, work->notes, &rules, err)) {
        return false;
    }
    const dataset *data = work->data;
    const input_figures input = input_figures_of(data);
    const extent range = extent_of(data->coords, data->n, data->dim);
    warn_of_mixed_units(work->notes, settings, &input, &range);
    const char *stale = dataset_stale_confidence(data, &how);
    if (stale != NULL) {
        report_warning(work->notes, "'%s' stays as an earlier run left it; --confidence renews it",
                       stale);
    }
    job_speak(work);

    method_output out = {0};
    const bool done = allocate_results(work, &out, err) && run_method(work, &rules, &out, err) &&
                      (work->picture == NULL || draw(work, &out, err)) &&
                      job_write(work, &how, out.labels, out.confidence, err);
    if (done) {
        summarize_input(work->notes, settings, &input);
        summarize_denoising(work->notes, settings, &data->classes, &out.figures);
    }
    free(out.confidence);
    free(out.labels);
    return done;
}
