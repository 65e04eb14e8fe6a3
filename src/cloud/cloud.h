/* A cloud's points in k-d order, in leaves of 64, and the tree over the leaves.
 *
 * A "point" is the caller's index. A "slot" is a place in k-d order: lane slot % 64 of leaf
 * slot / 64. Only the last leaf can be short; its spare lanes repeat its first point, so that
 * vector code may read them. The order is the same for every thread count and CPU, but not for
 * every release.
 *
 * A grid has no arrays and no tree. Its slots are its points, so a leaf is 64 cells in a row-major
 * run. */
#ifndef BRDI_CLOUD_H
#define BRDI_CLOUD_H

#include "base/assert.h"
#include "base/bits.h"
#include "base/context.h"
#include "base/numbers.h"
#include "base/refcount.h"
#include "brdenoise/cloud.h"

enum { BRDI_LEAF = 64 };

/* Runs `statement` with DIM equal to `dim`, and a constant if that is 2 or 3, so that an inlined
 * body is compiled three times and its loops over the axes unroll. */
#define BRDI_WITH_DIM(dim, statement)                                                              \
    do {                                                                                           \
        if ((dim) == 2) {                                                                          \
            const size_t DIM = 2;                                                                  \
            statement;                                                                             \
        } else if ((dim) == 3) {                                                                   \
            const size_t DIM = 3;                                                                  \
            statement;                                                                             \
        } else {                                                                                   \
            const size_t DIM = (dim);                                                              \
            statement;                                                                             \
        }                                                                                          \
    } while (0)

/* A run of whole leaves. Nodes are stored in preorder, so the left child comes next. */
typedef struct brdi_node {
    uint32_t first_leaf;
    uint32_t leaf_count;
} brdi_node;

/* Cell (row, column) is point row * columns + column, at x = column * column_spacing and
 * y = row * row_spacing. */
typedef struct brdi_grid {
    size_t rows;
    size_t columns;
    double row_spacing;
    double column_spacing;
} brdi_grid;

struct brd_cloud {
    brdi_refcount references;
    brd_context context;
    size_t n;
    size_t dim;                   /* as stored: 3 on the sphere */
    bool lonlat;                  /* the points are in metres from the Earth's centre */
    uint64_t degrees_fingerprint; /* on the sphere, where the degrees themselves are not kept */
    bool is_grid;
    brdi_grid grid;
    size_t leaf_count;
    void *storage;      /* of the arrays below */
    double *coords;     /* [leaf][axis][lane] */
    uint32_t *point_at; /* [slot] */
    uint32_t *slot_of;  /* [point] */
    brdi_node *nodes;   /* 2 leaf_count - 1 of them; none in an empty cloud */
    double *boxes;      /* [node][low, high][axis]; siblings may overlap a little */
    /* [node]: the lowest index below it, by which a search skips most of a pile of equal points */
    uint32_t *lowest_point;
    uint32_t *leaf_node; /* [leaf] */
};

/* Takes another reference, to be given back with brd_cloud_free(). */
brd_cloud *brdi_cloud_retain(const brd_cloud *cloud);

/* The cloud with coordinates and a tree: a new one for a grid, and else another reference. Either
 * is given back with brd_cloud_free(). A NULL `context` stands for the cloud's. */
brd_status brdi_cloud_as_points(const brd_context *context, const brd_cloud *cloud,
                                brd_cloud **out);

/* Takes 64 more bits into a fingerprint. */
BRDI_INLINE uint64_t brdi_hash_step(uint64_t hash, uint64_t bits)
{
    hash = (hash ^ bits) * UINT64_C(0x9e3779b97f4a7c15) + 1;
    return hash ^ hash >> 32;
}

/* A hash of the coordinates as the caller gave them, in O(n dim) time. Saved learners hold it, so
 * it never changes. */
uint64_t brdi_cloud_fingerprint(const brd_cloud *cloud);

/* The same hash of a caller's array. */
uint64_t brdi_fingerprint(const double *values, size_t count);

/* Turns a caller's flag for each point, called `name`, into lanes for each leaf. NULL with `n` 0
 * marks none. On failure `lanes` is untouched. */
brd_status brdi_cloud_mark(const brd_cloud *cloud, const char *name, const bool *flags, size_t n,
                           uint64_t *lanes);

/* The entry that a loop over `point_at` or `slot_of`, now `at` and ending at `end`, should prefetch
 * for. These orders jump all over memory, and so many steps hide the wait for it. */
BRDI_INLINE size_t brdi_index_ahead(const uint32_t *indices, size_t at, size_t end)
{
    enum { STEPS_AHEAD = 256 };
    return indices[brdi_min_size(at + STEPS_AHEAD, end - 1)];
}

BRDI_INLINE size_t brdi_slot_of(const brd_cloud *cloud, size_t point)
{
    BRDI_ASSERT(point < cloud->n);
    return cloud->is_grid ? point : cloud->slot_of[point];
}

