/* One run of the adaptive denoiser: it fits a model to a sample, and applies it to every point. */
#ifndef BRDI_INFER_H
#define BRDI_INFER_H

#include "adaptive/problem.h"

brd_status brdi_infer(const brd_context *context, const brdi_problem *problem,
                      brdi_solution *solution);

#endif
