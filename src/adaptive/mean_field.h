/* Solves the Potts model by mean-field sweeps, and learns its confusion matrix between them.
 *
 * These are the paper's synchronous dynamics with soft labels and a memory of the reading. */
#ifndef BRDI_MEAN_FIELD_H
#define BRDI_MEAN_FIELD_H

#include "adaptive/potts.h"

/* Groups are added and swept in chunks of this many, the voters' first and then the others'. */
enum { BRDI_GROUPS_PER_CHUNK = 64 };

typedef struct brdi_mean_field brdi_mean_field;

/* What the field works on. All of it must outlive the field. */
typedef struct brdi_field_input {
    const brd_context *context;
    const brdi_problem *problem;
    const brdi_feature_plan *plan;
    const brdi_softmax_model *model;
    const brdi_noise *noise;
    const brdi_groups *nonvoters;
} brdi_field_input;

/* `status` is sticky, as in base/memory.h. */
brdi_mean_field *brdi_mean_field_create(brdi_field_input input, brd_status *status);
void brdi_mean_field_free(brdi_mean_field *field);

/* Adds the group numbered `index`. One worker must add all the groups of a chunk, in order. */
brd_status brdi_mean_field_add(brdi_mean_field *field, size_t worker, size_t index,
                               const brdi_potts_source *source);

/* The same for a group whose estimates are final. Its voters tell the others their choices. */
brd_status brdi_mean_field_add_decided(brdi_mean_field *field, size_t worker, size_t index,
                                       const brdi_estimate estimates[BRDI_LANES]);

/* Once all groups are added, writes the choices, confidences and doubts that were not final. */
brd_status brdi_mean_field_solve(brdi_mean_field *field, brdi_estimate *estimates);

#endif
