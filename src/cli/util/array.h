/* Arrays that may grow to gigabytes. */
#ifndef CLI_UTIL_ARRAY_H
#define CLI_UTIL_ARRAY_H

#include <stdbool.h>
#include <stddef.h>

/* Resizes the malloc()ed or NULL array whose pointer is at `array`, to at least one item. False,
 * with the array as it was, when memory is short. */
bool array_resize(void *array, size_t count, size_t item_size);

/* Makes room for one item after the first `count`. */
bool array_make_room(void *array, size_t count, size_t *capacity, size_t item_size);

#endif
