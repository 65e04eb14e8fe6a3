/* Counts of what became of the labels. */
#ifndef CLI_REPORT_LABEL_COUNTS_H
#define CLI_REPORT_LABEL_COUNTS_H

#include "cli/formats/classes.h"

/* A class is counted at its place in the class list, and unlabelled points here. */
enum { UNLABELED_SLOT = BRD_MAX_CLASSES, SLOT_COUNT };

/* Nothing but 64-bit sums, so the tallies of the parts of a cloud add up member by member. */
typedef struct label_counts {
    uint64_t points;
    uint64_t changed;
    uint64_t with_truth;
    uint64_t wrong_before; /* of those with a truth; a point without a label is wrong */
    uint64_t wrong_after;
    uint64_t before[SLOT_COUNT];
    uint64_t after[SLOT_COUNT];
} label_counts;

/* Where `label` is counted; UNLABELED_SLOT if it is not listed. */
size_t class_slot(const class_list *classes, int32_t label);

/* Adds `n` points to `counts`. `truth` may be NULL. Gives a class that it met and that is not
 * listed, or BRD_UNLABELED. */
int32_t label_counts_add(label_counts *counts, const class_list *classes, const int32_t *before,
                         const int32_t *after, const int32_t *truth, size_t n);

/* Lists a whole number that is not listed yet, and moves the counts to their classes' new places.
 */
bool label_counts_list_class(label_counts *counts, class_list *classes, int32_t label,
                             cli_error *err);

#endif
