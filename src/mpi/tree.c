#include "mpi/tree.h"

#include <math.h>

enum {
    PIVOT_SAMPLES = 15,
    MOST_TOP_DEPTH = 10,       /* its nodes stay in the cache, and their numbers fit 16 bits */
    FEWEST_CELL_POINTS = 4096, /* on average, in a childless node of the top */
    SAMPLES_PER_CELL = 16,
    LOOKAHEAD = 24, /* points; those of a node lie anywhere in the share, so each is a cache miss */
    BATCH = 16      /* points that descend the top together, so that none waits for its last step */
};

static void empty_node(const brdi_mpi_tree *tree, size_t node)
{
    double *box = brdi_mpi_tree_box(tree, node);
    for (size_t axis = 0; axis < tree->axes; axis++) {
        box[axis] = INFINITY;
        box[tree->axes + axis] = -INFINITY;
    }
    tree->nodes[node].count = 0;
    tree->nodes[node].voters = 0;
    tree->nodes[node].distinct_voters = 0;
}

static inline void widen_box(double *restrict box, const double *low, const double *high,
                             size_t axes)
{
    for (size_t axis = 0; axis < axes; axis++) {
        box[axis] = low[axis] < box[axis] ? low[axis] : box[axis];
        box[axes + axis] = high[axis] > box[axes + axis] ? high[axis] : box[axes + axis];
    }
}

