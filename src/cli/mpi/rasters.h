/* The denoise command on a raster, or a folder of them, across ranks. They take the windows of
 * `brdenoise` in turn, and the root writes, so the result is that of one process. */
#ifndef CLI_MPI_RASTERS_H
#define CLI_MPI_RASTERS_H

#include "cli/commands/job.h"

/* Collective. It leaves the job ready for job_finish_writing(). */
bool denoise_rasters(job *work, cli_error *err);

#endif
