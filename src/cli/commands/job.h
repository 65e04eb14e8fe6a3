/* What every command is given: a context, its output files and a report. */
#ifndef CLI_COMMANDS_JOB_H
#define CLI_COMMANDS_JOB_H

#include <limits.h>

#include "brdenoise.h"
#include "cli/io/output.h"
#include "cli/report/progress.h"
#include "cli/report/report.h"
#include "cli/report/units.h"

typedef struct job {
    const options *settings; /* as given, and with what the input has settled */
    brd_context *context;    /* with the threads and the progress bar */
    progress_bar bar;
    run_report *report;
    dataset *data; /* once job_read() has succeeded */
    output
        *result; /* --output, or standard output; NULL for a folder, and for `learn` without it */
    char result_name[PATH_MAX]; /* --output without any .gz; it tells the format */
    output *picture;            /* --plot, or NULL */
    output *json;               /* --report, or NULL */

    options own_settings;
    output **further; /* see job_open_further() */
    size_t further_count;
    size_t further_capacity;
} job;

typedef bool (*command_body)(job *work, cli_error *err);

/* Opens the outputs and runs `body`. If that succeeds, the files take their places and the summary
 * is printed; if not, every file stays as it was. */
bool job_run(const char *program, const options *settings, command_body body, cli_error *err);

/* The first and last steps of job_run(), for a caller that takes the others itself. A job must not
 * move while it is open, and is closed after a failure to open too. */
bool job_open(const char *program, const options *settings, job *work, cli_error *err);
void job_close(job *work);

/* Starts the outputs and the summary afresh, to try again after a failure to write. */
bool job_renew(job *work, cli_error *err);

/* Opens a file, such as a tile, that the job commits or discards with its other outputs. */
bool job_open_further(job *work, const char *path, output **out, cli_error *err);

/* Reads INPUT into `work->data`, and passes on the reader's warnings. */
bool job_read(job *work, const read_options *how, cli_error *err);

/* Once all is open: refuses a --plot or a --report that would replace a file that has been read. */
bool job_check_spares_inputs(const job *work, cli_error *err);

/* Takes coordinates that are stated to be degrees as --lonlat would, unless the method is a vote,
 * and warns where distances would still mix units. */
void job_settle_units(job *work, const input_figures *figures, const extent *range);

/* `how` with the result's name and file, and with warnings that go to the report. */
write_options job_write_options(const job *work, const write_options *how);

/* These refuse, before the long work, a result whose kind does not suit its name or a terminal; and
 * the second also one that `data` has no place for. */
bool job_check_format(const job *work, file_kind kind, cli_error *err);
bool job_check_result(const job *work, const dataset *data, const write_options *how,
                      cli_error *err);

/* Warns if the confidence of an earlier run is emptied. */
void job_warn_of_stale_confidence(const job *work, const write_options *how);

/* Writes the input back with new labels, as dataset_write() does. */
bool job_write(job *work, const write_options *how, const int32_t *labels, const double *confidence,
               cli_error *err);

/* Whether the result goes where a progress bar would be in its way. */
bool job_writes_to_terminal(const job *work);

/* Makes a cloud of `n` points that are laid out as the input's. */
bool job_make_cloud(const job *work, const double *coords, size_t n, brd_cloud **out,
                    cli_error *err);

/* How job_run() ends, for a caller that has more to do between or after. The first writes the
 * report and finds any error in writing; only then may the second put the files in their places. */
bool job_finish_writing(job *work, cli_error *err);
bool job_commit(job *work, cli_error *err);

/* Prints what the report holds so far, clear of the progress bar. */
void job_print_report(job *work);

#endif
