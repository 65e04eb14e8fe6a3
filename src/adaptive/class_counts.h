/* The classes that a map's voters read, and how many read each. */
#ifndef BRDI_CLASS_COUNTS_H
#define BRDI_CLASS_COUNTS_H

#include "adaptive/subdomain.h"
#include "base/classes.h"
#include "surround/readings.h"

typedef struct brdi_class_counts {
    uint64_t voter_count;
    size_t class_count;
    int32_t labels[BRD_MAX_CLASSES]; /* [class] */
    uint64_t sizes[BRD_MAX_CLASSES]; /* [class] in voters */
} brdi_class_counts;

/* Counts the voters outside the halo, in all subdomains, and ranks their classes. `readings` holds
 * codes of `codes` in place of classes. */
brd_status brdi_count_classes(const brdi_subdomain *subdomain, const brdi_classes *codes,
                              const brdi_readings *readings, brdi_class_counts *counts);

/* Adds the counts of `part`, whose new classes go last. `class_in_whole` is by class of `part`. */
brd_status brdi_add_class_counts(brdi_class_counts *whole, const brdi_class_counts *part,
                                 uint8_t *class_in_whole);

/* Puts the most frequent class first, and writes each old class's rank. Classes of one size stay in
 * their order. */
void brdi_rank_classes(brdi_class_counts *counts, uint8_t *rank_of);

#endif
