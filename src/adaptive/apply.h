/* Takes every group of a window through a fitted model. */
#ifndef BRDI_APPLY_H
#define BRDI_APPLY_H

#include "adaptive/observer.h"
#include "adaptive/odds.h"

typedef struct brdi_application {
    const brdi_problem *problem; /* opened with the model's plan */
    const brdi_fitted_model *model;
    const brdi_training_sample *sample; /* empty, or that of this window alone */
    const brdi_observer *observer;      /* or NULL */
    brdi_estimate *estimates;           /* [measured point], written for those that are wanted */
} brdi_application;

brd_status brdi_apply(const brdi_application *application);

#endif
