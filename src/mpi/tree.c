#include "mpi/tree.h"

#include "mpi/box.h"
#include "mpi/grid.h"

#include <string.h>

enum {
    /* A smaller node is halved instead: a grid of so few cells would save little. */
    FEWEST_GRID_POINTS = 16 * BRDI_MPI_GRID_CELL_POINTS,
    PIVOT_SAMPLES = 15,
    LOOKAHEAD = 48, /* points; those of a node lie anywhere in the share, so each is a cache miss */
    BATCH = 64,     /* points that are hashed together, so that none waits for the table */
    /* In a table with a bit for each hash of a position, 1 voter in 32 then passes for a copy. */
    BITS_PER_VOTER = 16,
    MOST_TABLE_WORDS = 1024
};

/* What a loop over a node's points should prefetch. */
static const double *position_ahead(const brdi_mpi_tree *tree, const brdi_mpi_node *node,
                                    size_t index)
{
    const size_t ahead = index + LOOKAHEAD < node->count ? index + LOOKAHEAD : index;
    return brdi_mpi_tree_position(tree, tree->order[node->first + ahead]);
}

static void note_if_one_position(const brdi_mpi_tree *tree, size_t node)
{
    const double *box = brdi_mpi_tree_box(tree, node);
    bool flat = true;
    for (size_t axis = 0; axis < tree->axes; axis++) {
        flat &= box[axis] >= box[tree->axes + axis];
    }
    tree->nodes[node].is_one_position = flat;
}

static brd_status make_room(brdi_mpi_tree *tree, size_t more)
{
    const size_t needed = tree->node_count + more;
    brd_status status = BRD_OK;
    tree->nodes = brdi_mpi_grow(tree->context, tree->nodes, &tree->node_capacity, needed,
                                sizeof *tree->nodes, &status);
    tree->boxes = brdi_mpi_grow(tree->context, tree->boxes, &tree->box_capacity, needed,
                                2 * tree->axes * sizeof *tree->boxes, &status);
    return status;
}

/* Splitting by a grid */

static uint32_t points_in(const brdi_mpi_cell *cells, size_t count)
{
    return cells[count - 1].first + cells[count - 1].count - cells[0].first;
}

/* Makes `node` the subtree over an aligned run of cells. An empty half gets no node. */
static void hang_cells(brdi_mpi_tree *tree, size_t node, const brdi_mpi_cell *cells, size_t count)
{
    const size_t axes = tree->axes;
    const size_t half = count / 2;
    if (count > 1 && (points_in(cells, half) == 0 || points_in(cells + half, half) == 0)) {
        hang_cells(tree, node, points_in(cells, half) == 0 ? cells + half : cells, half);
        return;
    }
    brdi_mpi_node *made = &tree->nodes[node];
    double *box = brdi_mpi_tree_box(tree, node);
    *made = (brdi_mpi_node){.first = cells->first, .count = points_in(cells, count)};
    if (count == 1) {
        made->voters = cells->voters;
        memcpy(box, cells->box, 2 * axes * sizeof *box);
    } else {
        made->child = (uint32_t)tree->node_count;
        tree->node_count += 2;
        brdi_mpi_box_empty(box, axes);
        for (size_t side = 0; side < 2; side++) {
            hang_cells(tree, made->child + side, cells + side * half, half);
            const double *part = brdi_mpi_tree_box(tree, made->child + side);
            brdi_mpi_box_widen(box, part, part + axes, axes);
            made->voters += tree->nodes[made->child + side].voters;
        }
    }
    note_if_one_position(tree, node);
}

/* Makes `node` anew from its points, as brdi_mpi_grid_sort() takes them. If they all fall in one
 * cell, it gets no children. */
static brd_status fill_by_grid(brdi_mpi_tree *tree, size_t node, const uint32_t *points,
                               uint32_t first, uint32_t count)
{
    brdi_mpi_grid grid = {0};
    const brdi_mpi_grid_source source = {tree->context, tree->positions, tree->silent, tree->axes};
    brd_status status = brdi_mpi_grid_sort(&source, points, tree->order, first, count, &grid);
    status = status == BRD_OK ? make_room(tree, 2 * grid.cell_count) : status;
    if (status == BRD_OK) {
        hang_cells(tree, node, grid.cells, grid.cell_count);
    }
    brdi_mpi_grid_free(&grid);
    return status;
}

static brd_status split_by_grid(brdi_mpi_tree *tree, size_t node)
{
    const brdi_mpi_node parent = tree->nodes[node];
    brd_status status = BRD_OK;
    uint32_t *points = brdi_mpi_alloc(tree->context, parent.count, sizeof *points, &status);
    BRDI_TRY(status);
    memcpy(points, tree->order + parent.first, parent.count * sizeof *points);
    status = fill_by_grid(tree, node, points, parent.first, parent.count);
    brd_memory_free(points);
    return status;
}

/* Splitting in two */

/* There must be room for it. */
static void add_node(brdi_mpi_tree *tree, uint32_t first, uint32_t count)
{
    const size_t node = tree->node_count++;
    double *box = brdi_mpi_tree_box(tree, node);
    uint32_t voters = 0;
    brdi_mpi_box_empty(box, tree->axes);
    for (size_t index = first; index < first + count; index++) {
        const double *position = brdi_mpi_tree_position(tree, tree->order[index]);
        brdi_mpi_box_widen(box, position, position, tree->axes);
        voters += brdi_mpi_tree_votes(tree, tree->order[index]);
    }
    tree->nodes[node] = (brdi_mpi_node){.first = first, .count = count, .voters = voters};
    note_if_one_position(tree, node);
}

