/* How the classes of a map mix, as far as that tells noise from true detail. All of it is measured
 * on the sample. A point is in a minority if another class leads among its 136 nearest voters. */
#ifndef BRDI_MIXING_H
#define BRDI_MIXING_H

#include "adaptive/likelihood.h"

typedef struct brdi_class_mixing {
    float cohesion;    /* the mean share of the class among its points' 17 nearest */
    float persistence; /* how much of that, beyond chance, is left among their 136 nearest */
    float closedness;  /* the log of the share of its minority points whose patch ends nearby */
    float rarity;      /* the log of its size over the mean size, but at most 0 */
    float dispersal; /* 1 if it has a majority of the 136 around none of its points, and falling */
    bool is_clumped; /* where it is sparse, its readings touch more often than flips do */
} brdi_class_mixing;

/* Of a class that is read and a rival. */
typedef struct brdi_pair_mixing {
    /* Of their disagreeing neighbours, the net share in which the same class is on top. */
    float layering;
    /* The log of how often the class is read deep inside the rival, over the reverse. */
    float one_sidedness;
} brdi_pair_mixing;

typedef struct brdi_mixing {
    /* The part of the near voters' disagreement that is left at distance 0, less that of flips. A
     * sharp boundary leaves none, and independent errors all. */
    float nugget;
    float lone_share; /* of the points in a minority, those that are a patch alone */
    float thinness;   /* the root of the share of all points that lie in thin, long patches */
    float scarcity;   /* the fewest voters that can be fitted, over those of the sample */
    brdi_class_mixing classes[BRD_MAX_CLASSES];
    brdi_pair_mixing pairs[]; /* [reading][rival] */
} brdi_mixing;

/* Free `*out` after a failure too. */
brd_status brdi_measure_mixing(const brdi_fit_input *input, const brdi_softmax_model *softmax,
                               brdi_mixing **out);

#endif
