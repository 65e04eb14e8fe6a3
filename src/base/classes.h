/* The caller's labels as small codes: 0 is BRD_UNLABELED, and classes count from 1 in rising order
 * of their labels. */
#ifndef BRDI_CLASSES_H
#define BRDI_CLASSES_H

#include "base/cpu.h"
#include "brdenoise/common.h"

typedef uint16_t brdi_code;

enum {
    BRDI_NO_CLASS = 0,
    BRDI_MAX_CODES = BRD_MAX_CLASSES + 1,
    BRDI_CLASS_CELLS = 1024,
    BRDI_SMALL_KEYS = 1024
};

/* Start from all zeros. */
typedef struct brdi_classes {
    size_t count;
    int32_t labels[BRDI_MAX_CODES];    /* [code] */
    brdi_code cells[BRDI_CLASS_CELLS]; /* a hash table of codes; 0 is an empty cell */
    /* [key]: plain tables for small labels, which whole arrays are looked up in. */
    brdi_code small_codes[BRDI_SMALL_KEYS];
    bool small_known[BRDI_SMALL_KEYS];
} brdi_classes;

/* Adds the classes found in `labels`, which may renumber the codes. After a failure (too many
 * classes) the table is of no use. */
brd_status brdi_classes_add(brdi_classes *classes, const int32_t *labels, size_t count);

/* Writes the codes of labels that have all been added. */
void brdi_classes_encode(const brdi_classes *classes, const int32_t *labels, size_t count,
                         brdi_code *codes);

void brdi_classes_decode(const brdi_classes *classes, const brdi_code *codes, size_t count,
                         int32_t *labels);

/* The cell that holds a label's code, or the empty one where it would go. */
BRDI_INLINE size_t brdi_classes_cell(const brdi_classes *classes, int32_t label)
{
    size_t cell = (uint32_t)label * 0x9e3779b9U / (UINT32_MAX / BRDI_CLASS_CELLS + 1);
    while (classes->labels[classes->cells[cell]] != label && classes->cells[cell] != 0) {
        cell = (cell + 1) % BRDI_CLASS_CELLS;
    }
    return cell;
}

/* A label's code; BRDI_NO_CLASS also for a label that was never added. */
BRDI_INLINE brdi_code brdi_classes_code(const brdi_classes *classes, int32_t label)
{
    return classes->cells[brdi_classes_cell(classes, label)];
}

#endif
