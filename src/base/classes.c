#include "base/classes.h"

#include "base/numbers.h"
#include "base/status.h"

#include <string.h>

enum { LABELS_PER_BLOCK = 1024 }; /* few enough to stay in the cache for a second pass */

/* Labels from -128 to 383, which take in every kind of byte, have keys below BRDI_SMALL_KEYS. So
 * has BRD_UNLABELED, since the sign moves to the lowest bit. */
BRDI_INLINE uint32_t key_of(int32_t label)
{
    const uint32_t shifted = (uint32_t)label + 128;
    return shifted << 1 | shifted >> 31;
}

static bool all_small(const int32_t *labels, size_t count)
{
    uint32_t keys = 0;
    for (size_t index = 0; index < count; index++) {
        keys |= key_of(labels[index]);
    }
    return keys < BRDI_SMALL_KEYS;
}

static void insert_class(brdi_classes *classes, int32_t label)
{
    size_t place = ++classes->count;
    for (; classes->labels[place - 1] > label; place--) {
        classes->labels[place] = classes->labels[place - 1];
    }
    classes->labels[place] = label;
    memset(classes->cells, 0, sizeof classes->cells);
    for (size_t code = 1; code <= classes->count; code++) {
        classes->cells[brdi_classes_cell(classes, classes->labels[code])] = (brdi_code)code;
        const uint32_t key = key_of(classes->labels[code]);
        if (key < BRDI_SMALL_KEYS) {
            classes->small_codes[key] = (brdi_code)code;
            classes->small_known[key] = true;
        }
    }
}

static bool all_small_and_known(const brdi_classes *classes, const int32_t *labels, size_t count)
{
    if (!all_small(labels, count)) {
        return false;
    }
    bool known = true;
#pragma GCC unroll 8
    for (size_t index = 0; index < count; index++) {
        known &= classes->small_known[key_of(labels[index])];
    }
    return known;
}

static brd_status add_each(brdi_classes *classes, const int32_t *labels, size_t begin, size_t end)
{
    for (size_t index = begin; index < end; index++) {
        const int32_t label = labels[index];
        if (classes->labels[brdi_classes_code(classes, label)] != label) {
            if (classes->count == BRD_MAX_CLASSES) {
                return BRDI_FAIL(BRD_ERR_LIMIT,
                                 "labels[%zu] is %ld, one class more than the limit of %d", index,
                                 (long)label, BRD_MAX_CLASSES);
            }
            insert_class(classes, label);
        }
    }
    return BRD_OK;
}

brd_status brdi_classes_add(brdi_classes *classes, const int32_t *labels, size_t count)
{
    classes->labels[BRDI_NO_CLASS] = BRD_UNLABELED; /* also the sentinel of the insertion */
    classes->small_known[key_of(BRD_UNLABELED)] = true;
    for (size_t first = 0; first < count; first += LABELS_PER_BLOCK) {
        const size_t size = brdi_min_size(LABELS_PER_BLOCK, count - first);
        if (!all_small_and_known(classes, labels + first, size)) {
            BRDI_TRY(add_each(classes, labels, first, first + size));
        }
    }
    return BRD_OK;
}

void brdi_classes_encode(const brdi_classes *classes, const int32_t *labels, size_t count,
                         brdi_code *restrict codes)
{
    if (all_small(classes->labels + 1, classes->count)) {
#pragma GCC unroll 8
        for (size_t index = 0; index < count; index++) {
            codes[index] = classes->small_codes[key_of(labels[index]) % BRDI_SMALL_KEYS];
        }
        return;
    }
    for (size_t index = 0; index < count; index++) {
        codes[index] = brdi_classes_code(classes, labels[index]);
    }
}

void brdi_classes_decode(const brdi_classes *classes, const brdi_code *restrict codes, size_t count,
                         int32_t *restrict labels)
{
    for (size_t index = 0; index < count; index++) {
        labels[index] = classes->labels[codes[index]];
    }
}
