/* Runs the denoiser that the options choose: the adaptive one, or a vote over a neighbourhood. */
#ifndef CLI_COMMANDS_DENOISE_METHOD_H
#define CLI_COMMANDS_DENOISE_METHOD_H

#include "cli/commands/protected_classes.h"
#include "cli/report/summary.h"

typedef struct method_input {
    const options *settings;
    const dataset *data; /* its coordinates are not used */
    const brd_cloud *cloud;
    point_marks marks;
    report *notes;
} method_input;

typedef struct method_output {
    int32_t *labels;    /* room for each point's */
    double *confidence; /* the same, or NULL if they are not wanted */
    denoise_figures figures;
} method_output;

bool method_run(const method_input *in, method_output *out, cli_error *err);

#endif
