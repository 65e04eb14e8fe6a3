/* The library's reviewer over a whole map: it takes the checks, chooses questions, and gives the
 * mended labels of any window. */
#ifndef CLI_COMMANDS_REVIEW_MENDER_H
#define CLI_COMMANDS_REVIEW_MENDER_H

#include "cli/commands/review/measures.h"
#include "cli/formats/questions.h"

typedef struct mender {
    whole_map *map;
    brd_reviewer *reviewer;
    question_list known; /* from --checked, by row */
    window_cache cache;
    map_window plain; /* for readings alone */
} mender;

/* Fits the map's model, and finds the candidates. `plots` are the checks of a file, and those of a
 * column are added to them. Free it after a failure too. */
bool mender_create(whole_map *map, const question_list *plots, mender *out, cli_error *err);
void mender_free(mender *self);

/* Shows the reviewer the surroundings of each check that it has not seen, and fits it to all. */
bool mender_refit(mender *self, cli_error *err);

/* These three are an examiner's, for questions that are not an audit's. */
bool mender_take(mender *self, const question *item, cli_error *err);
bool mender_choose(mender *self, size_t most, question *out, size_t *count, cli_error *err);
bool mender_labels(mender *self, const uint64_t *rows, size_t count, int32_t *before,
                   int32_t *after, cli_error *err);

/* Readies a pass whose `work` calls mender_mend(), and gives it its halo. */
bool mender_begin_pass(mender *self, map_pass *pass, cli_error *err);

/* Writes the label and, unless that is NULL, the confidence of each point of the window. Several
 * threads may call it at once. */
bool mender_mend(const mender *self, const map_window *window, int32_t *labels, double *confidence,
                 cli_error *err);

#endif
