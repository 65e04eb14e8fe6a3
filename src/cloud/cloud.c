/* The cloud handle, once it is made. */
#include "cloud/cloud.h"

#include "base/memory.h"
#include "base/status.h"

#include <string.h>

static uint64_t hash_values(uint64_t hash, const double *values, size_t count, size_t stride)
{
    for (size_t index = 0; index < count; index++) {
        const double value = values[index * stride] + 0.0; /* makes -0 the same as 0 */
        uint64_t bits = 0;
        memcpy(&bits, &value, sizeof bits);
        hash = brdi_hash_step(hash, bits);
    }
    return hash;
}

uint64_t brdi_fingerprint(const double *values, size_t count)
{
    return hash_values(0, values, count, 1);
}

uint64_t brdi_cloud_fingerprint(const brd_cloud *cloud)
{
    if (cloud->lonlat) {
        return cloud->degrees_fingerprint;
    }
    uint64_t hash = 0;
    for (size_t point = 0; point < cloud->n; point++) {
        if (cloud->is_grid) {
            double cell[2];
            brdi_point_row(cloud, point, cell);
            hash = hash_values(hash, cell, 2, 1);
        } else {
            hash = hash_values(hash, brdi_slot_coords(cloud, cloud->slot_of[point]), cloud->dim,
                               BRDI_LEAF);
        }
    }
    return hash;
}

brd_status brdi_cloud_mark(const brd_cloud *cloud, const char *name, const bool *flags, size_t n,
                           uint64_t *lanes)
{
    if (flags != NULL || n > 0) {
        BRDI_TRY(brdi_check_per_point(name, flags, n, cloud->n));
    }
    memset(lanes, 0, cloud->leaf_count * sizeof *lanes);
    size_t slot = 0;
    for (; cloud->is_grid && slot + BRDI_LEAF <= n; slot += BRDI_LEAF) {
        lanes[slot / BRDI_LEAF] = brdi_pack_flags((const uint8_t *)flags + slot);
    }
    for (; slot < n; slot++) {
        lanes[slot / BRDI_LEAF] |= (uint64_t)flags[brdi_point_at(cloud, slot)] << slot % BRDI_LEAF;
    }
    return BRD_OK;
}

brd_cloud *brdi_cloud_retain(const brd_cloud *cloud)
{
    brd_cloud *held = (brd_cloud *)cloud; /* the count is not part of its value */
    brdi_refcount_retain(&held->references);
    return held;
}

void brd_cloud_free(brd_cloud *cloud)
{
    if (cloud != NULL && brdi_refcount_release(&cloud->references)) {
        brdi_free(cloud->storage);
        brdi_free(cloud);
    }
}

size_t brd_cloud_point_count(const brd_cloud *cloud)
{
    return cloud != NULL ? cloud->n : 0;
}

size_t brd_cloud_dim(const brd_cloud *cloud)
{
    if (cloud == NULL) {
        return 0;
    }
    return cloud->lonlat ? 2 : cloud->dim;
}

bool brd_cloud_is_lonlat(const brd_cloud *cloud)
{
    return cloud != NULL && cloud->lonlat;
}