static double sample_median(const brdi_mpi_tree *tree, brdi_mpi_node node, size_t axis)
{
    double sorted[PIVOT_SAMPLES] = {0};
    for (uint64_t taken = 0; taken < PIVOT_SAMPLES; taken++) {
        const size_t point = tree->order[node.first + taken * node.count / PIVOT_SAMPLES];
        const double value = brdi_mpi_tree_position(tree, point)[axis];
        size_t place = (size_t)taken;
        for (; place > 0 && sorted[place - 1] > value; place--) {
            sorted[place] = sorted[place - 1];
        }
        sorted[place] = value;
    }
    return sorted[PIVOT_SAMPLES / 2];
}

static brd_status halve(brdi_mpi_tree *tree, size_t node)
{
    BRDI_TRY(make_room(tree, 2));
    const brdi_mpi_node parent = tree->nodes[node];
    const double *box = brdi_mpi_tree_box(tree, node);
    const size_t axis = brdi_mpi_box_widest_axis(box, tree->axes);
    /* Above the lowest point, so that neither side is empty. */
    const double pivot = fmax(sample_median(tree, parent, axis), nextafter(box[axis], INFINITY));
    uint32_t *points = tree->order + parent.first;
    uint32_t below = 0;
    for (size_t index = 0; index < parent.count; index++) {
        __builtin_prefetch(position_ahead(tree, &parent, index));
        const uint32_t point = points[index];
        points[index] = points[below];
        points[below] = point;
        below += brdi_mpi_tree_position(tree, point)[axis] < pivot;
    }
    tree->nodes[node].child = (uint32_t)tree->node_count;
    add_node(tree, parent.first, below);
    add_node(tree, parent.first + below, parent.count - below);
    return BRD_OK;
}

brd_status brdi_mpi_tree_split(brdi_mpi_tree *tree, size_t node)
{
    if (tree->nodes[node].child == 0 && tree->nodes[node].count >= FEWEST_GRID_POINTS) {
        BRDI_TRY(split_by_grid(tree, node));
    }
    return tree->nodes[node].child == 0 ? halve(tree, node) : BRD_OK;
}

brd_status brdi_mpi_tree_init(brdi_mpi_tree *tree, size_t n)
{
    brd_status status = BRD_OK;
    tree->order = brdi_mpi_alloc(tree->context, n, sizeof *tree->order, &status);
    BRDI_TRY(status);
    if (n >= FEWEST_GRID_POINTS) {
        tree->node_count = 1;
        return fill_by_grid(tree, 0, NULL, 0, (uint32_t)n);
    }
    for (uint32_t point = 0; point < n; point++) {
        tree->order[point] = point;
    }
    BRDI_TRY(make_room(tree, 1));
    add_node(tree, 0, (uint32_t)n);
    return BRD_OK;
}

void brdi_mpi_tree_free(brdi_mpi_tree *tree)
{
    brd_memory_free(tree->order);
    brd_memory_free(tree->nodes);
    brd_memory_free(tree->boxes);
}

/* Copies */

static uint64_t hash_position(const double *position, size_t axes)
{
    uint64_t hash = 0;
    for (size_t axis = 0; axis < axes; axis++) {
        const double unsigned_zero = position[axis] + 0.0;
        uint64_t bits = 0;
        memcpy(&bits, &unsigned_zero, sizeof bits);
        hash = (hash ^ bits ^ bits >> 32) * UINT64_C(0x9e3779b97f4a7c15);
        hash ^= hash >> 32;
    }
    return hash;
}

/* Two positions with one hash count once, which only widens a halo. */
static uint32_t count_voters_positions(const brdi_mpi_tree *tree, const brdi_mpi_node *node,
                                       size_t enough)
{
    const size_t most = node->voters < enough ? node->voters : enough;
    const size_t wanted_words = most * BITS_PER_VOTER / 64 + 1;
    const size_t words = wanted_words < MOST_TABLE_WORDS ? wanted_words : MOST_TABLE_WORDS;
    uint64_t seen[MOST_TABLE_WORDS];
    memset(seen, 0, words * sizeof *seen);
    uint32_t found = 0;
    for (size_t first = 0; first < node->count && found < most; first += BATCH) {
        const size_t end = node->count - first < BATCH ? node->count : first + BATCH;
        uint64_t hashes[BATCH];
        size_t count = 0;
        for (size_t index = first; index < end; index++) {
            __builtin_prefetch(position_ahead(tree, node, index));
            const size_t point = tree->order[node->first + index];
            if (brdi_mpi_tree_votes(tree, point)) {
                hashes[count++] = hash_position(brdi_mpi_tree_position(tree, point), tree->axes);
            }
        }
        for (size_t i = 0; i < count; i++) {
            uint64_t *word = &seen[(hashes[i] >> 32) * words >> 32];
            found += (*word >> hashes[i] % 64 & 1) == 0;
            *word |= UINT64_C(1) << hashes[i] % 64;
        }
    }
    return found;
}

/* Points at one position are in one child, so the children's counts add up. */
size_t brdi_mpi_tree_sure_voters(brdi_mpi_tree *tree, size_t node, size_t enough)
{
    brdi_mpi_node *counted = &tree->nodes[node];
    if (!tree->may_drop_copies) {
        return counted->voters;
    }
    if (counted->sure_voters == 0 && counted->child == 0) {
        counted->sure_voters = count_voters_positions(tree, counted, enough);
    } else if (counted->sure_voters == 0) {
        size_t found = brdi_mpi_tree_sure_voters(tree, counted->child, enough);
        found += found < enough ? brdi_mpi_tree_sure_voters(tree, counted->child + 1, enough) : 0;
        counted->sure_voters = (uint32_t)found;
    }
    return counted->sure_voters;
}
