/* Runs the method that the options choose on one set of points: the adaptive denoiser, or a vote
 * over a neighbourhood. */
#ifndef CLI_COMMANDS_DENOISE_METHOD_H
#define CLI_COMMANDS_DENOISE_METHOD_H

#include "cli/commands/job.h"
#include "cli/commands/protected_classes.h"
#include "cli/formats/table/links.h"
#include "cli/report/summary.h"

/* All the points of a dataset, or those of one group. */
typedef struct method_input {
    const options *settings;
    const dataset *data; /* for its classes and its columns, not its points */
    const protected_classes *protection;
    const brd_cloud *cloud;
    size_t n;
    const int32_t *labels;
    const float *probabilities; /* or NULL */
    links neighbours;           /* those of --links, among these points */
} method_input;

typedef struct method_output {
    int32_t *labels;    /* room for each point's */
    double *confidence; /* the same, or NULL if they are not wanted */
    denoise_figures figures;
} method_output;

/* Finds the classes that the options protect in the job's input, and prints the warnings about it
 * that are better heard before the work. */
bool method_prepare(job *work, protected_classes *protection, cli_error *err);

/* The input for all points of `data`, still without a cloud and links. */
method_input method_input_of(const options *settings, const dataset *data,
                             const protected_classes *protection);

/* An adaptive denoiser that has all its settings, and has not run. Free it after a failure too. */
bool method_create_denoiser(const method_input *in, brd_denoiser **out, cli_error *err);

/* Fills `out`, but for the counts of labels among its figures. */
bool method_run(const method_input *in, method_output *out, cli_error *err);

#endif
