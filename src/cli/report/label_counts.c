#include "cli/report/label_counts.h"

#include "cli/util/wording.h"

size_t class_slot(const class_list *classes, int32_t label)
{
    /* A binary search without a branch on the label, which noise would make unpredictable. */
    size_t first = 0;
    for (size_t count = classes->count; count > 1; count -= count / 2) {
        first += classes->values[first + count / 2] <= label ? count / 2 : 0;
    }
    return classes->count > 0 && classes->values[first] == label ? first : UNLABELED_SLOT;
}

/* Labels that are counted in one go, while they are in the nearest cache. */
enum { CHUNK = 8192, BYTE_VALUES = 256 };

/* Adds `count` points of `label` to `slots`. */
static void count_label(const class_list *classes, int32_t label, uint64_t count, uint64_t *slots,
                        int32_t *unlisted)
{
    const size_t slot = class_slot(classes, label);
    slots[slot] += count;
    *unlisted = slot == UNLABELED_SLOT && label != BRD_UNLABELED ? label : *unlisted;
}

/* Nearly all maps have classes that fit in a byte, and so need no search. Neighbours share a class,
 * so they take turns among several histograms, or each sum would wait for the one before. */
static void count_chunk(const class_list *classes, const int32_t *labels, size_t n, uint64_t *slots,
                        int32_t *unlisted)
{
    enum { TURNS = 4 };
    uint32_t unlabeled = 0;
    uint32_t beyond_a_byte = 0;
    for (size_t point = 0; point < n; point++) {
        unlabeled += labels[point] == BRD_UNLABELED;
        beyond_a_byte += (labels[point] & -BYTE_VALUES) != 0;
    }
    size_t point = 0;
    if (beyond_a_byte == unlabeled && n >= BYTE_VALUES) {
        uint32_t histograms[TURNS][BYTE_VALUES] = {{0}};
        for (; point + TURNS <= n; point += TURNS) {
            for (size_t turn = 0; turn < TURNS; turn++) {
                histograms[turn][(uint8_t)labels[point + turn]]++;
            }
        }
        for (; point < n; point++) {
            histograms[0][(uint8_t)labels[point]]++;
        }
        histograms[0][0] -= unlabeled;
        slots[UNLABELED_SLOT] += unlabeled;
        for (int32_t label = 0; label < BYTE_VALUES; label++) {
            const uint32_t count = histograms[0][label] + histograms[1][label] +
                                   histograms[2][label] + histograms[3][label];
            if (count > 0) {
                count_label(classes, label, count, slots, unlisted);
            }
        }
    }
    for (; point < n; point++) {
        count_label(classes, labels[point], 1, slots, unlisted);
    }
}

static void compare_chunk(label_counts *counts, const int32_t *before, const int32_t *after,
                          const int32_t *truth, size_t n)
{
    uint32_t changed = 0;
    uint32_t with_truth = 0;
    uint32_t wrong_before = 0;
    uint32_t wrong_after = 0;
    for (size_t point = 0; point < n; point++) {
        changed += before[point] != after[point];
    }
    for (size_t point = 0; truth != NULL && point < n; point++) {
        const uint32_t is_known = truth[point] != BRD_UNLABELED;
        with_truth += is_known;
        wrong_before += is_known & (before[point] != truth[point]);
        wrong_after += is_known & (after[point] != truth[point]);
    }
    counts->changed += changed;
    counts->with_truth += with_truth;
    counts->wrong_before += wrong_before;
    counts->wrong_after += wrong_after;
}

int32_t label_counts_add(label_counts *counts, const class_list *classes, const int32_t *before,
                         const int32_t *after, const int32_t *truth, size_t n)
{
    int32_t unlisted = BRD_UNLABELED;
    uint64_t slots[SLOT_COUNT] = {0};
    counts->points += n;
    for (size_t first = 0; first < n; first += CHUNK) {
        const size_t count = n - first < CHUNK ? n - first : CHUNK;
        count_chunk(classes, before + first, count, slots, &unlisted);
        if (after != before) {
            count_chunk(classes, after + first, count, counts->after, &unlisted);
        }
        if (after != before || truth != NULL) {
            compare_chunk(counts, before + first, after + first,
                          truth != NULL ? truth + first : NULL, count);
        }
    }
    for (size_t slot = 0; slot < SLOT_COUNT; slot++) {
        counts->before[slot] += slots[slot];
        counts->after[slot] += after == before ? slots[slot] : 0;
    }
    return unlisted;
}

bool label_counts_list_class(label_counts *counts, class_list *classes, int32_t label,
                             cli_error *err)
{
    if (!class_add(classes, label, in_digits(label).text, err)) {
        return false;
    }
    const size_t slot = class_slot(classes, label);
    const size_t moved = (classes->count - 1 - slot) * sizeof(uint64_t);
    memmove(counts->before + slot + 1, counts->before + slot, moved);
    memmove(counts->after + slot + 1, counts->after + slot, moved);
    counts->before[slot] = 0;
    counts->after[slot] = 0;
    return true;
}
