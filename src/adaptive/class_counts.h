/* The classes that the voters read, numbered from the most frequent. */
#ifndef BRDI_CLASS_COUNTS_H
#define BRDI_CLASS_COUNTS_H

#include "adaptive/subdomain.h"
#include "base/classes.h"

typedef struct brdi_class_counts {
    size_t held_voter_count; /* here, halo included; all else is of the whole cloud */
    uint64_t voter_count;
    size_t class_count;
    brdi_code codes[BRD_MAX_CLASSES]; /* [class] */
    uint64_t sizes[BRD_MAX_CLASSES];  /* [class] in voters */
    int16_t class_of[BRDI_MAX_CODES]; /* [code] -1 if no voter reads it */
} brdi_class_counts;

/* Classes of one size go in order of first appearance, so renaming them changes nothing.
 * Subdomains add up the places that a class has in each one's order. */
brd_status brdi_count_classes(const brdi_subdomain *subdomain, const brdi_code *readings,
                              const bool *votes, size_t n, brdi_class_counts *counts);

#endif