BRDI_INLINE size_t brdi_point_at(const brd_cloud *cloud, size_t slot)
{
    BRDI_ASSERT(slot < cloud->leaf_count * BRDI_LEAF);
    return cloud->is_grid ? slot : cloud->point_at[slot];
}

/* A leaf's coordinates: `dim` columns of 64. */
BRDI_INLINE const double *brdi_leaf_coords(const brd_cloud *cloud, size_t leaf)
{
    BRDI_ASSERT(!cloud->is_grid && leaf < cloud->leaf_count);
    return cloud->coords + leaf * cloud->dim * BRDI_LEAF;
}

/* The lanes of a leaf that hold a point. */
BRDI_INLINE uint64_t brdi_leaf_lanes(const brd_cloud *cloud, size_t leaf)
{
    BRDI_ASSERT(leaf < cloud->leaf_count);
    return brdi_low_bits(cloud->n - leaf * BRDI_LEAF);
}

/* A slot's first coordinate; the others follow 64 doubles apart. */
BRDI_INLINE const double *brdi_slot_coords(const brd_cloud *cloud, size_t slot)
{
    return brdi_leaf_coords(cloud, slot / BRDI_LEAF) + slot % BRDI_LEAF;
}

/* Copies a slot's `dim` coordinates into a row. A grid's are computed. */
BRDI_INLINE void brdi_slot_row(const brd_cloud *cloud, size_t slot, double *row)
{
    if (cloud->is_grid) {
        const uint32_t columns = (uint32_t)cloud->grid.columns;
        const uint32_t cell_row = (uint32_t)slot / columns;
        row[0] = (double)((uint32_t)slot % columns) * cloud->grid.column_spacing;
        row[1] = (double)cell_row * cloud->grid.row_spacing;
        return;
    }
    const double *coords = brdi_slot_coords(cloud, slot);
    for (size_t axis = 0; axis < cloud->dim; axis++) {
        row[axis] = coords[axis * BRDI_LEAF];
    }
}

/* The same for a point. */
BRDI_INLINE void brdi_point_row(const brd_cloud *cloud, size_t point, double *row)
{
    brdi_slot_row(cloud, brdi_slot_of(cloud, point), row);
}

/* The squared distance that defines neighbours, between two results of brdi_slot_coords(). */
BRDI_INLINE double brdi_distance2(const double *a, const double *b, size_t dim)
{
    double sum = 0;
    for (size_t axis = 0; axis < dim; axis++) {
        const double difference = a[axis * BRDI_LEAF] - b[axis * BRDI_LEAF];
        sum += difference * difference;
    }
    return sum;
}

/* The same between two slots of any cloud, which has `dim` dimensions. */
BRDI_INLINE double brdi_slot_distance2(const brd_cloud *cloud, size_t dim, size_t a, size_t b)
{
    if (!cloud->is_grid) {
        return brdi_distance2(brdi_slot_coords(cloud, a), brdi_slot_coords(cloud, b), dim);
    }
    double from[2];
    double to[2];
    brdi_slot_row(cloud, a, from);
    brdi_slot_row(cloud, b, to);
    return (from[0] - to[0]) * (from[0] - to[0]) + (from[1] - to[1]) * (from[1] - to[1]);
}

BRDI_INLINE size_t brdi_node_point_count(const brd_cloud *cloud, brdi_node node)
{
    return brdi_min_size((size_t)node.leaf_count * BRDI_LEAF,
                         cloud->n - (size_t)node.first_leaf * BRDI_LEAF);
}

BRDI_INLINE size_t brdi_right_child(const brd_cloud *cloud, size_t node)
{
    BRDI_ASSERT(cloud->nodes[node].leaf_count > 1);
    return node + 2 * (size_t)cloud->nodes[node + 1].leaf_count;
}

/* A node's box: `dim` lows, then `dim` highs. */
BRDI_INLINE const double *brdi_node_box(const brd_cloud *cloud, size_t node)
{
    BRDI_ASSERT(!cloud->is_grid && node + 1 < 2 * cloud->leaf_count);
    return cloud->boxes + node * 2 * cloud->dim;
}

/* Whether all of a node's points lie at the position of a slot. */
BRDI_INLINE bool brdi_node_is_at(const brd_cloud *cloud, size_t node, size_t slot)
{
    const double *box = brdi_node_box(cloud, node);
    const double *position = brdi_slot_coords(cloud, slot);
    bool same = true;
    for (size_t axis = 0; same && axis < cloud->dim; axis++) {
        same = box[axis] == position[axis * BRDI_LEAF] && box[cloud->dim + axis] == box[axis];
    }
    return same;
}

BRDI_INLINE const double *brdi_leaf_box(const brd_cloud *cloud, size_t leaf)
{
    return brdi_node_box(cloud, cloud->leaf_node[leaf]);
}

#endif
