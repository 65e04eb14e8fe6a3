#include "cli/commands/job.h"

#include "cli/formats/registry.h"
#include "cli/util/array.h"
#include "cli/util/library_calls.h"
#include "cli/util/paths.h"

#include <sys/stat.h>
#include <unistd.h>

static const double seconds_before_progress = 0.5;

/* From about these sizes, reading and writing take that long. */
enum { MANY_BYTES = 100 << 20, MANY_POINTS = 2000000 };

static bool is_terminal(const output *file)
{
    return file != NULL && isatty(fileno(output_stream(file)));
}

static bool check_not_terminal(const output *file, const char *content, cli_error *err)
{
    return !is_terminal(file) ||
           FAIL_USAGE(err, "%s is not for a terminal; name a file, or use a pipe", content);
}

static bool names_gzip(const char *path)
{
    return has_extension(path, (const char *const[]){"gz", NULL});
}

/* The names that are wrong whatever the input holds. */
static bool check_names(const options *settings, cli_error *err)
{
    static const char *const other_pictures[] = {"pdf", "eps", "jpg",  "jpeg",
                                                 "gif", "tif", "tiff", NULL};
    static const char *const point_files[] = {"csv", "tsv", "las", "laz", "ply", "xlsx", NULL};
    static const char *const layers[] = {"kml", "ods", "xls", NULL};
    const char *path = settings->output;
    if (settings->command == COMMAND_LEARN && has_extension(path, point_files)) {
        return FAIL_USAGE(
            err,
            "learn writes a model, so its file cannot be named %s; predict labels points with it",
            path);
    }
    if (settings->command == COMMAND_SIMULATE && names_other_format(path, FILE_TABLE)) {
        return FAIL_USAGE(err, "simulate writes CSV, so its file cannot be named %s", path);
    }
    const char *questions = settings->ask != NULL ? settings->ask : settings->state;
    if (settings->command != COMMAND_LEARN &&
        !has_extension(questions, (const char *const[]){"gpkg", NULL}) &&
        (names_other_format(questions, FILE_TABLE) || has_extension(questions, layers))) {
        return FAIL_USAGE(
            err,
            "questions are kept as CSV or as a GeoPackage, so their file cannot be named %s; a "
            "spreadsheet or a GIS opens CSV too",
            questions);
    }
    return !has_extension(settings->plot, other_pictures) ||
           FAIL_USAGE(err, "--plot writes PNG or SVG, so its file cannot be named %s",
                      settings->plot);
}

static bool make_folder(const char *path, cli_error *err)
{
    if (path == NULL || is_standard_stream(path)) {
        return FAIL_USAGE(err, "INPUT is a folder, so name a folder for the output with -o");
    }
    if (is_folder(path)) {
        return true;
    }
    if (names_other_format(path, FILE_LAS) || names_other_format(path, FILE_TABLE)) {
        return FAIL(err,
                    "the output would be a folder, so it cannot be named %s; tiles are not merged",
                    path);
    }
    return output_make_folder(path, err);
}

static bool open_result(job *work, cli_error *err)
{
    const options *settings = work->settings;
    const bool learning = settings->command == COMMAND_LEARN;
    const bool cleans = settings->command == COMMAND_DENOISE || settings->command == COMMAND_REVIEW;
    const bool has_tiles = cleans && is_folder(settings->input);
    if (has_tiles && settings->confidence_to != NULL &&
        !make_folder(settings->confidence_to, err)) {
        return false;
    }
    if (has_tiles && !settings->labels_only) {
        return make_folder(settings->output, err);
    }
    return (learning && settings->output == NULL) ||
           (output_open(settings->output, &work->result, err) &&
            (learning || !names_gzip(settings->output) || output_compress(work->result, err)));
}

static bool open_outputs(job *work, cli_error *err)
{
    const options *settings = work->settings;
    const bool learning = settings->command == COMMAND_LEARN;
    return open_result(work, err) &&
           (settings->plot == NULL || output_open(settings->plot, &work->picture, err)) &&
           (settings->report == NULL || output_open(settings->report, &work->json, err)) &&
           check_not_terminal(work->picture, "a plot", err) &&
           (!learning || check_not_terminal(work->result, "a model", err));
}

static bool make_context(job *work, cli_error *err)
{
    const options *settings = work->settings;
    if (!settings->quiet) {
        work->bar = progress_start(stderr, seconds_before_progress);
    }
    return succeeded(brd_context_create(&work->context), err) &&
           succeeded(brd_context_set_threads(work->context, (size_t)settings->threads), err) &&
           succeeded(brd_context_set_progress(work->context, progress_update, &work->bar), err);
}

static bool commit(output **file, cli_error *err)
{
    output *taken = *file;
    *file = NULL;
    return taken == NULL || output_commit(taken, err);
}

static bool set_aside(output *file, cli_error *err)
{
    return file == NULL || output_set_aside(file, err);
}

bool job_finish_writing(job *work, cli_error *err)
{
    for (size_t index = 0; index < work->further_count; index++) {
        if (!set_aside(work->further[index], err)) {
            return false;
        }
    }
    return (work->json == NULL || options_report_is_html(work->settings) ||
            report_write_json(work->report, output_stream(work->json), err)) &&
           set_aside(work->result, err) && set_aside(work->picture, err) &&
           set_aside(work->json, err);
}

bool job_commit(job *work, cli_error *err)
{
    bool done = true;
    output_hold_signals();
    for (size_t index = 0; done && index < work->further_count; index++) {
        done = commit(&work->further[index], err);
    }
    done = done && commit(&work->result, err) && commit(&work->picture, err) &&
           commit(&work->json, err);
    output_release_signals();
    return done;
}

