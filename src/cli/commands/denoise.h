/* `denoise`: cleans the labels of a map, and writes it back. These are its steps, for a program
 * that has other processes do some of the windows. */
#ifndef CLI_COMMANDS_DENOISE_H
#define CLI_COMMANDS_DENOISE_H

#include "cli/commands/denoise_method.h"
#include "cli/report/group_summary.h"

/* It must not move once it has begun. */
typedef struct denoising {
    whole_map map;
    write_options how;
    method plan;
    dataset *from; /* the file of --from, or NULL */
    group_summary groups;
    denoise_figures of_lane[MOST_LANES]; /* those of the window that it holds */
    denoise_figures sums;
    uint64_t fitted_points;
} denoising;

/* Opens the map and prepares the method. End it after a failure too. */
bool denoising_begin(job *work, denoising *self, cli_error *err);
void denoising_end(denoising *self);

/* A window_visitor for a `denoising`. It fills the results, and the figures of the window's lane.
 */
bool denoise_window(void *user, map_window *window, cli_error *err);

/* Writes the map, with a `work` that does as that does, and then the plot and the summary. With
 * `is_serial` all is done on the caller's thread. */
bool denoising_write(denoising *self, window_visitor work, bool is_serial, cli_error *err);

#endif
