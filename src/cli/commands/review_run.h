/* One run of `review`: the reviewer, where its answers come from, and what came of them. */
#ifndef CLI_COMMANDS_REVIEW_RUN_H
#define CLI_COMMANDS_REVIEW_RUN_H

#include "cli/commands/job.h"
#include "cli/formats/table/questions.h"
#include "cli/report/label_counts.h"
#include "cli/util/wording.h"

typedef struct review_run {
    class_list classes; /* the input's, and those that only answers name */
    write_options how;
    char *path;            /* of the table of questions; NULL unless a person answers */
    question_list earlier; /* what it held at the start */
    size_t appended;       /* the questions that --ask has added */
    brd_reviewer *reviewer;

    int32_t *labels;
    double *confidence; /* NULL unless it is wanted */
} review_run;

/* Names the table of questions and reads it, before any long work. */
bool review_read_questions(job *work, review_run *run, cli_error *err);

/* Gives the reviewer the truth of --checked and the earlier questions, with their answers. */
bool review_resume(const job *work, review_run *run, cli_error *err);

/* --ask: adds questions to the table until a batch of them waits. */
bool review_ask_by_file(const job *work, review_run *run, cli_error *err);

/* --interactive: asks until the reviewer has finished or the person quits. */
bool review_ask_interactively(job *work, review_run *run, cli_error *err);

/* Fills the summary and the report, and draws the plot. */
bool review_report_results(const job *work, const review_run *run, cli_error *err);

/* "'oka' is no class of the input, and is taken as a new one; did you mean 'oak'?" */
phrase describe_new_class(const dataset *data, const char *name);

/* Hands out up to `most` points, those that wait first, each with its kind and a suggested class.
 */
bool review_next_questions(const review_run *run, size_t most, question_list *out, cli_error *err);

#endif
