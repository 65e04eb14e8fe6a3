/* Reads the command line, and checks each of its parts on its own. */
#ifndef CLI_ARGS_PARSER_H
#define CLI_ARGS_PARSER_H

#include "cli/args/options.h"

/* On failure `out->command` is still set, so that the message can point to the right help. */
bool parse_arguments(int argc, char *const *argv, options *out, cli_error *err);

#endif
