#include "cli/util/spelling.h"

#include <stdint.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_WORD = 64, SHORTEST_PART = 3 };

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

static int same_letter(const char *a, const char *b)
{
    return strncasecmp(a, b, 1) == 0;
}

/* The fewest insertions, deletions, substitutions and swaps of neighbours that turn a into b. */
static size_t edit_distance(const char *a, const char *b)
{
    const size_t a_length = strlen(a);
    const size_t b_length = strlen(b);
    if (a_length > LONGEST_WORD || b_length > LONGEST_WORD) {
        return SIZE_MAX;
    }
    uint8_t cost[LONGEST_WORD + 1][LONGEST_WORD + 1];
    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            size_t best = i + j;
            if (i > 0 && j > 0) {
                best = least(cost[i - 1][j], cost[i][j - 1]) + 1;
                best = least(best, cost[i - 1][j - 1] + (size_t)!same_letter(a + i - 1, b + j - 1));
            }
            if (i > 1 && j > 1 && same_letter(a + i - 1, b + j - 2) &&
                same_letter(a + i - 2, b + j - 1)) {
                best = least(best, cost[i - 2][j - 2] + (size_t)1);
            }
            cost[i][j] = (uint8_t)best;
        }
    }
    return cost[a_length][b_length];
}

const char *nearest_spelling(const char *word, const char *const *candidates, size_t count)
{
    const size_t length = strlen(word);
    size_t closest = count;
    size_t too_far = least(length / 3, 3) + 1;
    for (size_t i = 0; i < count; i++) {
        const size_t distance = edit_distance(word, candidates[i]);
        if (distance < too_far) {
            too_far = distance;
            closest = i;
        }
    }
    for (size_t i = 0; closest == count && length >= SHORTEST_PART && i < count; i++) {
        if (strcasestr(candidates[i], word) != NULL) {
            closest = i;
        }
    }
    return closest < count ? candidates[closest] : NULL;
}
