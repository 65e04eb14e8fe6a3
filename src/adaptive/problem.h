/* A denoiser's points as the method sees them: classes that count from 0, and voters. Copies of one
 * reading, whether repeated rows or the cells of an enlarged grid, are one point here. */
#ifndef BRDI_PROBLEM_H
#define BRDI_PROBLEM_H

#include "adaptive/class_counts.h"
#include "adaptive/denoiser.h"
#include "adaptive/enlargement.h"
#include "surround/surround.h"

enum { BRDI_NO_COLUMN = -1 };

/* Start from the first three members, and clear it whatever happens. It must not move. */
typedef struct brdi_problem {
    const brd_context *context;
    const brd_denoiser *denoiser;
    brdi_subdomain subdomain; /* with the halo, of whichever kind */
    brdi_readings given;      /* by the denoiser's points */
    brdi_readings readings;   /* what is measured; the same unless a grid was enlarged */
    uint32_t *originals;      /* [given point] the measured one, or NULL if that is itself */
    uint32_t *sources;        /* [measured point] the given one, likewise */
    bool has_voters;          /* here, halo included */
    brdi_class_counts counts;
    int16_t column_of[BRD_MAX_CLASSES]; /* [class] in the probabilities, or BRDI_NO_COLUMN */
    brdi_feature_plan plan;
    brdi_surround *surround; /* once it has been opened */
} brdi_problem;

/* Poses the problem with the classes that its voters read. `enlargement` holds what earlier windows
 * have shown, and gains from this one. */
brd_status brdi_pose_for_fit(brdi_problem *problem, brdi_enlargement *enlargement);

/* Poses it in a model's terms. A voter of another class takes no part. */
brd_status brdi_pose_for_model(brdi_problem *problem, const brdi_enlargement *enlargement,
                               const brdi_class_counts *counts);

/* Makes the surround, for the kernels of `plan` and the problem's own classes. */
brd_status brdi_problem_open(brdi_problem *problem, const brdi_feature_plan *plan);

void brdi_problem_clear(brdi_problem *problem);

BRDI_INLINE size_t brdi_original_of(const brdi_problem *problem, size_t point)
{
    return problem->originals == NULL ? point : problem->originals[point];
}

BRDI_INLINE size_t brdi_source_of(const brdi_problem *problem, size_t point)
{
    return problem->sources == NULL ? point : problem->sources[point];
}

#endif
