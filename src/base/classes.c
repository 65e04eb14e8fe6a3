#include "base/classes.h"

#include "base/numbers.h"
#include "base/status.h"

#include <string.h>

enum {
    /* Up to this many classes, a vectorised pass for each beats looking the labels up. */
    FEW_CLASSES = 6,
    LABELS_PER_BLOCK = 1024 /* few enough to stay in the cache between those passes */
};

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
    }
}

static bool all_known(const brdi_classes *classes, const int32_t *labels, size_t count)
{
    uint32_t known = 0;
    for (size_t code = 0; code <= classes->count; code++) {
        for (size_t index = 0; index < count; index++) {
            known += labels[index] == classes->labels[code];
        }
    }
    return known == count;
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
    for (size_t first = 0; first < count; first += LABELS_PER_BLOCK) {
        const size_t size = brdi_min_size(LABELS_PER_BLOCK, count - first);
        if (classes->count > FEW_CLASSES || !all_known(classes, labels + first, size)) {
            BRDI_TRY(add_each(classes, labels, first, first + size));
        }
    }
    return BRD_OK;
}

/* A label's code is the number of classes up to it. */
static void rank_labels(const brdi_classes *classes, const int32_t *restrict labels, size_t count,
                        brdi_code *restrict codes)
{
    memset(codes, 0, count * sizeof *codes);
    for (size_t code = 1; code <= classes->count; code++) {
        for (size_t index = 0; index < count; index++) {
            codes[index] = (brdi_code)(codes[index] + (labels[index] >= classes->labels[code]));
        }
    }
}

void brdi_classes_encode(const brdi_classes *classes, const int32_t *labels, size_t count,
                         brdi_code *codes)
{
    if (classes->count > FEW_CLASSES) {
        for (size_t index = 0; index < count; index++) {
            codes[index] = brdi_classes_code(classes, labels[index]);
        }
        return;
    }
    for (size_t first = 0; first < count; first += LABELS_PER_BLOCK) {
        rank_labels(classes, labels + first, brdi_min_size(LABELS_PER_BLOCK, count - first),
                    codes + first);
    }
}

void brdi_classes_decode(const brdi_classes *classes, const brdi_code *restrict codes, size_t count,
                         int32_t *restrict labels)
{
    for (size_t index = 0; index < count; index++) {
        labels[index] = classes->labels[codes[index]];
    }
}
