/* Choosing the strata, sharing the checks among them, and drawing the checks from the frame. */
#include "assess/assessment.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "base/random.h"
#include "base/status.h"

#include <math.h>

enum {
    LEVELS = BRDI_CONFIDENCE_LEVELS,
    /* A variance takes two checks, so each stratum gets them before any gets more. */
    LEAST_CHECKS = 2,
    /* Strata are made only where each can expect so many, which leaves half of the sample free to
     * follow the areas. */
    CHECKS_FOR_A_STRATUM = 2 * LEAST_CHECKS
};

/* No class is allotted less than this part of an equal share. More would narrow the intervals of
 * rare classes, and widen that of the overall accuracy. */
static const double CLASS_FLOOR = 0.5;

/* Neyman's allocation: area times the standard deviation of an error. */
static double neyman_weight(brdi_sampling_frame *frame, size_t first_bin, size_t bin_count)
{
    double weight = 0;
    for (size_t bin = first_bin; bin < first_bin + bin_count; bin++) {
        const double rate = brdi_level_error_rate(bin % LEVELS);
        weight += brdi_frame_bin_at(frame, bin)->area * sqrt(rate * (1 - rate));
    }
    return weight;
}

/* Each class's share of the sample. */
static void allot_to_classes(brdi_sampling_frame *frame, double *shares)
{
    const size_t classes = frame->classes.count;
    const double least = CLASS_FLOOR * neyman_weight(frame, 0, classes * LEVELS) / (double)classes;
    double total = 0;
    for (size_t index = 0; index < classes; index++) {
        shares[index] = brdi_max(neyman_weight(frame, index * LEVELS, LEVELS), least);
        total += shares[index];
    }
    for (size_t index = 0; index < classes; index++) {
        shares[index] /= total;
    }
}

static void add_stratum(brd_assessment *assessment, size_t first_bin, size_t end, double allocation)
{
    brdi_stratum stratum = {0, 0, 0, first_bin, end - first_bin, allocation};
    for (size_t bin = first_bin; bin < end; bin++) {
        stratum.cells += brdi_frame_bin_at(&assessment->frame, bin)->cells;
        stratum.area += brdi_frame_bin_at(&assessment->frame, bin)->area;
    }
    assessment->strata[assessment->stratum_count++] = stratum;
}

/* Cuts a class between two levels wherever both sides can expect the `least` share. */
static void split_class(brd_assessment *assessment, size_t index, double share, double least)
{
    brdi_sampling_frame *frame = &assessment->frame;
    const size_t end = (index + 1) * LEVELS;
    size_t first = index * LEVELS;
    const double class_weight = neyman_weight(frame, first, LEVELS);
    for (size_t cut = first + 1; cut <= end; cut++) {
        const double before = share * neyman_weight(frame, first, cut - first) / class_weight;
        const double after = share * neyman_weight(frame, cut, end - cut) / class_weight;
        if (cut == end || (before >= least && after >= least)) {
            add_stratum(assessment, first, cut, before);
            first = cut;
        }
    }
}

static void choose_strata(brd_assessment *assessment, size_t size)
{
    const size_t classes = assessment->frame.classes.count;
    if (size < CHECKS_FOR_A_STRATUM * classes) {
        add_stratum(assessment, 0, classes * LEVELS, 1);
        return;
    }
    double shares[BRD_MAX_CLASSES];
    allot_to_classes(&assessment->frame, shares);
    for (size_t index = 0; index < classes; index++) {
        split_class(assessment, index, shares[index], CHECKS_FOR_A_STRATUM / (double)size);
    }
}

/* The stratum in which one more check lowers the variance most (Wright, 2012). Allotting them one
 * at a time makes each sample a part of every larger one. Some stratum must have a cell left. */
