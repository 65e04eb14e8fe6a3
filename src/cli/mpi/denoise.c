#include "cli/mpi/denoise.h"

#include "cli/args/conflicts.h"
#include "cli/formats/gdal/raster.h"
#include "cli/formats/las/laz_pack.h"
#include "cli/formats/las/part.h"
#include "cli/mpi/method.h"
#include "cli/mpi/output_folder.h"
#include "cli/mpi/output_stream.h"
#include "cli/mpi/ranks.h"
#include "cli/mpi/rasters.h"
#include "cli/mpi/usage.h"
#include "cli/report/advice.h"
#include "cli/util/library_calls.h"

/* One rank's view of the command. */
typedef struct task {
    tile_list list;
    bool writes_folder;
    tile_folder folder;
    write_options how;
    job work;
    rank_share own;
    input_totals all;
} task;

/* Only the root looks, so that the ranks cannot disagree about a folder that is changing. */
static bool list_tiles(const options *settings, tile_list *list, cli_error *err)
{
    const char *path = settings->input;
    if (!all_done(!is_root() || (tiles_list(path, is_folder(path), list, err) &&
                                 tiles_check_outputs(list, settings, err)),
                  err)) {
        return false;
    }
    tile_list roots = *list;
    roots.holds_rasters |= is_root() && is_raster_file(path);
    broadcast(&roots, sizeof roots);
    roots.input = path;
    roots.names = is_root() ? list->names : allocate(roots.count, sizeof *roots.names, err);
    *list = roots;
    if (!all_done(list->names != NULL, err)) {
        return false;
    }
    broadcast(list->names, list->count * sizeof *list->names);
    return true;
}

/* Only the root opens files for the job. The others need to know only whether it wants confidences.
 */
static options settings_for_job(const options *settings)
{
    options own = *settings;
    own.threads = settings->threads > 0 ? settings->threads : own_core_count();
    if (!is_root()) {
        own.confidence |= settings->confidence_to != NULL;
        own.output = own.report = own.confidence_to = NULL;
        own.labels_only = own.quiet = own.is_silent = true;
    }
    return own;
}

static bool check_result(const task *run, cli_error *err)
{
    for (size_t index = 0; index < run->own.part_count; index++) {
        if (!dataset_check_write(run->own.parts[index].data, &run->how, err)) {
            return false;
        }
    }
    return !is_root() || run->writes_folder ||
           job_check_result(&run->work, run->own.parts[0].data, &run->how, err);
}

/* It also puts them in the JSON report. */
static phrase describe_ranks(const task *run)
{
    const size_t threads = brd_context_threads(run->work.context);
    report_set_count(run->work.report, "tiles", run->list.count);
    report_set_count(run->work.report, "ranks", (uint64_t)rank_count());
    report_set_count(run->work.report, "threads", threads);
    return phrase_format("%d with %s each", rank_count(), counted(threads, "thread").text);
}

static void summarize(const task *run, const method_figures *figures)
{
    run_report *report = run->work.report;
    const uint64_t points = run->all.input.points;
    const uint64_t rounds = figures->denoising.rounds;
    summarize_input(report, run->work.settings, &run->all.input);
    report_line(report, "ranks", "%s; the largest share has %s", describe_ranks(run).text,
                counted(figures->largest_share, "point").text);
    report_set_count(report, "largest_share", figures->largest_share);
    report_line(report, "halo points", "%s", count_and_percent(figures->halo_points, points).text);
    report_set_count(report, "halo_points", figures->halo_points);
    if (!options_are_adaptive(run->work.settings)) {
        report_line(report, "exchanged", "%s, or %s a round",
                    counted(figures->bytes_exchanged, "byte").text,
                    with_commas(rounds > 0 ? figures->bytes_exchanged / rounds : 0).text);
        report_set_count(report, "bytes_exchanged", figures->bytes_exchanged);
    }
    summarize_denoising(report, run->work.settings, &run->all.classes, &figures->denoising);
    explain_changes(report, run->work.settings, &figures->denoising);
}

/* The shares are those of a LAS file, which the root packs if LAZ is wanted. */
static bool write_stream(const task *run, cli_error *err)
{
    FILE *stream = output_stream(run->work.result);
    laz_packer *packer = NULL;
    const bool packs = is_root() && !run->how.labels_only &&
                       las_result_is_packed(run->own.parts[0].data, run->work.result_name);
    if (!all_done(!packs || laz_packer_open(stream, &packer, err), err)) {
        return false;
    }
    const bool done = write_shares_to_stream(&run->own, &run->how,
                                             packs ? laz_packer_stream(packer) : stream, err);
    return all_done(packs ? laz_packer_close(packer, done, err) : done, err);
}

/* The tiles come after the report, whose failure must leave them as they were. */
static bool write_outputs(task *run, cli_error *err)
{
    job *work = &run->work;
    return (run->writes_folder || write_stream(run, err)) &&
           all_done(job_finish_writing(work, err), err) &&
           (!run->writes_folder || folder_write(&run->folder, &run->own, err)) &&
           all_done(job_commit(work, err), err);
}

static bool denoise_scans(task *run, cli_error *err)
{
    job *work = &run->work;
    if (!all_done(usage_check_scans(work->settings, err), err) ||
        (run->writes_folder && !folder_open(run->folder.path, &run->list, &run->folder, err)) ||
        !rank_share_read(&run->list, &work->settings->read, &run->own, err) ||
        !check_directions(work->settings, run->own.dim, err) ||
        !all_done(check_result(run, err), err) ||
        !input_totals_gather(work, &run->own, &run->all, err)) {
        return false;
    }
    run->all.input.tiles = run->list.is_folder ? run->list.count : 0;
    job_print_report(work);
    method_figures figures;
    if (!run_across_ranks(work, &run->all, &run->own, &figures, err)) {
        return false;
    }
    progress_clear(&work->bar);
    if (is_root()) {
        summarize(run, &figures);
    }
    return write_outputs(run, err);
}

static bool denoise(task *run, cli_error *err)
{
    job *work = &run->work;
    if (!run->list.holds_rasters) {
        return denoise_scans(run, err);
    }
    if (!denoise_rasters(work, err)) {
        return false;
    }
    report_line(work->report, "ranks", "%s", describe_ranks(run).text);
    return all_done(job_finish_writing(work, err) && job_commit(work, err), err);
}

bool denoise_across_ranks(const char *program, const options *settings, cli_error *err)
{
    task run = {.how = {.labels_only = settings->labels_only, .confidence = settings->confidence}};
    const bool listed = list_tiles(settings, &run.list, err);
    run.folder.path = settings->output;
    run.writes_folder = run.list.is_folder && !settings->labels_only;
    const options own = settings_for_job(settings);
    const bool done =
        listed && all_done(job_open(program, &own, &run.work, err), err) && denoise(&run, err);
    if (done) {
        job_print_report(&run.work);
    }
    class_list_clear(&run.all.classes);
    rank_share_free(&run.own);
    job_close(&run.work);
    free(run.list.names);
    return done;
}
