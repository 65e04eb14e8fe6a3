/* Spares a group its wide kernels and its sweeps when the near voters leave no doubt about any of
 * its readings. That is most groups of a clean or nearly clean cloud, however finely its classes
 * interleave. */
#ifndef BRDI_EARLY_EXIT_H
#define BRDI_EARLY_EXIT_H

#include "adaptive/model_selection.h"

/* Whether every reading stands, for a group that brdi_measure_near() has measured. If so, `chances`
 * holds its posterior. It may write guesses in the features of the wider levels. */
bool brdi_readings_stand(const brdi_problem *problem, const brdi_feature_plan *plan,
                         const brdi_chosen_model *model, brdi_features *features,
                         brdi_posterior *chances);

#endif
