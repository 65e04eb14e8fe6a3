#include "cli/mpi/denoise.h"

#include "cli/args/conflicts.h"
#include "cli/formats/las/laz_pack.h"
#include "cli/formats/las/part.h"
#include "cli/mpi/method.h"
#include "cli/mpi/output_folder.h"
#include "cli/mpi/output_stream.h"
#include "cli/mpi/ranks.h"
#include "cli/report/advice.h"
#include "cli/util/paths.h"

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

/* Only the root opens files for the job, and a folder is not one of them. */
static options settings_for_job(const task *run, const options *settings)
{
    options own = *settings;
    own.output = is_root() && !run->writes_folder ? settings->output : NULL;
    own.report = is_root() ? settings->report : NULL;
    own.quiet = settings->quiet || !is_root();
    own.threads = settings->threads > 0 ? settings->threads : own_core_count();
    return own;
}

/* The options guard INPUT and OUTPUT themselves, but know nothing of the tiles inside. */
static bool check_spares_tiles(const task *run, const char *option, const char *path,
                               cli_error *err)
{
    for (size_t index = 0; run->list.is_folder && path != NULL && index < run->list.count;
         index++) {
        file_path source;
        file_path target = {""};
        if (!tile_path(&run->list, index, &source, err) ||
            (run->writes_folder &&
             !join_path(run->folder.path, run->list.tiles[index].name, &target, err))) {
            return false;
        }
        if (is_same_file(path, source.text) ||
            (run->writes_folder && is_same_file(path, target.text))) {
            return FAIL_USAGE(err, "%s would overwrite a tile, %s", option, path);
        }
    }
    return true;
}

static bool prepare_outputs(task *run, const options *settings, cli_error *err)
{
    return (!run->writes_folder || folder_open(settings->output, &run->list, &run->folder, err)) &&
           all_done(!is_root() || (check_spares_tiles(run, "--report", settings->report, err) &&
                                   check_spares_tiles(run, "the output", settings->output, err)),
                    err);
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

static void summarize(const task *run, const method_figures *figures)
{
    run_report *report = run->work.report;
    const uint64_t points = run->all.input.points;
    const uint64_t rounds = figures->denoising.rounds;
    const size_t threads = brd_context_threads(run->work.context);
    summarize_input(report, run->work.settings, &run->all.input);
    if (run->list.is_folder) {
        report_line(report, "tiles", "%s", with_commas(run->list.count).text);
    }
    report_set_count(report, "tiles", run->list.count);
    report_line(report, "ranks", "%d with %s each; the largest share has %s", rank_count(),
                counted(threads, "thread").text, counted(figures->largest_share, "point").text);
    report_set_count(report, "ranks", (uint64_t)rank_count());
    report_set_count(report, "threads", threads);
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

static bool denoise(task *run, cli_error *err)
{
    job *work = &run->work;
    if (!rank_share_read(&run->list, &work->settings->read, &run->own, err) ||
        !check_directions(work->settings, run->own.dim, err) ||
        !all_done(check_result(run, err), err) ||
        !input_totals_gather(work->settings, &run->own, work->report, &run->all, err)) {
        return false;
    }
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

bool denoise_across_ranks(const char *program, const options *settings, cli_error *err)
{
    task run = {.how = {.labels_only = settings->labels_only, .confidence = settings->confidence}};
    const bool listed = tiles_list(settings->input, &run.list, err);
    run.writes_folder = run.list.is_folder && !settings->labels_only;
    const options own = settings_for_job(&run, settings);
    const bool done = listed && prepare_outputs(&run, settings, err) &&
                      all_done(job_open(program, &own, &run.work, err), err) && denoise(&run, err);
    if (done) {
        job_print_report(&run.work);
    }
    class_list_clear(&run.all.classes);
    rank_share_free(&run.own);
    job_close(&run.work);
    folder_close(&run.folder);
    tiles_free(&run.list);
    return done;
}
