/* The voters at three resolutions: one by one, in cells of 8 and in cells of 64.
 *
 * An item of a level is a position with the readings that it stands for. The 64 nearest items of
 * each level thus reach 64, 512 and 4,096 voters at one cost. */
#ifndef BRDI_PYRAMID_H
#define BRDI_PYRAMID_H

#include "surround/feature_plan.h"
#include "surround/groups.h"

/* How many of an item's voters read one class. */
typedef struct brdi_item_tally {
    uint8_t class_index;
    uint8_t count;
} brdi_item_tally;

typedef struct brdi_level {
    size_t item_size; /* voters in a full item */
    size_t item_count;
    double *centres;       /* [item / 64][axis][item % 64]; level 0 borrows the cloud's */
    uint32_t *first_tally; /* [item], and the end; NULL at level 0, whose items are slots */
    brdi_item_tally *tallies;
} brdi_level;

typedef struct brdi_pyramid {
    const brdi_groups *voters;
    size_t level_count;
    brdi_level levels[BRDI_LEVELS];
} brdi_pyramid;

/* `readings` holds a class for each point of the whole cloud. `voters` must outlive the pyramid. */
brd_status brdi_pyramid_init(const brd_context *context, const brdi_groups *voters,
                             const int16_t *readings, size_t level_count, brdi_pyramid *pyramid);

/* Also takes a zeroed pyramid, and one whose set-up failed. */
void brdi_pyramid_clear(brdi_pyramid *pyramid);

/* An item's first coordinate; the others follow 64 doubles apart. */
BRDI_INLINE double *brdi_item_centre(const brdi_level *level, size_t dim, size_t item)
{
    return level->centres + item / BRDI_LEAF * dim * BRDI_LEAF + item % BRDI_LEAF;
}

/* The class read by the voter in a slot. */
BRDI_INLINE uint8_t brdi_slot_reading(const brdi_pyramid *pyramid, size_t slot)
{
    return pyramid->levels[0].tallies[slot].class_index;
}

/* A cell's tallies end where those of the next cell begin. */
BRDI_INLINE const brdi_item_tally *brdi_cell_tallies(const brdi_level *level, size_t cell)
{
    return level->tallies + level->first_tally[cell];
}

#endif
