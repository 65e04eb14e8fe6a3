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

typedef struct lesson {
    class_pair pair;
    size_t *pool; /* the dataset's point for each of the cloud's; NULL if they are the same */
    brd_cloud *cloud;
    brd_learner *learner;
    char *state_path; /* with --interactive */
    query_list queries;
    brd_model *model; /* NULL if there was no answer */
    prediction guess;
} lesson;

/* Asks a person on standard error and input until the learner has finished or they quit. It goes on
 * from the saved answers if there are any, in place of `run->learner`, and saves after each. */
bool lesson_interview(job *work, lesson *run, problem *why);

/* Prints the boundary and the queries, fills the report, and draws the plot. */
bool lesson_present(job *work, const lesson *run, problem *why);

#endif
