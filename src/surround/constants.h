/* Every tuned number of the denoiser, and of the measures that it shares with the reviewer.
 * docs/adaptive.md has the method. Sizes of buffers and a solver's tolerances are not here. After a
 * change to any of these, fit the weights again. */
#ifndef BRDI_CONSTANTS_H
#define BRDI_CONSTANTS_H

#include <stdint.h>

/* ---- Measuring ------------------------------------------------------------------------------- */

/* The round kernels span so many items, the point included: about four times fewer each, down to
 * the least that has two neighbours. The widest is a leaf of the tree, which is cheap to find. */
static const int16_t brdi_ring_sizes[] = {64, 17, 6, 3};

/* A kernel's squared radius over its ring's, so that the ring's outermost voter has a say. */
static const float brdi_overreach = 1.2F;

/* A vote for no class. It keeps the shares low where a kernel finds few voters. */
static const float brdi_empty_vote = 0.3F;

/* The steered kernel is so many times narrower across the boundary than along it. */
static const float brdi_narrowing = 4;

/* In a scan, the thickness of a thick and of a thin layer, in a kernel's radii. */
static const float brdi_layer_thickness[] = {0.2F, 0.03F};

/* Another axis must be thinner than the last by this factor to be taken as the height. Ground and
 * roofs give about 0.65, but scan lines through a wood can give a level axis 0.9. */
static const double brdi_clearly_thinner = 0.8;

/* Unanimity is the chance that so many voters agree; a power of 2. With 8 it still acts near
 * boundaries. */
enum { BRDI_UNANIMOUS_VOTERS = 32 };

/* A small share that still counts: of the voters, for a class to be common, present nearby or
 * struck by flips in full, and of the points, for a map to be finely divided. */
static const float brdi_least_share = 0.04F;

/* A share or a chance that does not count. It is the floor under logarithms and divisors, and what
 * a shortcut may get wrong. */
static const float brdi_negligible = 0.01F;

/* So many standard deviations are more than chance. */
static const float brdi_deviations = 2.5F;

/* ---- Copies ---------------------------------------------------------------------------------- */

/* Points at one position are looked into if this share of all repeat a position, and are
 * independent readings if this share of such positions has a lone reading. */
static const double brdi_least_repeats = 0.015;

/* The log odds against chance at which a grid's repeated lines prove that it was enlarged. */
static const double brdi_enlargement_evidence = 30;

/* ---- Fitting the softmax --------------------------------------------------------------------- */

/* With fewer voters, chance alone draws regions. */
enum { BRDI_FEWEST_VOTERS = 32 };

/* The sample's size. More changes few labels, and the fit's time grows with it. A map of twice as
 * many voters is large, and gets the shortcuts. */
enum { BRDI_SAMPLE_VOTERS = 1 << 16 };

/* The prior mean of a kernel's weight at 64 voters; it falls off on either side. Between clusters
 * there is no boundary from which to learn a scale, so this decides. */
static const double brdi_kernel_weight = 1.5;

/* That of unanimity. With less, a lone reading among unanimous voters passes for a true one. */
static const double brdi_unanimity_weight = 5;

/* The prior standard deviation of a class's bias, and of a kernel's weight over the root of its
 * voters. A wider one lets small clouds overfit, and a narrower one blurs boundaries. */
static const double brdi_weight_spread = 0.6;

/* The part of it that is left below a kernel's mean: votes for a class seldom speak against it. */
static const double brdi_downward_spread = 0.2;

/* Readings that agree four times in five may be flipped, or be the truth of a mixed region. The log
 * prior of the flip rate leans towards flips, by 1 for each group of the sample up to this slope,
 */
static const double brdi_most_lean = 60;

/* and turns back at this rate, before the readings are blind. */
static const double brdi_likeliest_flip_rate = 0.82;

/* By how much, in log posterior, flips must beat clean labels where classes interleave. The margin
 * is less where the surroundings leave less than this doubt about a point's class. */
static const double brdi_flip_margin = 7;
static const double brdi_much_doubt = 0.07;

/* A map has regions if place explains its readings by this much in log marginal likelihood. Random
 * labels pass about once in a hundred. */
static const double brdi_least_gain = 2;

/* ---- How classes mix ------------------------------------------------------------------------- */

/* Scattered readings join up into long patches once they are about one in this many. */
static const float brdi_percolation = 3;

/* A patch goes on if it reaches this far towards the rim of a point's 64 nearest. */
static const float brdi_open_reach = 0.75F;

/* A class that holds less of its own surroundings, beyond chance, has no regions to persist. */
static const double brdi_least_cohesion = 0.2;

/* An estimate is drawn towards its default as by so many points, which steadies a small class's. */
static const double brdi_prior_points = 10;

/* Lower rates of misreading cannot be told apart in the sample. */
static const double brdi_least_misread_rate = 0.003;

/* ---- Deciding -------------------------------------------------------------------------------- */

