/* One run of `learn`: the learner, and what came of it. */
#ifndef CLI_COMMANDS_LEARN_RUN_H
#define CLI_COMMANDS_LEARN_RUN_H

#include "cli/commands/prediction.h"

/* The points asked, in order. */
typedef struct query_list {
    size_t count;
    size_t *points;   /* of the dataset */
    int32_t *answers; /* in the classes of the pair; BRD_UNLABELED for a skipped point */
} query_list;

typedef struct learn_run {
    class_pair pair;
    size_t *pool; /* the dataset's point for each of the cloud's; NULL if they are the same */
    brd_cloud *cloud;
    brd_learner *learner;
    char *state_path; /* with --interactive */
    query_list queries;
    brd_model *model; /* NULL if there was no answer */
    prediction predicted;
} learn_run;

/* Asks a person on standard error and input until the learner has finished or they quit. It goes on
 * from the saved answers if there are any, in place of `run->learner`, and saves after each. */
bool learn_interactively(job *work, learn_run *run, cli_error *err);

/* Prints the boundary and the queries, fills the report, and draws the plot. */
bool learn_report_results(job *work, const learn_run *run, cli_error *err);

#endif
