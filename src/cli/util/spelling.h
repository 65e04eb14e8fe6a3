/* "Did you mean": the known word that a mistyped one most likely stands for. */
#ifndef CLI_UTIL_SPELLING_H
#define CLI_UTIL_SPELLING_H

#include <stddef.h>

/* The candidate that is a few slips of the hand from `word`, or else one that contains it; NULL if
 * none is close. Case is ignored, and the first of equals wins. */
const char *nearest_spelling(const char *word, const char *const *candidates, size_t count);

#endif
