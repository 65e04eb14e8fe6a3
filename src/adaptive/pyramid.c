/* Sums the voters into cells of 8 and of 64, each with a centre and a tally for each class. */
#include "adaptive/pyramid.h"

#include "base/memory.h"
#include "base/numbers.h"

enum { GROWTH = 8, FEWEST_ITEMS = 32 };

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
        const size_t slot = brdi_place_slot(pyramid->voters, place);
        const uint8_t reading = pyramid->levels[0].tallies[slot].class_index;
        tallies[found].class_index = reading;
        found += counts[reading]++ == 0;
    }
    for (size_t i = 0; i < found; i++) {
        tallies[i].count = counts[tallies[i].class_index];
        counts[tallies[i].class_index] = 0;
    }
    return found;
}

static brd_status add_level(const brd_context *context, brdi_pyramid *pyramid, size_t item_size)
{
    const brd_cloud *cloud = pyramid->voters->cloud;
    const size_t items = (cloud->n + item_size - 1) / item_size;
    brdi_level *level = &pyramid->levels[pyramid->level_count++];
    brd_status status = BRD_OK;
    level->item_size = item_size;
    level->item_count = items;
    level->centres = brdi_alloc_zeroed(context, brdi_words(items),
                                       cloud->dim * BRDI_LEAF * sizeof(double), &status);
    level->first_tally = brdi_alloc_zeroed(context, items + 1, sizeof(uint32_t), &status);
    level->tallies = brdi_alloc(context, cloud->n, sizeof(brdi_item_tally), &status);
    uint8_t counts[BRD_MAX_CLASSES] = {0};
    for (size_t item = 0; status == BRD_OK && item < items; item++) {
        const size_t begin = item * item_size;
        const size_t end = brdi_min_size(begin + item_size, cloud->n);
        const size_t first = level->first_tally[item];
        locate_cell(pyramid->voters, begin, end, brdi_item_centre(level, cloud->dim, item));
        level->first_tally[item + 1] =
            (uint32_t)(first + tally_cell(pyramid, begin, end, counts, level->tallies + first));
    }
    return status;
}

brd_status brdi_pyramid_init(const brd_context *context, const brdi_groups *voters,
                             const int16_t *readings, uint64_t voter_count, brdi_pyramid *pyramid)
{
    const size_t n = voters->cloud->n;
    brd_status status = BRD_OK;
    brdi_item_tally *singles = brdi_alloc(context, n, sizeof *singles, &status);
    *pyramid = (brdi_pyramid){voters, 1, {{1, n, voters->cloud->coords, NULL, singles}}};
    for (size_t slot = 0; status == BRD_OK && slot < n; slot++) {
        singles[slot] = (brdi_item_tally){(uint8_t)readings[brdi_slot_point(voters, slot)], 1};
    }
    for (size_t size = GROWTH;
         status == BRD_OK && size <= BRDI_LEAF && voter_count / size >= FEWEST_ITEMS;
         size *= GROWTH) {
        status = add_level(context, pyramid, size);
    }
    return status;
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
