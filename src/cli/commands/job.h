/* What every command is given: a context, its output files and a report. */
#ifndef CLI_COMMANDS_JOB_H
#define CLI_COMMANDS_JOB_H

#include <limits.h>

#include "brdenoise.h"
#include "cli/io/output.h"
#include "cli/report/progress.h"
#include "cli/report/report.h"

typedef struct job {
    const options *settings;
    brd_context *context; /* with the threads and the progress bar */
    progress_bar bar;
    run_report *report;
    dataset *data;  /* once job_read() has succeeded */
    output *result; /* --output, or standard output; NULL for `learn` without --output */
    char result_name[PATH_MAX]; /* --output without any .gz; it tells the format */
    output *picture;            /* --plot, or NULL */
    output *json;               /* --report, or NULL */
} job;

typedef bool (*command_body)(job *work, cli_error *err);

/* Opens the outputs and runs `body`. If that succeeds, the files take their places and the summary
 * is printed; if not, every file stays as it was. */
bool job_run(const char *program, const options *settings, command_body body, cli_error *err);

/* The first and last steps of job_run(), for a caller that takes the others itself. A job must not
 * move while it is open, and is closed after a failure to open too. */
bool job_open(const char *program, const options *settings, job *work, cli_error *err);
void job_close(job *work);

/* Reads INPUT into `work->data`, and passes on the reader's warnings. */
bool job_read(job *work, const read_options *how, cli_error *err);

/* Refuses, before the long work, a result that does not suit the kind of `data` or its own name. */
bool job_check_result(const job *work, const dataset *data, const write_options *how,
                      cli_error *err);

/* Warns if the confidence of an earlier run would stay beside the new labels. */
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
