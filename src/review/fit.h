/* Fitting the process to checks: the weights of its covariance, its noise and its sharpness. */
#ifndef BRDI_REVIEW_FIT_H
#define BRDI_REVIEW_FIT_H

#include "review/process.h"

/* Fits a process that has its examples. Without `calibrate` its sharpness is of no use. */
brd_status brdi_process_fit(const brd_context *context, bool calibrate, brdi_process *process);

#endif
