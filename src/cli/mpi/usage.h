/* The part of brdenoise's command line that works across ranks. */
#ifndef CLI_MPI_USAGE_H
#define CLI_MPI_USAGE_H

#include "cli/args/options.h"

/* Parses and checks as brdenoise does, and refuses the rest with the reason. */
bool usage_parse(int argc, char *const *argv, options *out, cli_error *err);

bool usage_print(const char *program, cli_error *err);

/* Refuses the options that work across ranks only for rasters. */
bool usage_check_scans(const options *settings, cli_error *err);

#endif