static size_t next_stratum(const brd_assessment *assessment)
{
    size_t best = 0;
    double best_gain = -1;
    for (size_t index = 0; index < assessment->stratum_count; index++) {
        const brdi_stratum *stratum = &assessment->strata[index];
        const double checks = (double)stratum->checks;
        const double gain = stratum->checks < LEAST_CHECKS
                                ? HUGE_VAL
                                : stratum->allocation / sqrt(checks * (checks + 1));
        if (stratum->checks < stratum->cells && gain > best_gain) {
            best = index;
            best_gain = gain;
        }
    }
    return best;
}

/* Takes the stratum's cell with the least key that is not yet drawn. */
static brdi_sampled_cell draw_from(brd_assessment *assessment, size_t index)
{
    brdi_sampling_frame *frame = &assessment->frame;
    brdi_stratum *stratum = &assessment->strata[index];
    size_t best = stratum->first_bin;
    uint64_t least_key = UINT64_MAX;
    for (size_t at = stratum->first_bin; at < stratum->first_bin + stratum->bin_count; at++) {
        const brdi_frame_bin *bin = brdi_frame_bin_at(frame, at);
        if (bin->drawn < bin->kept_count && bin->kept[bin->drawn].key <= least_key) {
            best = at;
            least_key = bin->kept[bin->drawn].key;
        }
    }
    brdi_frame_bin *bin = brdi_frame_bin_at(frame, best);
    const brdi_keyed_cell *cell = &bin->kept[bin->drawn++];
    const int32_t label = frame->classes.labels[frame->rising[best / LEVELS]];
    stratum->checks++;
    return (brdi_sampled_cell){cell->cell, index, cell->area, label, BRD_UNLABELED};
}

/* Each new check changes places with a random one of this draw: Fisher and Yates's shuffle. */
static void draw_checks(brd_assessment *assessment, size_t size)
{
    brdi_sampled_cell *checks = assessment->checks;
    const size_t first = assessment->check_count;
    for (size_t check = first; check < size; check++) {
        const brdi_draw draw =
            brdi_random(assessment->seed, BRDI_RANDOM_AUDIT, BRDI_ROUND_SHUFFLE, check);
        const size_t place = first + (size_t)(draw.first % (check - first + 1));
        const brdi_sampled_cell drawn = draw_from(assessment, next_stratum(assessment));
        checks[check] = place < check ? checks[place] : drawn;
        checks[place] = drawn;
        assessment->check_count++;
    }
}

brd_status brd_assessment_draw(brd_assessment *assessment, size_t size)
{
    BRDI_REQUIRE(assessment);
    brdi_sampling_frame *frame = &assessment->frame;
    if (size == 0 || size > frame->capacity) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "the size is %zu, not from 1 to the capacity of %zu",
                         size, frame->capacity);
    }
    if (!assessment->drawn && assessment->stratum_count > 0) {
        return BRDI_FAIL(BRD_ERR_STATE, "the strata are those of a sample drawn elsewhere");
    }
    const size_t bins = frame->classes.count * LEVELS;
    size_t available = 0;
    for (size_t bin = 0; bin < bins; bin++) {
        available += brdi_frame_bin_at(frame, bin)->kept_count;
    }
    if (available == 0) {
        return BRDI_FAIL(BRD_ERR_STATE, "no cell of the map has a class");
    }
    const size_t total = brdi_min_size(size, available);
    const brd_context *context = &assessment->context;
    brd_status status = BRD_OK;
    assessment->strata = brdi_grow(context, assessment->strata, &assessment->stratum_capacity, bins,
                                   sizeof *assessment->strata, &status);
    assessment->checks = brdi_grow(context, assessment->checks, &assessment->check_capacity, total,
                                   sizeof *assessment->checks, &status);
    BRDI_TRY(status);
    if (!assessment->drawn) {
        brdi_frame_sort(frame);
        choose_strata(assessment, size);
        assessment->drawn = true;
    }
    draw_checks(assessment, total);
    return BRD_OK;
}
