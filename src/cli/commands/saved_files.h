/* Models and half-finished learners as files. The bytes are the library's own. */
#ifndef CLI_COMMANDS_SAVED_FILES_H
#define CLI_COMMANDS_SAVED_FILES_H

#include <stdio.h>

#include "brdenoise.h"
#include "cli/util/error.h"

/* `path` may be "-" for standard input. */
bool model_read(const char *path, const brd_context *context, brd_model **out, problem *why);
bool model_write(const brd_model *model, FILE *stream, problem *why);

bool learner_read(const char *path, const brd_cloud *cloud, brd_learner **out, problem *why);

/* Replaces the file whole or not at all. */
bool learner_write(const brd_learner *learner, const char *path, problem *why);

#endif
