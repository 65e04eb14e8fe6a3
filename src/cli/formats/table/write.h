/* Writes a table back as it came, but for the columns of results. */
#ifndef CLI_FORMATS_TABLE_WRITE_H
#define CLI_FORMATS_TABLE_WRITE_H

#include "cli/formats/format.h"

bool table_check_write(const dataset *data, const write_options *options, cli_error *err);

bool table_write(results *rows, FILE *stream, cli_error *err);

#endif
