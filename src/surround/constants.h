/* Every tuned number of the denoiser, and of the measures that it shares with the reviewer.
 * docs/adaptive.md has the method. Sizes of buffers and a solver's tolerances are not here. */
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

/* A class counts as present among voters from this share of them. */
static const float brdi_least_share = 0.04F;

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

/* An estimate is drawn towards its default as by so many points, which steadies a small class's. */
static const double brdi_prior_points = 10;

/* Lower rates of misreading cannot be told apart in the sample. */
static const double brdi_least_misread_rate = 0.003;

/* ---- Deciding -------------------------------------------------------------------------------- */

/* The terms of the odds that a reading is wrong; adaptive/odds.c computes them. */
typedef enum brdi_term {
    BRDI_FLIP_PATCH,
    BRDI_FLIP_OUTVOTED,
    BRDI_FLIP_INSIDE,
    BRDI_FLIP_CLUMP,
    BRDI_MIX_BASE,
    BRDI_MIX_SCARCITY,
    BRDI_MIX_LAYERING,
    BRDI_MIX_ONE_SIDEDNESS,
    BRDI_MIX_PERSISTENCE,
    BRDI_MIX_CLOSEDNESS,
    BRDI_MIX_COHESION,
    BRDI_MIX_READING_PRIOR,
    BRDI_MIX_NUGGET,
    BRDI_MIX_THINNESS,
    BRDI_MIX_RARITY,
    BRDI_MIX_CORE,
    BRDI_MIX_RIVAL_SHARE,
    BRDI_MIX_FRINGE,
    BRDI_MIX_REACH,
    BRDI_MIX_FRAGMENT,
    BRDI_MIX_SPARSE_CLUMPS,
    BRDI_MIX_SPARSE_SCATTER,
    BRDI_VOTE_BASE,
    BRDI_VOTE_LEAD_136,
    BRDI_VOTE_LEAD_512,
    BRDI_VOTE_LAYERING,
    BRDI_CLASSIFIER_ODDS,
    BRDI_CLASSIFIER_GIVEN,
    BRDI_TERMS
} brdi_term;

/* `make fit-weights` fits these to real and made-up maps, and rewrites them. Each comment says when
 * its term is large. */
// clang-format off
static const float brdi_term_weights[BRDI_TERMS] = {
    /* Against the softmax's odds of a flip. */
    [BRDI_FLIP_PATCH] = -4.50F, /* a patch that chance would not make. Scans have their heights instead */
    [BRDI_FLIP_OUTVOTED] = 7.56F, /* a sparse class that even the nearest voters lack */
    [BRDI_FLIP_INSIDE] = -11.77F, /* deep inside the rival, the softmax is surer than it should be */
    [BRDI_FLIP_CLUMP] = 12.19F, /* but for a few flips that happen to touch */
    /* The odds of a mix that is noise. */
    [BRDI_MIX_BASE] = -6.45F,
    [BRDI_MIX_SCARCITY] = -3.89F, /* a small map shows any mixing by chance */
    [BRDI_MIX_LAYERING] = -49.40F, /* one class lies on the other, as plants do on the ground */
    [BRDI_MIX_ONE_SIDEDNESS] = 1.30F, /* the class strays into the rival, and not the reverse */
    [BRDI_MIX_PERSISTENCE] = 11.48F, /* the class has large regions, so its specks are out of character */
    [BRDI_MIX_CLOSEDNESS] = 4.24F, /* its specks are closed patches, not parts of lines or regions */
    [BRDI_MIX_COHESION] = -3.05F, /* it holds together nearly everywhere */
    [BRDI_MIX_READING_PRIOR] = -3.53F, /* the softmax expects the reading */
    [BRDI_MIX_NUGGET] = 6.16F, /* it expects the rival, and errors are independent enough for it to be right */
    [BRDI_MIX_THINNESS] = -14.84F, /* it expects the rival, but the map is full of thin shapes */
    [BRDI_MIX_RARITY] = 6.14F, /* it expects the rival, but the class is rare and would be worn away */
    [BRDI_MIX_CORE] = 2.37F,
    [BRDI_MIX_RIVAL_SHARE] = 3.07F, /* the rival holds the surroundings */
    [BRDI_MIX_FRINGE] = 15.35F, /* the class is common here, yet outvoted: a ragged edge or a field of specks */
    [BRDI_MIX_REACH] = -17.51F, /* a patch that goes on, where noise is mostly lone points */
    [BRDI_MIX_FRAGMENT] = -12.84F, /* a small patch close to more of its class: a line with gaps */
    [BRDI_MIX_SPARSE_CLUMPS] = 14.27F, /* far from its class, where noise makes patches too */
    [BRDI_MIX_SPARSE_SCATTER] = -1.86F, /* far from its class, where noise stays near the boundaries */
    /* The smooth strength's wide vote. */
    [BRDI_VOTE_BASE] = -1.13F,
    [BRDI_VOTE_LEAD_136] = 2.17F,
    [BRDI_VOTE_LEAD_512] = 4.80F,
    [BRDI_VOTE_LAYERING] = -20.39F,
    /* A classifier's probabilities add to each of the three. */
    [BRDI_CLASSIFIER_ODDS] = 0.60F, /* classifiers are overconfident, so theirs count for less than in full */
    [BRDI_CLASSIFIER_GIVEN] = 0.50F, /* the other terms already protect a reading as an average one deserves */
};
// clang-format on

/* The cautious strength overrules a reading only if it is this sure of the other class. */
static const float brdi_cautious_confidence = 0.9F;

/* ---- Shortcuts in a large map ---------------------------------------------------------------- */

/* Under a lower flip rate, the kernels of over 1,000 voters mend under a tenth more errors and take
 * a third of the time. */
static const double brdi_heavy_flips = 0.45;

/* A share is that of a region's interior if it falls short by no more than this part of the lead of
 * the region's class, and so many standard deviations. */
static const float brdi_interior_slack = 0.075F;
static const float brdi_deviations = 2.5F;

/* A shortcut may get this share of the cases wrong. */
static const float brdi_negligible = 0.01F;

#endif
