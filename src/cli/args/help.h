/* What a program says about itself: help, version and failures. `program` is its name. */
#ifndef CLI_ARGS_HELP_H
#define CLI_ARGS_HELP_H

#include "cli/args/options.h"

enum { EXIT_USAGE = 2 };

/* Prints the help or the version, whichever the options ask for, on standard output. */
bool help_print(const char *program, const options *settings, cli_error *err);

/* Lists the options of a command under their headings. `rewording` is NULL, or has for each
 * option_id another text, NULL for the usual one, or "" to leave the option out. */
void help_print_options(FILE *stream, command which, const char *const *rewording);

/* Prints a failure of `which` command on standard error, and returns the exit status for it. */
int help_explain(const char *program, command which, const cli_error *err);

#endif
