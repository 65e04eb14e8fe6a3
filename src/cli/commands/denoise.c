#include "cli/commands/denoise.h"

#include "cli/args/conflicts.h"
#include "cli/commands/commands.h"
#include "cli/commands/denoise_from.h"
#include "cli/commands/denoise_groups.h"
#include "cli/plot/plot.h"
#include "cli/report/advice.h"
#include "cli/util/library_calls.h"

static bool draw(const whole_map *map, const denoise_figures *figures, cli_error *err)
{
    job *work = map->work;
    const map_overview seen = map_get_overview(map);
    const dataset *data = seen.data;
    const label_counts *counts = &figures->counts;
    phrase caption = describe_method(work->settings, figures);
    if (figures->denoiser_stop == BRD_DENOISER_FITTED) {
        caption = phrase_format("%s, scattered noise about %.1f%%", caption.text,
                                100 * figures->noise_rate);
    } else if (!options_are_adaptive(work->settings) && work->settings->from == NULL) {
        caption = phrase_format("%s, %s", caption.text, counted(figures->rounds, "round").text);
    }
    figure plot = {.data = data,
                   .lonlat = work->settings->read.lonlat,
                   .classes = &work->data->classes,
                   .caption = caption,
                   .thinning = seen.thinning,
                   .panel_count = 3,
                   .panels = {{.title = "Before", .labels = data->labels},
                              {.title = "After", .labels = seen.after},
                              {.title = "Changed",
                               .remark = count_and_percent(counts->changed, counts->points),
                               .labels = seen.after,
                               .earlier = data->labels}}};
    if (counts->with_truth > 0) {
        plot.panels[0].remark = describe_wrong(counts->wrong_before, counts);
        plot.panels[1].remark = describe_wrong(counts->wrong_after, counts);
    }
    if (data->n == 0) {
        report_warning(work->report, "there is no data to draw, so %s is not written",
                       work->settings->plot);
        output_discard(work->picture);
        work->picture = NULL;
        return true;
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

bool denoise_window(void *user, map_window *window, cli_error *err)
{
    denoising *self = user;
    denoise_figures *figures = &self->of_lane[window->lane];
    if (window->absent != NULL && memchr(window->absent, false, window->n) == NULL) {
        *figures = (denoise_figures){0};
        memcpy(window->result, window->labels, window->n * sizeof *window->result);
        return true;
    }
    if (self->from != NULL) {
        return from_file_transfer(&self->map, self->from, window, &self->sums, err);
    }
    return self->map.work->data->group_of != NULL
               ? denoise_groups(&self->plan, window, &self->groups, figures, err)
               : method_run(&self->plan, window, figures, err);
}

static bool take_figures(void *user, map_window *window, cli_error *err)
{
    (void)err;
    denoising *self = user;
    method_add_figures(&self->of_lane[window->lane], window_own_count(window), &self->sums,
                       &self->fitted_points);
    return true;
}

bool denoising_begin(job *work, denoising *self, cli_error *err)
{
    const options *settings = work->settings;
    const bool has_from = settings->from != NULL;
    read_options how = settings->read;
    how.need = has_from ? LABELS_OPTIONAL : how.need;
    *self = (denoising){
        .how = {.labels_only = settings->labels_only, .confidence = settings->confidence}};
    if (!map_open(work, &how, &self->map, err) ||
        (has_from && !from_file_read(&self->map, &self->from, err)) ||
        !check_directions(settings, work->data->dim, err) ||
        !map_check_result(&self->map, &self->how, err)) {
        return false;
    }
    self->groups = (group_summary){
        .report = work->report, .settings = settings, .classes = &work->data->classes};
    job_warn_of_stale_confidence(work, &self->how);
    job_print_report(work);
    return (has_from || method_settle(&self->map, &self->plan, err)) &&
           read_links(work, &self->plan.neighbours, err);
}

void denoising_end(denoising *self)
{
    free(self->plan.neighbours.ends);
    dataset_free(self->from);
    map_close(&self->map);
}

bool denoising_write(denoising *self, window_visitor work, bool is_serial, cli_error *err)
{
    whole_map *map = &self->map;
    run_report *report = map->work->report;
    const options *settings = map->work->settings;
    const map_pass pass = {.task = "denoising",
                           .halo = self->plan.halo,
                           .work = work,
                           .take = take_figures,
                           .user = self,
                           .share_count = is_serial};
    if (!map_write(map, &pass, &self->how, err)) {
        return false;
    }
    self->sums.counts = map->counts;
    if ((map->is_grid && !options_are_adaptive(settings) &&
         !method_measure_grid(&self->plan, &self->sums, err)) ||
        (map->work->picture != NULL && !draw(map, &self->sums, err))) {
        return false;
    }
    summarize_input(report, settings, &map->input);
    summarize_denoising(report, settings, &map->work->data->classes, &self->sums);
    summarize_groups(&self->groups);
    explain_changes(report, settings, &self->sums);
    return true;
}

bool denoise_command(job *work, cli_error *err)
{
    denoising self;
    const bool done =
        denoising_begin(work, &self, err) && denoising_write(&self, denoise_window, false, err);
    denoising_end(&self);
    return done;
}
