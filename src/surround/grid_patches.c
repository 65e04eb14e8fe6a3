/* A patch is a set of bits, which grows by shifts until it stops. */
#include "surround/grid_patches.h"

enum { SIDE = BRDI_BLOCK_SIDE, WORDS = BRDI_SET_WORDS, LAST_ROW = 64 - BRDI_ROW_BITS };

/* Adds the cells of `allowed` that touch the patch, and tells whether there were any. */
BRDI_INLINE bool grow(uint64_t *patch, const uint64_t *allowed)
{
    uint64_t wide[WORDS + 2] = {0};
    for (size_t word = 0; word < WORDS; word++) {
        wide[word + 1] = patch[word] | patch[word] << 1 | patch[word] >> 1;
    }
    uint64_t added = 0;
    for (size_t word = 0; word < WORDS; word++) {
        const uint64_t own = wide[word + 1];
        const uint64_t touched = own | own << BRDI_ROW_BITS | own >> BRDI_ROW_BITS |
                                 wide[word] >> LAST_ROW | wide[word + 2] << LAST_ROW;
        added |= touched & allowed[word] & ~patch[word];
        patch[word] |= touched & allowed[word];
    }
    return added != 0;
}

BRDI_INLINE void follow_patch(const brdi_kernel_tables *tables, const uint64_t *same, size_t lane,
                              brdi_features *features)
{
    _Static_assert(SIDE * BRDI_ROW_BITS == 64, "the middle block's rows are the second word");
    uint64_t patch[WORDS] = {0, brdi_bit(lane / SIDE * BRDI_ROW_BITS + SIDE + lane % SIDE)};
    uint64_t allowed[WORDS];
    for (size_t word = 0; word < WORDS; word++) {
        allowed[word] = same[word] & tables->discs[lane][BRDI_MOST_DISTANCE2][word];
    }
    if (!grow(patch, allowed)) {
        return; /* alone, as was guessed */
    }
    while (grow(patch, allowed)) {
    }
    size_t size = 0;
    for (size_t word = 0; word < WORDS; word++) {
        size += brdi_popcount(patch[word]);
    }
    size_t too_near = 0; /* the widest disc that does not hold the patch, by bisection */
    for (size_t step = 16; step > 0; step /= 2) {
        const size_t trial = brdi_min_size(too_near + step, BRDI_MOST_DISTANCE2);
        const uint64_t *disc = tables->discs[lane][trial];
        const uint64_t outside =
            (patch[0] & ~disc[0]) | (patch[1] & ~disc[1]) | (patch[2] & ~disc[2]);
        too_near += step & -(size_t)(outside != 0);
    }
    features->patch_size[lane] = (uint8_t)brdi_min_size(size, (size_t)brdi_ring_sizes[0]);
    features->patch_reach[lane] = tables->reaches[too_near + 1];
}

BRDI_INLINE void measure_grid_patches(const brdi_kernel_tables *tables,
                                      const brdi_grid_workspace *work, uint32_t lanes,
                                      brdi_features *features)
{
    while (lanes != 0) {
        const int16_t reading = features->reading[__builtin_ctz(lanes)];
        uint64_t same[WORDS];
        brdi_near_cells_with(work, (uint16_t)reading, same);
        for (uint64_t left = lanes; left != 0;) {
            const size_t lane = brdi_take_bit(&left);
            if (features->reading[lane] == reading) {
                follow_patch(tables, same, lane, features);
                lanes ^= 1U << lane;
            }
        }
    }
}

BRDI_FOR_EACH_CPU(brdi_measure_grid_patches, measure_grid_patches,
                  (const brdi_kernel_tables *tables, const brdi_grid_workspace *work,
                   uint32_t lanes, brdi_features *features),
                  (tables, work, lanes, features))
