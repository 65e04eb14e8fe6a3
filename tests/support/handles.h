/* One handle of each kind. */
#ifndef TESTS_HANDLES_H
#define TESTS_HANDLES_H

#include "brdenoise.h"

/* Any may be NULL. */
typedef struct handles {
    brd_cloud *cloud;
    brd_graph *graph;
    brd_dynamics *dynamics;
    brd_denoiser *denoiser;
    brd_reviewer *reviewer;
    brd_review_window *window;
    brd_learner *learner;
    brd_model *model;
    void *memory;
} handles;

/* Each goes before what was built upon it, which the library must allow. */
static inline void handles_free(const handles *h)
{
    brd_cloud_free(h->cloud);
    brd_graph_free(h->graph);
    brd_dynamics_free(h->dynamics);
    brd_denoiser_free(h->denoiser);
    brd_review_window_free(h->window);
    brd_reviewer_free(h->reviewer);
    brd_learner_free(h->learner);
    brd_model_free(h->model);
    brd_memory_free(h->memory);
}

#endif
