#include "cli/report/label_counts.h"

size_t class_slot(const class_list *classes, int32_t label)
{
    /* A binary search without a branch on the label, which noise would make unpredictable. */
    size_t first = 0;
    for (size_t count = classes->count; count > 1; count -= count / 2) {
        first += classes->values[first + count / 2] <= label ? count / 2 : 0;
    }
    return classes->count > 0 && classes->values[first] == label ? first : UNLABELED_SLOT;
}

void label_counts_add(label_counts *counts, const class_list *classes, const int32_t *before,
                      const int32_t *after, const int32_t *truth, size_t n)
{
    counts->points += n;
    for (size_t point = 0; point < n; point++) {
        counts->before[class_slot(classes, before[point])]++;
        counts->after[class_slot(classes, after[point])]++;
        counts->changed += before[point] != after[point];
        if (truth != NULL && truth[point] != BRD_UNLABELED) {
            counts->with_truth++;
            counts->wrong_before += before[point] != truth[point];
            counts->wrong_after += after[point] != truth[point];
        }
    }
}