static inline void add_point(const brdi_mpi_tree *tree, size_t node, size_t point)
{
    const double *position = tree->positions + point * tree->axes;
    double *box = brdi_mpi_tree_box(tree, node);
    /* With a constant count the loop unrolls. */
    if (tree->axes == 2) {
        widen_box(box, position, position, 2);
    } else if (tree->axes == 3) {
        widen_box(box, position, position, 3);
    } else {
        widen_box(box, position, position, tree->axes);
    }
    const brdi_mpi_role role = brdi_mpi_tree_role(tree, point);
    tree->nodes[node].count++;
    tree->nodes[node].voters += role != BRDI_MPI_SILENT;
    tree->nodes[node].distinct_voters += role == BRDI_MPI_VOTER;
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

/* There must be room for it. */
static void add_node(brdi_mpi_tree *tree, uint32_t first, uint32_t count)
{
    const size_t node = tree->node_count++;
    tree->nodes[node] = (brdi_mpi_node){.first = first};
    empty_node(tree, node);
    for (size_t index = first; index < first + count; index++) {
        add_point(tree, node, tree->order[index]);
    }
    note_if_one_position(tree, node);
}

static brd_status make_room(brdi_mpi_tree *tree)
{
    const size_t needed = tree->node_count + 2;
    brd_status status = BRD_OK;
    tree->nodes = brdi_mpi_grow(tree->context, tree->nodes, &tree->node_capacity, needed,
                                sizeof *tree->nodes, &status);
    tree->boxes = brdi_mpi_grow(tree->context, tree->boxes, &tree->box_capacity, needed,
                                2 * tree->axes * sizeof *tree->boxes, &status);
    return status;
}

/* One point from each run of the share. Its place in the run follows the golden ratio, so that no
 * period in the order of the points can bias the sample. */
static brd_status cut_top(brdi_mpi_tree *tree, size_t n, size_t depth)
{
    const size_t samples = depth > 0 ? (size_t)SAMPLES_PER_CELL << depth : 0;
    for (uint64_t run = 0; run < samples; run++) {
        const uint64_t stride = n / samples;
        const uint64_t fraction = run * UINT64_C(0x9e3779b97f4a7c15) >> 32;
        tree->order[run] = (uint32_t)(run * n / samples + (fraction * stride >> 32));
    }
    add_node(tree, 0, (uint32_t)samples);
    for (size_t level = 0, node = 0; level < depth; level++) {
        for (const size_t end = tree->node_count; node < end; node++) {
            if (!tree->nodes[node].is_one_position) {
                BRDI_MPI_TRY(brdi_mpi_tree_split(tree, node));
            }
        }
    }
    return BRD_OK;
}

/* A node of the top, made small. One without children leads to itself. */
typedef struct step {
    double pivot;
    uint32_t axis;
    uint32_t next;
} step;

/* Counts each point in its cell, which is a childless node. */
static void find_cells(const brdi_mpi_tree *tree, size_t n, size_t depth, uint16_t *cells)
{
    step steps[2 << MOST_TOP_DEPTH] = {{0}};
    for (uint32_t node = 0; node < tree->node_count; node++) {
        const brdi_mpi_node *top = &tree->nodes[node];
        steps[node] =
            top->child != 0 ? (step){top->pivot, top->axis, top->child} : (step){INFINITY, 0, node};
        empty_node(tree, node);
    }
    for (size_t first = 0; first < n; first += BATCH) {
        const size_t count = n - first < BATCH ? n - first : BATCH;
        const double *positions = tree->positions + first * tree->axes;
        uint32_t at[BATCH] = {0};
        for (size_t level = 0; level < depth; level++) {
            for (size_t i = 0; i < count; i++) {
                const step *from = &steps[at[i]];
                at[i] = from->next + (positions[i * tree->axes + from->axis] >= from->pivot);
            }
        }
        for (size_t i = 0; i < count; i++) {
            cells[first + i] = (uint16_t)at[i];
            add_point(tree, at[i], first + i);
        }
    }
}

/* Children come after their parents. */
static void sum_cells(const brdi_mpi_tree *tree)
{
    for (size_t node = tree->node_count; node-- > 0;) {
        brdi_mpi_node *parent = &tree->nodes[node];
        for (size_t child = parent->child; child != 0 && child < parent->child + 2; child++) {
            const double *box = brdi_mpi_tree_box(tree, child);
            widen_box(brdi_mpi_tree_box(tree, node), box, box + tree->axes, tree->axes);
            parent->count += tree->nodes[child].count;
            parent->voters += tree->nodes[child].voters;
            parent->distinct_voters += tree->nodes[child].distinct_voters;
        }
        note_if_one_position(tree, node);
    }
}

static void order_by_cells(const brdi_mpi_tree *tree, size_t n, const uint16_t *cells)
{
    uint32_t next[2 << MOST_TOP_DEPTH] = {0};
    for (size_t node = 0; node < tree->node_count; node++) {
        const size_t child = tree->nodes[node].child;
        next[node] = tree->nodes[node].first;
        if (child != 0) {
            tree->nodes[child].first = next[node];
            tree->nodes[child + 1].first = next[node] + tree->nodes[child].count;
        }
    }
    for (size_t point = 0; point < n; point++) {
        tree->order[next[cells[point]]++] = (uint32_t)point;
    }
}

brd_status brdi_mpi_tree_init(brdi_mpi_tree *tree, size_t n)
{
    size_t depth = 0;
    while (depth < MOST_TOP_DEPTH && n >> (depth + 1) >= FEWEST_CELL_POINTS) {
        depth++;
    }
    brd_status status = make_room(tree);
    tree->order = brdi_mpi_alloc(tree->context, n, sizeof *tree->order, &status);
    uint16_t *cells = brdi_mpi_alloc(tree->context, n, sizeof *cells, &status);
    status = status == BRD_OK ? cut_top(tree, n, depth) : status;
    if (status == BRD_OK) {
        find_cells(tree, n, depth, cells);
        sum_cells(tree);
        order_by_cells(tree, n, cells);
    }
    brd_memory_free(cells);
    return status;
}

void brdi_mpi_tree_free(brdi_mpi_tree *tree)
{
    brd_memory_free(tree->order);
    brd_memory_free(tree->nodes);
    brd_memory_free(tree->boxes);
}

static size_t widest_axis(const brdi_mpi_tree *tree, size_t node)
{
    const double *low = brdi_mpi_tree_box(tree, node);
    const double *high = low + tree->axes;
    size_t widest = 0;
    for (size_t axis = 1; axis < tree->axes; axis++) {
        widest = high[axis] - low[axis] > high[widest] - low[widest] ? axis : widest;
    }
    return widest;
}

static double sample_median(const brdi_mpi_tree *tree, brdi_mpi_node node, size_t axis)
{
    double sorted[PIVOT_SAMPLES] = {0};
    for (uint64_t taken = 0; taken < PIVOT_SAMPLES; taken++) {
        const size_t point = tree->order[node.first + taken * node.count / PIVOT_SAMPLES];
        const double value = tree->positions[point * tree->axes + axis];
        size_t place = (size_t)taken;
        for (; place > 0 && sorted[place - 1] > value; place--) {
            sorted[place] = sorted[place - 1];
        }
        sorted[place] = value;
    }
    return sorted[PIVOT_SAMPLES / 2];
}

brd_status brdi_mpi_tree_split(brdi_mpi_tree *tree, size_t node)
{
    const brdi_mpi_node parent = tree->nodes[node];
    if (parent.child != 0) {
        return BRD_OK;
    }
    BRDI_MPI_TRY(make_room(tree));
    const size_t axis = widest_axis(tree, node);
    /* Above the lowest point, so that neither side is empty. */
    const double pivot = fmax(sample_median(tree, parent, axis),
                              nextafter(brdi_mpi_tree_box(tree, node)[axis], INFINITY));
    uint32_t *points = tree->order + parent.first;
    uint32_t below = 0;
    for (size_t index = 0; index < parent.count; index++) {
        if (index + LOOKAHEAD < parent.count) {
            __builtin_prefetch(tree->positions + points[index + LOOKAHEAD] * tree->axes);
            __builtin_prefetch(tree->roles != NULL ? tree->roles + points[index + LOOKAHEAD]
                                                   : NULL);
        }
        const uint32_t point = points[index];
        points[index] = points[below];
        points[below] = point;
        below += tree->positions[point * tree->axes + axis] < pivot;
    }
    tree->nodes[node].pivot = pivot;
    tree->nodes[node].axis = (uint32_t)axis;
    tree->nodes[node].child = (uint32_t)tree->node_count;
    add_node(tree, parent.first, below);
    add_node(tree, parent.first + below, parent.count - below);
    return BRD_OK;
}