bool job_open_further(job *work, const char *path, output **out, cli_error *err)
{
    if (!array_make_room(&work->further, work->further_count, &work->further_capacity,
                         sizeof(output *))) {
        return FAIL_MEMORY(err);
    }
    if (!output_open(path, out, err)) {
        return false;
    }
    work->further[work->further_count++] = *out;
    return true;
}

static void discard_outputs(job *work)
{
    output_discard(work->json);
    output_discard(work->picture);
    output_discard(work->result);
    work->json = work->picture = work->result = NULL;
    for (; work->further_count > 0; work->further_count--) {
        output_discard(work->further[work->further_count - 1]);
    }
}

bool job_open(const char *program, const options *settings, job *work, cli_error *err)
{
    *work = (job){.settings = &work->own_settings, .own_settings = *settings};
    const char *path = settings->output != NULL ? settings->output : "";
    (void)snprintf(work->result_name, sizeof work->result_name, "%.*s",
                   (int)(strlen(path) - (names_gzip(path) ? strlen(".gz") : 0)), path);
    return check_names(settings, err) && report_create(program, settings, &work->report, err) &&
           open_outputs(work, err) && make_context(work, err);
}

bool job_renew(job *work, cli_error *err)
{
    discard_outputs(work);
    report_drop_unprinted(work->report);
    return open_outputs(work, err);
}

void job_close(job *work)
{
    discard_outputs(work);
    free(work->further);
    output_remove_new_folders();
    dataset_free(work->data);
    report_free(work->report);
    brd_context_free(work->context);
}

bool job_run(const char *program, const options *settings, command_body body, cli_error *err)
{
    job work;
    bool done = job_open(program, settings, &work, err) && body(&work, err);
    progress_clear(&work.bar);
    done = done && job_finish_writing(&work, err) && job_commit(&work, err);
    if (done) {
        job_print_report(&work);
    }
    job_close(&work);
    return done;
}

bool job_read(job *work, const read_options *how, cli_error *err)
{
    struct stat status;
    const char *path = work->settings->input;
    const bool exists = !is_standard_stream(path) && stat(path, &status) == 0;
    if (exists && status.st_size >= MANY_BYTES) {
        progress_announce(&work->bar, "reading");
    }
    if (!dataset_read(path, how, &work->data, err)) {
        return false;
    }
    for (size_t i = 0; i < work->data->warning_count; i++) {
        report_warning(work->report, "%s", work->data->warnings[i]);
    }
    job_print_report(work);
    return job_check_spares_inputs(work, err);
}

bool job_check_spares_inputs(const job *work, cli_error *err)
{
    return output_check_spares_inputs(work->picture, err) &&
           output_check_spares_inputs(work->json, err);
}

static void warn_of_result(void *report, const char *sentence)
{
    report_warning(report, "%s", sentence);
}

write_options job_write_options(const job *work, const write_options *how)
{
    write_options full = *how;
    full.name = work->result_name;
    full.file = work->result;
    full.warn = warn_of_result;
    full.user = work->report;
    return full;
}

bool job_check_format(const job *work, file_kind kind, cli_error *err)
{
    const options *settings = work->settings;
    const file_format *format = format_of_kind(kind);
    if (names_other_format(work->result_name, kind) &&
        !is_same_file(settings->output, settings->input)) {
        return FAIL(err,
                    "the output would be %s, so it cannot be named %s; formats are not converted",
                    format->name, settings->output);
    }
    return format->is_text || check_not_terminal(work->result, format->name, err);
}

bool job_check_result(const job *work, const dataset *data, const write_options *how,
                      cli_error *err)
{
    const write_options full = job_write_options(work, how);
    return job_check_format(work, how->labels_only ? FILE_TABLE : data->kind, err) &&
           dataset_check_write(data, &full, err);
}

void job_warn_of_stale_confidence(const job *work, const write_options *how)
{
    const char *stale =
        work->data->source != NULL ? dataset_stale_confidence(work->data, how) : NULL;
    if (stale != NULL) {
        report_warning(
            work->report,
            "'%s' was of an earlier run's labels, and is emptied; --confidence renews it", stale);
    }
}

bool job_write(job *work, const write_options *how, const int32_t *labels, const double *confidence,
               cli_error *err)
{
    progress_clear(&work->bar);
    if (work->data->n >= MANY_POINTS && !job_writes_to_terminal(work)) {
        progress_announce(&work->bar, "writing");
    }
    const write_options full = job_write_options(work, how);
    return dataset_write(work->data, &full, labels, confidence, output_stream(work->result), err);
}

bool job_writes_to_terminal(const job *work)
{
    return is_terminal(work->result);
}

bool job_make_cloud(const job *work, const double *coords, size_t n, brd_cloud **out,
                    cli_error *err)
{
    const size_t dim = work->data->dim;
    if (!work->settings->read.lonlat) {
        return succeeded(brd_cloud_create(work->context, coords, n, dim, out), err);
    }
    return succeeded(dim == 2 ? brd_cloud_create_lonlat(work->context, coords, n, out)
                              : brd_cloud_create_lonlat_height(work->context, coords, n, out),
                     err);
}

void job_settle_units(job *work, const input_figures *figures, const extent *range)
{
    /* A vote's labels never change between releases, and a --radius is in the file's units. */
    const options *settings = work->settings;
    const bool takes_nearest = settings->from != NULL && !settings->given[OPTION_RADIUS];
    if ((options_are_adaptive(settings) || takes_nearest) && is_in_degrees(figures, range)) {
        work->own_settings.read.lonlat = true;
    }
    if (work->settings->command != COMMAND_ASSESS) {
        warn_of_mixed_units(work->report, work->settings, figures, range);
    }
}

void job_print_report(job *work)
{
    progress_clear(&work->bar);
    if (!work->settings->is_silent) {
        report_print(work->report, stderr);
    }
}
