/* What a file says of its classes: their names and colours, from a colour table, an attribute table
 * or the LAS standard. It may describe classes that no point has. */
#ifndef CLI_FORMATS_CLASS_LEGEND_H
#define CLI_FORMATS_CLASS_LEGEND_H

#include <stdint.h>

#include "cli/util/error.h"

/* Colours are 0xRRGGBB. */
#define NO_COLOR UINT32_MAX

typedef struct class_meaning {
    int32_t value;
    uint32_t color; /* or NO_COLOR */
    char *name;     /* UTF-8, or NULL */
} class_meaning;

/* Zeroed, it is empty. */
typedef struct class_legend {
    size_t count;
    size_t capacity;
    class_meaning *entries; /* by ascending value */
} class_legend;

/* Gives a class a copy of `name`, and a colour. A name that is NULL or blank, or NO_COLOR, leaves
 * what it had. Ascending values take constant time. */
bool class_legend_set(class_legend *key, int32_t value, const char *name, uint32_t color,
                      cli_error *err);

/* Has no name and NO_COLOR for a class that is not described. */
class_meaning class_legend_get(const class_legend *key, int32_t value);

void class_legend_clear(class_legend *key);

enum { PALETTE_SIZE = 20 };

/* For a class without a colour. The first are the easiest to tell apart; past PALETTE_SIZE, only
 * near indices are sure to differ clearly. */
uint32_t palette_color(size_t index);

#endif
