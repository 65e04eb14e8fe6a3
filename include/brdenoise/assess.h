/** Accuracy assessment: how good a map is, and how much there is of each class, from a sample.
 *
 *  It follows Olofsson et al. (2014), "Good practices for estimating area and assessing accuracy of
 *  land change", with the estimators of Stehman (2014), whose strata need not be the map's classes.
 *  A *cell* is any unit of the map, a point too. A *check* is a cell of the sample.
 *
 *  To draw a sample, show the map with brd_assessment_add_cells() and call brd_assessment_draw().
 *  To take one that was drawn elsewhere or earlier, use brd_assessment_add_stratum() and
 *  brd_assessment_add_check(). Then tell the true classes, and ask for estimates. Whoever finds the
 *  true class of a check should see neither its stratum nor the map's class.
 *
 *  A later release may draw another sample from the same seed. To keep a sample, store what
 *  brd_assessment_stratum() and brd_assessment_check() give. */
#ifndef BRDENOISE_ASSESS_H
#define BRDENOISE_ASSESS_H

#include "context.h"

#ifdef __cplusplus
extern "C" {
#endif

/** A stratified random sample of a map, with its answers so far. @since 1.2 */
typedef struct brd_assessment brd_assessment;

/** What can be estimated. Each is a share of area, from 0 to 1. @since 1.2 */
typedef enum brd_measure {
    BRD_MEASURE_OVERALL_ACCURACY = 0,   /**< of the map, what has its true class */
    BRD_MEASURE_USERS_ACCURACY = 1,     /**< of what is mapped as `label`, what truly is */
    BRD_MEASURE_PRODUCERS_ACCURACY = 2, /**< of what truly is `label`, what is mapped so */
    BRD_MEASURE_SHARE = 3,              /**< of the map, what truly is `label` */
    BRD_MEASURE_MATRIX = 4 /**< of the map, what is mapped as `label` and truly is `truth` */
} brd_measure;

/** Makes an assessment that can draw up to `capacity` checks; 0 will do if it is to draw none.
 *
 *  Its memory grows with `capacity` times the number of classes, and not with the map.
 *  @since 1.2 */
BRD_API brd_status brd_assessment_create(const brd_context *context, size_t capacity, uint64_t seed,
                                         brd_assessment **out);

/** Releases an assessment. @since 1.2 */
BRD_API void brd_assessment_free(brd_assessment *assessment);

/** Shows it the `n` cells of the map that are numbered from `first` on, in O(n) time.
 *
 *  Show each cell once, in runs of any length and in any order: the sample depends on neither.
 *  Cells labelled BRD_UNLABELED are no part of the map. `confidence` is each label's probability of
 *  being right, or NULL if that is unknown. It puts more checks where errors are likely, which
 *  narrows the intervals; a poor one biases nothing. `areas` are positive and in any one unit, or
 *  NULL for 1 each. A call that fails adds nothing.
 *  @return BRD_ERR_STATE after brd_assessment_draw(); BRD_ERR_LIMIT past BRD_MAX_CLASSES classes.
 *  @since 1.2 */
BRD_API brd_status brd_assessment_add_cells(brd_assessment *assessment, uint64_t first,
                                            const int32_t *labels, const double *confidence,
                                            const double *areas, size_t n);

/** The number of classes among the cells shown. @since 1.2 */
BRD_API size_t brd_assessment_class_count(const brd_assessment *assessment);

/** Writes the class at `index` in rising order of labels, with the number and the area of the cells
 *  that are mapped as it. Any output may be NULL. @since 1.2 */
BRD_API brd_status brd_assessment_class(const brd_assessment *assessment, size_t index,
                                        int32_t *label, uint64_t *cells, double *area);

/** Draws checks until there are `size`, or every cell is one.
 *
 *  The first call fixes the strata: the map's classes, each split by confidence as far as `size`
 *  allows. With fewer than four checks a class there is one stratum, the whole map. Each class has
 *  a floor of checks, and the rest follow Neyman's allocation. Within a stratum every cell is as
 *  likely as any other. A later call keeps the checks so far, and adds to them. The checks of one
 *  call come in random order, so they give no stratum away, and answering may stop at any of them.
 *  @return BRD_ERR_ARGUMENT if `size` is 0 or above the capacity; BRD_ERR_STATE if no cell has a
 *          class, or if strata were added by hand.
 *  @since 1.2 */
BRD_API brd_status brd_assessment_draw(brd_assessment *assessment, size_t size);

/** Adds a stratum of a sample that was drawn elsewhere: its number of cells, and their area.
 *
 *  Strata are numbered from 0 as they are added. A simple random sample has one.
 *  @return BRD_ERR_STATE after brd_assessment_draw().
 *  @since 1.2 */
BRD_API brd_status brd_assessment_add_stratum(brd_assessment *assessment, uint64_t cells,
                                              double area);

/** Adds a check that was drawn at random from the cells of `stratum`.
 *
 *  `cell` is only handed back by brd_assessment_check(). `label` is the map's class there, where
 *  BRD_UNLABELED counts as wrong. `truth` is as for brd_assessment_tell(). `area` is the cell's;
 *  give all checks the same if they were drawn in proportion to area.
 *  @return BRD_ERR_ARGUMENT if the stratum would have more checks than cells; BRD_ERR_STATE after
 *          brd_assessment_draw().
 *  @since 1.2 */
BRD_API brd_status brd_assessment_add_check(brd_assessment *assessment, uint64_t cell,
                                            size_t stratum, int32_t label, int32_t truth,
                                            double area);

/** The number of strata. @since 1.2 */
BRD_API size_t brd_assessment_stratum_count(const brd_assessment *assessment);

/** Writes a stratum's number of cells and their area. Either output may be NULL. @since 1.2 */
BRD_API brd_status brd_assessment_stratum(const brd_assessment *assessment, size_t stratum,
                                          uint64_t *cells, double *area);

/** The number of checks, answered or not. They are numbered from 0 as they come. @since 1.2 */
BRD_API size_t brd_assessment_check_count(const brd_assessment *assessment);

/** Writes what brd_assessment_add_check() takes, for one check. Any output may be NULL.
 *  @since 1.2 */
BRD_API brd_status brd_assessment_check(const brd_assessment *assessment, size_t check,
                                        uint64_t *cell, size_t *stratum, int32_t *label,
                                        int32_t *truth, double *area);

/** Sets or corrects the true class of a check, which may be one that the map lacks.
 *
 *  BRD_UNLABELED leaves it unanswered, as every check is when drawn. The estimates take such a
 *  check to be like the others of its stratum, so they are biased if hard places are skipped.
 *  @since 1.2 */
BRD_API brd_status brd_assessment_tell(brd_assessment *assessment, size_t check, int32_t truth);

/** Estimates a measure, with its standard error and a 95% interval, in O(checks + strata) time.
 *
 *  `label` and `truth` are ignored where the measure does not name them. Any output may be NULL.
 *  The estimate and its standard error are Stehman's, with the finite population correction; both
 *  are NaN for the accuracy of a class that no answered check bears on.
 *
 *  The interval is Clopper and Pearson's, carried over to strata. Unlike the estimate plus or minus
 *  1.96 standard errors, it keeps its coverage when errors are few, and never has zero width. It
 *  allows anything in a stratum that has no answer, which the estimate leaves out.
 *  @return BRD_ERR_STATE if no check has an answer.
 *  @since 1.2 */
BRD_API brd_status brd_assessment_estimate(const brd_assessment *assessment, brd_measure measure,
                                           int32_t label, int32_t truth, double *estimate,
                                           double *standard_error, double *low, double *high);

/** Writes about how many answers in all would make that interval at most twice `margin` wide.
 *
 *  It supposes that they fall in the strata, and turn out, as those so far did. To plan before any
 *  check, add a small made-up sample with the accuracies that you expect. The count is at least the
 *  present one, and at most the number of cells.
 *  @return BRD_ERR_STATE if no answered check bears on the measure.
 *  @since 1.2 */
BRD_API brd_status brd_assessment_checks_needed(const brd_assessment *assessment,
                                                brd_measure measure, int32_t label, int32_t truth,
                                                double margin, uint64_t *count);

#ifdef __cplusplus
}
#endif

#endif
