/* A model's labels for the points of a file, and how they compare with what the file says. */
#ifndef CLI_COMMANDS_PREDICTION_H
#define CLI_COMMANDS_PREDICTION_H

#include "cli/commands/class_pair.h"
#include "cli/commands/job.h"
#include "cli/util/wording.h"

/* Zeroed, it is empty. */
typedef struct prediction {
    class_pair pair;
    int32_t *labels; /* each is one of the pair */
} prediction;

bool prediction_make(const dataset *data, const brd_model *model, prediction *out, cli_error *err);
void prediction_clear(prediction *predicted);

/* "linear", or "Gaussian kernel, bandwidth 0.1" */
phrase describe_model(const brd_model *model);

/* Reports the model, the size of each class, and the error against the labels and the truth. */
void summarize_prediction(const job *work, const brd_model *model, const prediction *predicted);

#endif
