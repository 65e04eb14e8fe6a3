/* `denoise`: cleans the labels of a file, and writes it back. */
#include "cli/commands/commands.h"

#include "cli/args/conflicts.h"
#include "cli/commands/denoise_from.h"
#include "cli/commands/denoise_groups.h"
#include "cli/plot/plot.h"
#include "cli/report/advice.h"
#include "cli/util/library_calls.h"

static bool draw(const job *work, const method_output *out, cli_error *err)
{
    const dataset *data = work->data;
    const denoise_figures *figures = &out->figures;
    const label_counts *counts = &figures->counts;
    phrase method = describe_method(work->settings, figures);
    if (figures->denoiser_stop == BRD_DENOISER_FITTED) {
        method = phrase_format("%s, scattered noise about %.1f%%", method.text,
                               100 * figures->noise_rate);
    } else if (!options_are_adaptive(work->settings) && work->settings->from == NULL) {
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
        plot.panels[0].remark = describe_wrong(counts->wrong_before, counts);
        plot.panels[1].remark = describe_wrong(counts->wrong_after, counts);
    }
    return plot_write(&plot, work->settings, output_stream(work->picture), err);
}

static bool read_links(const job *work, links *out, cli_error *err)
{
    if (work->settings->links != NULL && !links_read(work->settings->links, work->data, out, err)) {
        return false;
    }
    if (out->dropped > 0) {
        report_warning(work->report, "left out %s to rows that are withheld or have no coordinates",
                       counted(out->dropped, "link").text);
    }
    return true;
}

static bool denoise_whole(job *work, method_input in, method_output *out, cli_error *err)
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
    in.cloud = cloud;
    const bool done = method_run(&in, out, err);
    brd_cloud_free(cloud);
    return done;
}

static bool run_method(job *work, dataset *from, const protected_classes *protection,
                       method_output *out, group_summary *groups, cli_error *err)
{
    const dataset *data = work->data;
    method_input in = method_input_of(work->settings, data, protection);
    const bool done = read_links(work, &in.neighbours, err) &&
                      (from != NULL ? from_file_transfer(work, from, protection, out, err)
                       : data->group_of != NULL ? denoise_groups(work, &in, out, groups, err)
                                                : denoise_whole(work, in, out, err));
    free(in.neighbours.ends);
    if (done) {
        label_counts_add(&out->figures.counts, &data->classes, data->labels, out->labels,
                         data->truth, data->n);
    }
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

/* `from` is the file of --from, or NULL. */
static bool denoise(job *work, dataset *from, cli_error *err)
{
    const options *settings = work->settings;
    const write_options how = {.labels_only = settings->labels_only,
                               .confidence = settings->confidence};
    protected_classes rules;
    if (!check_directions(settings, work->data->dim, err) ||
        !job_check_result(work, work->data, &how, err) || !method_prepare(work, &rules, err)) {
        return false;
    }
    const dataset *data = work->data;
    const input_figures input = input_figures_of(data);
    job_warn_of_stale_confidence(work, &how);
    job_print_report(work);

    method_output out = {0};
    group_summary groups = {
        .report = work->report, .settings = settings, .classes = &data->classes};
    const bool done = allocate_results(work, &out, err) &&
                      run_method(work, from, &rules, &out, &groups, err) &&
                      (work->picture == NULL || draw(work, &out, err)) &&
                      job_write(work, &how, out.labels, out.confidence, err);
    if (done) {
        summarize_input(work->report, settings, &input);
        summarize_denoising(work->report, settings, &data->classes, &out.figures);
        summarize_groups(&groups);
        explain_changes(work->report, settings, &out.figures);
    }
    free(out.confidence);
    free(out.labels);
    return done;
}

bool denoise_command(job *work, cli_error *err)
{
    const bool has_from = work->settings->from != NULL;
    read_options how = work->settings->read;
    how.need = has_from ? LABELS_OPTIONAL : how.need;
    dataset *from = NULL;
    const bool done = job_read(work, &how, err) &&
                      (!has_from || from_file_read(work, &from, err)) && denoise(work, from, err);
    dataset_free(from);
    return done;
}
