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

/* Another axis must be thinner than the last by this factor to be taken as the height. */
static const double brdi_clearly_thinner = 0.9;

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

/* ---- Deciding -------------------------------------------------------------------------------- */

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
