/* The handle of a model, which gathers a sample from windows and then holds the fit. */
#ifndef BRDI_NOISE_MODEL_H
#define BRDI_NOISE_MODEL_H

#include "adaptive/model.h"

struct brd_noise_model {
    brdi_refcount references;
    brd_context context;
    uint64_t point_count; /* 0 for the voters of the first window */
    /* The kind of cloud, once a window has had voters. */
    size_t dim;
    bool lonlat;
    bool is_grid;
    brdi_training_sample sample;
    brdi_fitted_model fitted;
};

/* As brd_noise_model_create(), but `point_count` may be 0. */
brd_status brdi_noise_model_make(const brd_context *context, uint64_t point_count,
                                 brd_noise_model **out);

/* Poses and opens a window's problem, and samples it. A failure leaves the model as it was. */
brd_status brdi_noise_model_take(brd_noise_model *model, brdi_problem *problem);

#endif