/* The terms of the odds that a reading is wrong; adaptive/odds.c computes them. */
typedef enum brdi_term {
    BRDI_FLIP_PATCH,
    BRDI_MIX_BASE,
    BRDI_MIX_SCARCITY,
    BRDI_MIX_LAYERING,
    BRDI_MIX_ONE_SIDEDNESS,
    BRDI_MIX_DISPERSAL,
    BRDI_MIX_PERSISTENCE,
    BRDI_MIX_OUT_OF_PLACE,
    BRDI_MIX_CLOSEDNESS,
    BRDI_MIX_RIVAL_CLOSEDNESS,
    BRDI_MIX_COHESION,
    BRDI_MIX_HEAVY_NOISE,
    BRDI_MIX_NUGGET,
    BRDI_MIX_THINNESS,
    BRDI_MIX_RARITY,
    BRDI_MIX_RIVAL_SHARE,
    BRDI_MIX_OWN_SHARE,
    BRDI_MIX_REACH,
    BRDI_MIX_FRAGMENT,
    BRDI_MIX_SPARSE_CLUMPS,
    BRDI_MIX_SPARSE_SCATTER,
    BRDI_VOTE_BASE,
    BRDI_VOTE_LEAD_136,
    BRDI_VOTE_LEAD_512,
    BRDI_VOTE_LAYERING,
    BRDI_TERMS
} brdi_term;

/* `make fit-weights` fits these to real and made-up maps, and rewrites them. Each comment says when
 * the term is large for a reading. */
// clang-format off
static const float brdi_term_weights[BRDI_TERMS] = {
    /* Added to the softmax's odds of a flip, but not in a scan, whose heights say more. */
    [BRDI_FLIP_PATCH] = -2.20F, /* it is in a patch that flips would not make */
    /* The odds of a mix that is noise. */
    [BRDI_MIX_BASE] = -12.83F,
    [BRDI_MIX_SCARCITY] = -212.29F, /* the map is small, so any mix may be chance */
    [BRDI_MIX_LAYERING] = -51.43F, /* one class lies on top of the other */
    [BRDI_MIX_ONE_SIDEDNESS] = 1.65F, /* its class strays into the rival, but not the reverse */
    [BRDI_MIX_DISPERSAL] = -4.03F, /* its class prevails nowhere, so it is sparse by nature */
    [BRDI_MIX_PERSISTENCE] = 15.20F, /* its class has large regions */
    [BRDI_MIX_OUT_OF_PLACE] = 3.55F, /* and they are far from here */
    [BRDI_MIX_CLOSEDNESS] = 11.34F, /* its class's specks are not parts of lines */
    [BRDI_MIX_RIVAL_CLOSEDNESS] = 6.94F, /* nor are the rival's */
    [BRDI_MIX_COHESION] = -11.40F, /* its class holds together nearly everywhere */
    [BRDI_MIX_HEAVY_NOISE] = 38.40F, /* errors are so dense that some pass for flips */
    [BRDI_MIX_NUGGET] = 45.90F, /* the softmax expects the rival, and errors are independent */
    [BRDI_MIX_THINNESS] = -54.09F, /* it does so, but thin shapes abound */
    [BRDI_MIX_RARITY] = 5.36F, /* it does so, and the class is not rare */
    [BRDI_MIX_RIVAL_SHARE] = 23.78F, /* the rival holds the surroundings */
    [BRDI_MIX_OWN_SHARE] = -26.44F, /* its own class does */
    [BRDI_MIX_REACH] = -33.26F, /* its patch goes on, where most specks are lone */
    [BRDI_MIX_FRAGMENT] = -16.81F, /* it is in a patch of a few, far from others */
    [BRDI_MIX_SPARSE_CLUMPS] = 55.04F, /* its class is sparse here, and noise is clumped */
    [BRDI_MIX_SPARSE_SCATTER] = -22.48F, /* its class is sparse here, and noise is not */
    /* The smooth strength's wide vote. */
    [BRDI_VOTE_BASE] = -1.27F,
    [BRDI_VOTE_LEAD_136] = 4.01F, /* the rival leads among 136 voters */
    [BRDI_VOTE_LEAD_512] = 3.46F, /* and among 512 */
    [BRDI_VOTE_LAYERING] = -12.12F, /* one class lies on top of the other */
};
// clang-format on

/* However sure the softmax is, one such reading in 150 is taken to be true detail that the
 * sample did not show. So its log odds of a flip go no higher, and a patch can outweigh them. */
static const float brdi_most_flip_odds = 5;

/* Where a class's specks touch only as flips do, each further point of a patch counts for this much
 * in place of the logarithm. A line across the 64 nearest still stays, but a clump of four goes. */
static const float brdi_chance_patch_credit = 0.27F;

/* A classifier's log odds for the rival add to each of these, with this credit, since the terms
 * already protect a reading as much as an average one deserves. A fit to real errors would raise
 * it, and undo the default's caution wherever there are probabilities. */
static const float brdi_classifier_credit = 2.2F;

/* The cautious strength overrules a reading only if it is this sure of the other class. */
static const float brdi_cautious_confidence = 0.9F;

/* ---- Shortcuts in a large map ---------------------------------------------------------------- */

/* Under a lower flip rate, the kernels of over 1,000 voters mend under a tenth more errors and take
 * a third of the time. */
static const double brdi_heavy_flips = 0.45;

/* A share is that of a region's interior if it falls short by no more than this part of the lead of
 * the region's class, and by chance. */
static const float brdi_interior_slack = 0.075F;

#endif
