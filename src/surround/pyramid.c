/* Sums the voters into cells of 8 and of 64, each with a centre and a tally for each class. */
#include "surround/pyramid.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "base/parallel.h"
#include "base/status.h"

enum { PLACES_PER_CHUNK = 256 * BRDI_LEAF };

typedef struct construction {
    const brdi_pyramid *pyramid;
    const int16_t *readings;
} construction;

static void locate_cell(const brdi_groups *voters, size_t begin, size_t end, double *centre)
{
    const brd_cloud *cloud = voters->cloud;
    const double *coords = brdi_leaf_coords(cloud, begin / BRDI_LEAF);
    for (size_t axis = 0; axis < cloud->dim; axis++) {
        /* Summing offsets keeps the centre of coincident points exactly on them. */
        const double *column = coords + axis * BRDI_LEAF;
        const double first = column[voters->lane_at[begin]];
        double sum = 0;
        for (size_t place = begin; place < end; place++) {
            sum += column[voters->lane_at[place]] - first;
        }
        centre[axis * BRDI_LEAF] = first + sum / (double)(end - begin);
    }
}

/* Writes a tally for each class in the cell and returns how many. `counts` is zero before and
 * after. */
static size_t tally_cell(const brdi_pyramid *pyramid, size_t begin, size_t end, uint8_t *counts,
                         brdi_item_tally *tallies)
{
    size_t found = 0;
    for (size_t place = begin; place < end; place++) {
        const uint8_t reading = brdi_slot_reading(pyramid, brdi_place_slot(pyramid->voters, place));
        tallies[found].class_index = reading;
        found += counts[reading]++ == 0;
    }
    for (size_t i = 0; i < found; i++) {
        tallies[i].count = counts[tallies[i].class_index];
        counts[tallies[i].class_index] = 0;
    }
    return found;
}

/* A chunk's tallies start at its first place, and `first_tally` holds only their counts, until
 * close_gaps() has run. */
static brd_status fill_levels(void *user, size_t begin, size_t end, size_t worker)
{
    (void)worker;
    const construction *job = user;
    const brdi_pyramid *pyramid = job->pyramid;
    const brdi_groups *voters = pyramid->voters;
    for (size_t slot = begin; slot < end; slot++) {
        const uint8_t reading = (uint8_t)job->readings[brdi_slot_point(voters, slot)];
        pyramid->levels[0].tallies[slot] = (brdi_item_tally){reading, 1};
    }
    uint8_t counts[BRD_MAX_CLASSES] = {0};
    for (size_t i = 1; i < pyramid->level_count; i++) {
        const brdi_level *level = &pyramid->levels[i];
        brdi_item_tally *tallies = level->tallies + begin;
        size_t item = begin / level->item_size;
        for (size_t first = begin; first < end; first += level->item_size, item++) {
            const size_t last = brdi_min_size(first + level->item_size, end);
            locate_cell(voters, first, last, brdi_item_centre(level, voters->cloud->dim, item));
            level->first_tally[item + 1] =
                (uint32_t)tally_cell(pyramid, first, last, counts, tallies);
            tallies += level->first_tally[item + 1];
        }
    }
    return BRD_OK;
}

static void close_gaps(const brdi_level *level)
{
    const size_t per_chunk = PLACES_PER_CHUNK / level->item_size;
    for (size_t item = 0; item < level->item_count; item++) {
        level->first_tally[item + 1] += level->first_tally[item];
    }
    for (size_t item = 0; item < level->item_count; item += per_chunk) {
        const size_t first = level->first_tally[item];
        const size_t end = level->first_tally[brdi_min_size(item + per_chunk, level->item_count)];
        memmove(level->tallies + first, level->tallies + item * level->item_size,
                (end - first) * sizeof *level->tallies);
    }
}

static void add_level(const brd_context *context, brdi_pyramid *pyramid, size_t item_size,
                      brd_status *status)
{
    const brd_cloud *cloud = pyramid->voters->cloud;
    const size_t items = (cloud->n + item_size - 1) / item_size;
    brdi_level *level = &pyramid->levels[pyramid->level_count++];
    level->item_size = item_size;
    level->item_count = items;
    level->centres = brdi_alloc_zeroed(context, brdi_words(items),
                                       cloud->dim * BRDI_LEAF * sizeof(double), status);
    level->first_tally = brdi_alloc_zeroed(context, items + 1, sizeof(uint32_t), status);
    level->tallies = brdi_alloc(context, cloud->n, sizeof(brdi_item_tally), status);
}

brd_status brdi_pyramid_init(const brd_context *context, const brdi_groups *voters,
                             const int16_t *readings, size_t level_count, brdi_pyramid *pyramid)
{
    const size_t n = voters->cloud->n;
    brd_status status = BRD_OK;
    brdi_item_tally *singles = brdi_alloc(context, n, sizeof *singles, &status);
    *pyramid = (brdi_pyramid){voters, 1, {{1, n, voters->cloud->coords, NULL, singles}}};
    for (size_t level = 1; level < level_count; level++) {
        add_level(context, pyramid, brdi_item_size(level), &status);
    }
    BRDI_TRY(status);
    construction job = {pyramid, readings};
    BRDI_TRY(brdi_parallel_for(context, NULL, n, PLACES_PER_CHUNK, fill_levels, &job));
    for (size_t i = 1; i < pyramid->level_count; i++) {
        close_gaps(&pyramid->levels[i]);
    }
    return BRD_OK;
}

void brdi_pyramid_clear(brdi_pyramid *pyramid)
{
    brdi_free(pyramid->levels[0].tallies);
    for (size_t i = 1; i < pyramid->level_count; i++) {
        brdi_free(pyramid->levels[i].centres);
        brdi_free(pyramid->levels[i].first_tally);
        brdi_free(pyramid->levels[i].tallies);
    }
}
