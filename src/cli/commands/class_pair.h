/* The two classes of a learner or a model, among those of a file.
 *
 * The value that stands for a word differs from file to file, so classes are matched by name. */
#ifndef CLI_COMMANDS_CLASS_PAIR_H
#define CLI_COMMANDS_CLASS_PAIR_H

#include "cli/formats/dataset.h"

enum { NEGATIVE, POSITIVE, SIDES };

/* Zeroed, it is empty. */
typedef struct class_pair {
    class_list all; /* the file's classes, and these two if it lacks them */
    int32_t values[SIDES];
    const char *names[SIDES]; /* those in `all` */
} class_pair;

/* For the names of two classes that are known to differ, such as those of a model. */
bool class_pair_from_names(const dataset *data, const char *const names[SIDES], class_pair *out,
                           cli_error *err);

/* The pair that `list` names as "A,B", or if that is NULL the classes of the file's labels. Where
 * it has fewer than two, 1 and 0 make up the number. */
bool class_pair_choose(const dataset *data, const char *list, class_pair *out, cli_error *err);

void class_pair_clear(class_pair *pair);

static inline bool class_pair_has(const class_pair *pair, int32_t label)
{
    return label == pair->values[NEGATIVE] || label == pair->values[POSITIVE];
}

#endif
