/* `denoise --from`: gives the input's points the labels of the nearest points of another file. */
#ifndef CLI_COMMANDS_DENOISE_FROM_H
#define CLI_COMMANDS_DENOISE_FROM_H

#include "cli/commands/denoise_method.h"

/* Reads that file, whose classes join the input's. Free it after a failure too. */
bool from_file_read(job *work, dataset **from, cli_error *err);

/* Fills `out`, but for the counts of labels. It reorders and overwrites the points of `from`. */
bool from_file_transfer(job *work, dataset *from, const protected_classes *protection,
                        method_output *out, cli_error *err);

#endif
