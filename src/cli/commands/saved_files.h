/* Models and half-finished learners as files. The bytes are the library's own. */
#ifndef CLI_COMMANDS_SAVED_FILES_H
#define CLI_COMMANDS_SAVED_FILES_H

#include <stdio.h>

#include "brdenoise.h"
#include "cli/util/error.h"

/* `path` may be "-" for standard input. */
bool model_read(const char *path, const brd_context *context, brd_model **out, cli_error *err);
bool model_write(const brd_model *model, FILE *stream, cli_error *err);

bool learner_read(const char *path, const brd_cloud *cloud, brd_learner **out, cli_error *err);

/* Replaces the file whole or not at all. */
bool learner_write(const brd_learner *learner, const char *path, cli_error *err);

#endif
