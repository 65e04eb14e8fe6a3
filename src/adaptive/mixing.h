/* How the classes of a map mix, as far as that tells noise from true detail. */
#ifndef BRDI_MIXING_H
#define BRDI_MIXING_H

#include "adaptive/likelihood.h"

/* What is known of a class that is read, against a rival. */
typedef struct brdi_mixing {
    float nugget, all_nugget, order, one_sidedness, range, core, minority, lone, closed, plateau,
        all_thin, all_minority, all_range, rarity, size_ratio, layered, pair_plateau, thin,
        rival_core, cohesion, all_lone, all_excess, flip_rate, anchor, sample;
} brdi_mixing;

/* `mixing` is [reading][rival]. */
brd_status brdi_measure_mixing(const brdi_fit_input *input, const brdi_softmax_model *softmax,
                               brdi_mixing *mixing);

#endif
