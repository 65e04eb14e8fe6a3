#include "surround/point_patches.h"

/* Of the voters found, those of one class. */
typedef struct kin {
    int16_t class_index;
    size_t count;
    uint16_t found[BRDI_MOST_FOUND];
} kin;

static void list_kin(const brdi_pyramid *pyramid, const brdi_search *near, int16_t class_index,
                     kin *same)
{
    same->class_index = class_index;
    same->count = 0;
    for (size_t i = 0; i < near->count; i++) {
        same->found[same->count] = (uint16_t)i;
        same->count += brdi_slot_reading(pyramid, near->items[i]) == class_index;
    }
}

BRDI_INLINE float distance2_between(const brdi_search *near, size_t dim, size_t a, size_t b)
{
    float sum = 0;
    for (size_t axis = 0; axis < dim; axis++) {
        const float offset = near->positions[a * dim + axis] - near->positions[b * dim + axis];
        sum += offset * offset;
    }
    return sum;
}

/* A breadth-first search. Neighbours lie within a distance between the lane's rings of 17 and 6,
 * which takes in the 8 around a pixel and the 6 around a hexagon. */
BRDI_INLINE void follow_patch(size_t dim, const brdi_search *near, const kin *same, size_t lane,
                              brdi_features *features)
{
    const float radius2 = near->radius2[0][lane];
    const float link2 =
        sqrtf(near->radius2[BRDI_NEAR_RING][lane]) * sqrtf(near->radius2[BRDI_NEAR_RING + 1][lane]);
    uint16_t members[BRDI_MOST_FOUND];
    uint16_t rest[BRDI_MOST_FOUND];
    size_t size = 0;
    size_t left = 0;
    for (size_t i = 0; i < same->count; i++) {
        const float distance2 = near->distance2[same->found[i]][lane];
        members[size] = rest[left] = same->found[i];
        size += distance2 < link2;
        left += (distance2 >= link2) & (distance2 < radius2);
    }
    float farthest2 = 0;
    /* NOLINTBEGIN(clang-analyzer-core.*): it cannot follow a count that grows by a comparison. */
    for (size_t next = 0; next < size; next++) {
        const size_t member = members[next];
        const size_t count = left;
        farthest2 = brdi_at_least(near->distance2[member][lane], farthest2);
        left = 0;
        for (size_t i = 0; i < count; i++) {
            const bool linked = distance2_between(near, dim, member, rest[i]) < link2;
            members[size] = rest[left] = rest[i];
            size += linked;
            left += !linked;
        }
    }
    /* NOLINTEND(clang-analyzer-core.*) */
    features->patch_size[lane] = (uint8_t)brdi_min_size(size + 1, (size_t)brdi_ring_sizes[0]);
    features->patch_reach[lane] = (uint8_t)(BRDI_REACH_UNIT * sqrtf(farthest2 / radius2));
}

void brdi_measure_point_patches(const brdi_pyramid *pyramid, const brdi_search *near,
                                uint32_t lanes, brdi_features *features)
{
    kin same;
    same.class_index = BRDI_NO_READING;
    same.count = 0;
    for (uint64_t left = lanes; left != 0;) {
        const size_t lane = brdi_take_bit(&left);
        if (features->reading[lane] != same.class_index) {
            list_kin(pyramid, near, features->reading[lane], &same);
        }
        BRDI_WITH_DIM(near->voters->dim, follow_patch(DIM, near, &same, lane, features));
    }
}
