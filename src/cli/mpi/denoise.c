#include "cli/mpi/denoise.h"

#include "cli/args/conflicts.h"
#include "cli/mpi/output_folder.h"
#include "cli/mpi/output_stream.h"
#include "cli/mpi/ranks.h"
#include "cli/mpi/voting.h"
#include "cli/util/paths.h"

/* One rank's view of the command. */
typedef struct task {
    tile_list list;
    bool writes_folder;
    tile_folder folder;
    write_options how;
    job work;
    portion own;
    overview all;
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
static bool check_spares_tiles(const task *run, const char *option, const char *path, problem *why)
{
    for (size_t index = 0; run->list.is_folder && path != NULL && index < run->list.count;
         index++) {
        file_path source;
        file_path target = {""};
        if (!tile_path(&run->list, index, &source, why) ||
            (run->writes_folder &&
             !join_path(run->folder.path, run->list.tiles[index].name, &target, why))) {
            return false;
        }
        if (is_same_file(path, source.text) ||
            (run->writes_folder && is_same_file(path, target.text))) {
            return FAIL_USAGE(why, "%s would overwrite a tile, %s", option, path);
        }
    }
    return true;
}

static bool prepare_outputs(task *run, const options *settings, problem *why)
{
    return (!run->writes_folder || folder_open(settings->output, &run->list, &run->folder, why)) &&
           all_done(!is_root() || (check_spares_tiles(run, "--report", settings->report, why) &&
                                   check_spares_tiles(run, "the output", settings->output, why)),
                    why);
}

static bool check_result(const task *run, problem *why)
{
    for (size_t index = 0; index < run->own.part_count; index++) {
        if (!dataset_check_write(run->own.parts[index].data, &run->how, why)) {
            return false;
        }
    }
    return !is_root() || run->writes_folder ||
           job_check_result(&run->work, run->own.parts[0].data, &run->how, why);
}

static void summarize(const task *run, const voting_figures *figures)
{
    report *notes = run->work.notes;
    const uint64_t points = run->all.input.points;
    const uint64_t rounds = figures->denoising.rounds;
    const size_t threads = brd_context_threads(run->work.context);
    summarize_input(notes, run->work.settings, &run->all.input);
    if (run->list.is_folder) {
        report_line(notes, "tiles", "%s", grouped(run->list.count).text);
    }
    report_set_count(notes, "tiles", run->list.count);
    report_line(notes, "ranks", "%d with %s each; the largest share has %s", rank_count(),
                counted(threads, "thread").text, counted(figures->largest_share, "point").text);
    report_set_count(notes, "ranks", (uint64_t)rank_count());
    report_set_count(notes, "threads", threads);
    report_set_count(notes, "largest_share", figures->largest_share);
    report_line(notes, "halo points", "%s", count_and_percent(figures->halo_points, points).text);
    report_set_count(notes, "halo_points", figures->halo_points);
    report_line(notes, "exchanged", "%s, or %s a round",
                counted(figures->bytes_exchanged, "byte").text,
                grouped(rounds > 0 ? figures->bytes_exchanged / rounds : 0).text);
    report_set_count(notes, "bytes_exchanged", figures->bytes_exchanged);
    summarize_denoising(notes, run->work.settings, &run->all.classes, &figures->denoising);
}

/* The tiles come after the report, whose failure must leave them as they were. */
static bool write_outputs(task *run, problem *why)
{
    job *work = &run->work;
    return (run->writes_folder ||
            relay_portions(&run->own, &run->how, output_stream(work->result), why)) &&
           all_done(job_finish_writing(work, why), why) &&
           (!run->writes_folder || folder_write(&run->folder, &run->own, why)) &&
           all_done(job_commit(work, why), why);
}

static bool denoise(task *run, problem *why)
{
    job *work = &run->work;
    if (!portion_read(&run->list, &work->settings->read, &run->own, why) ||
        !check_directions(work->settings, run->own.dim, why) ||
        !all_done(check_result(run, why), why) ||
        !overview_take(work->settings, &run->own, work->notes, &run->all, why)) {
        return false;
    }
    job_speak(work);
    voting_figures figures;
    if (!vote_across_ranks(work, &run->all, &run->own, &figures, why)) {
        return false;
    }
    progress_clear(&work->bar);
    if (is_root()) {
        summarize(run, &figures);
    }
    return write_outputs(run, why);
}

bool denoise_across_ranks(const char *program, const options *settings, problem *why)
{
    task run = {.how = {.labels_only = settings->labels_only, .confidence = settings->confidence}};
    const bool listed = tiles_list(settings->input, &run.list, why);
    run.writes_folder = run.list.is_folder && !settings->labels_only;
    const options own = settings_for_job(&run, settings);
    const bool done = listed && prepare_outputs(&run, settings, why) &&
                      all_done(job_open(program, &own, &run.work, why), why) && denoise(&run, why);
    if (done) {
        job_speak(&run.work);
    }
    class_list_clear(&run.all.classes);
    portion_free(&run.own);
    job_close(&run.work);
    folder_close(&run.folder);
    tiles_free(&run.list);
    return done;
}
