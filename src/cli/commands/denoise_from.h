/* `denoise --from`: gives the input's points the labels of the nearest points of another file. */
#ifndef CLI_COMMANDS_DENOISE_FROM_H
#define CLI_COMMANDS_DENOISE_FROM_H

#include "cli/commands/map/map.h"

/* Reads that file, whose classes join the input's. Free it after a failure too. */
bool from_file_read(whole_map *map, dataset **from, cli_error *err);

/* Fills the results of the input's one window, and the figures that are about that file. It
 * reorders and overwrites the points of `from`. */
bool from_file_transfer(const whole_map *map, dataset *from, map_window *window,
                        denoise_figures *figures, cli_error *err);

#endif
