/* The indicator variogram: how often two near voters read a given pair of classes, against the
 * distance between them.
 *
 * Along a sharp boundary that chance grows in proportion to the distance, so a line fitted to it
 * passes through 0. Noise makes even the closest voters disagree, and lifts the line's intercept,
 * which geostatistics calls the nugget. Further out, the autocorrelation tells the regions' size.
 */
#ifndef BRDI_VARIOGRAM_H
#define BRDI_VARIOGRAM_H

#include "adaptive/sample.h"

/* Sums over pairs of voters, each weighted by closeness. They are integers, so that their order
 * cannot matter. */
typedef struct brdi_pair_sums {
    int64_t weight;
    int64_t distance; /* in radii of the first voter's neighbourhood */
    int64_t rise;     /* 1 if the first voter is the higher, -1 if the second is */
} brdi_pair_sums;

typedef struct brdi_variogram {
    size_t class_count;
    int64_t voter_count;
    brdi_pair_sums all;
    int64_t distance2;        /* over all pairs */
    brdi_pair_sums by_pair[]; /* [first voter's class][second's] */
} brdi_variogram;

/* What the variogram says of two classes. Each figure is a number of voters, as if each had one
 * neighbour. */
typedef struct brdi_disagreement {
    double total;     /* that read one of the classes beside the other */
    double nugget;    /* that would do so at distance 0 */
    double net_order; /* with one class on top, less those with the other on top */
} brdi_disagreement;

/* `status` is sticky, as in base/memory.h. Release it with brdi_free(). */
brdi_variogram *brdi_variogram_create(const brd_context *context, size_t class_count,
                                      brd_status *status);

/* Adds the `own_lanes` of a group of voters, given the search that brdi_measure_near() returned. */
void brdi_variogram_add(brdi_variogram *variogram, const brdi_feature_plan *plan,
                        const brdi_features *features, const brdi_search *near, uint32_t own_lanes);

void brdi_variogram_merge(brdi_variogram *into, const brdi_variogram *from);

/* Makes it that of all subdomains. */
brd_status brdi_variogram_sum(const brdi_subdomain *subdomain, brdi_variogram *variogram);

brdi_disagreement brdi_variogram_pair(const brdi_variogram *variogram, size_t a, size_t b);

/* The variance of a nugget over that of a plain count. It is large in many dimensions, where all
 * neighbours lie about equally far and the line must be extended a long way. */
double brdi_variogram_leverage(const brdi_variogram *variogram);

/* Writes, for each scale, by how much more than chance the voters agree with a point's reading, as
 * a part of that at the narrowest scale. It is 1 in large regions, and 0 at scales far wider than
 * the regions. */
brd_status brdi_measure_autocorrelation(const brdi_feature_plan *plan, const brdi_sample *sample,
                                        double correlations[BRDI_SCALES]);

#endif
