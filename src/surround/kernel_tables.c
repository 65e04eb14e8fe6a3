/* Tabulates the kernels that the same cells would have as points. */
#include "surround/kernel_tables.h"

#include "base/memory.h"

enum { SIDE = BRDI_BLOCK_SIDE };

/* How many cells lie within a squared distance of one, itself included. */
static int cells_within(int distance2)
{
    int count = 0;
    for (int y = -SIDE; y <= SIDE; y++) {
        for (int x = -SIDE; x <= SIDE; x++) {
            count += x * x + y * y <= distance2;
        }
    }
    return count;
}

/* Of a ring, squared. */
static float ring_radius2(size_t level, size_t ring)
{
    if (level > 0) {
        return (float)((size_t)brdi_ring_sizes[ring] * brdi_item_size(level)) / (float)M_PI;
    }
    int distance2 = 1;
    while (cells_within(distance2) < brdi_ring_sizes[ring]) {
        distance2++;
    }
    return (float)distance2;
}

size_t brdi_block_reach(size_t level)
{
    const float radius = sqrtf(brdi_overreach * ring_radius2(level, 0));
    return level == 0 ? 1 : (size_t)(radius / SIDE);
}

/* Of the square of items. */
static size_t side_of(size_t level)
{
    return level == 0 ? BRDI_NEAR_SIDE : 2 * brdi_block_reach(level) + 1;
}

/* From a cell of the middle block to the middle of an item, along one axis. */
static float offset_to(size_t level, size_t side, size_t item, size_t cell)
{
    const float from_middle = (float)item - (float)(side - 1) / 2;
    return from_middle * (float)(level == 0 ? 1 : SIDE) - ((float)cell - (float)(SIDE - 1) / 2);
}

/* The normals are turned from the x axis by a recurrence, since libm's sines vary with the CPU. */
static void turn_normals(float (*normals)[2])
{
    _Static_assert(BRDI_DIRECTIONS == 12, "a step is 15 degrees");
    const double cosine = (sqrt(6) + sqrt(2)) / 4;
    const double sine = (sqrt(6) - sqrt(2)) / 4;
    double x = 1;
    double y = 0;
    for (size_t direction = 0; direction < BRDI_DIRECTIONS; direction++) {
        normals[direction][0] = (float)x;
        normals[direction][1] = (float)y;
        const double turned = x * cosine - y * sine;
        y = x * sine + y * cosine;
        x = turned;
    }
}

static void weigh_item(const brdi_kernel_tables *tables, size_t level, size_t side,
                       const float *falloffs, size_t item)
{
    const brdi_kernel_table *table = &tables->levels[level];
    const size_t rings = brdi_ring_count(level > 0);
    brdi_lanes x;
    brdi_lanes y;
    brdi_lanes distance2;
    brdi_lanes unit;
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        x[lane] = offset_to(level, side, item % side, lane % SIDE);
        y[lane] = offset_to(level, side, item / side, lane / SIDE);
        distance2[lane] = x[lane] * x[lane] + y[lane] * y[lane];
        unit[lane] = distance2[lane] > 0 ? brdi_vote_unit(level) : 0; /* not the cell itself */
    }
    for (size_t ring = 0; ring < rings; ring++) {
        uint16_t *weights = table->round[item * rings + ring];
        BRDI_EACH_LANE (lane) {
            const float near = brdi_closeness(distance2[lane], falloffs[ring]);
            weights[lane] = (uint16_t)(unit[lane] * near * near);
        }
    }
    const float narrowing2 = brdi_narrowing * brdi_narrowing * falloffs[0];
    for (size_t direction = 0; direction < BRDI_DIRECTIONS; direction++) {
        const float *normal = tables->normals[direction];
        uint16_t *weights = table->steered[direction * table->item_count + item];
        BRDI_EACH_LANE (lane) {
            const float across = x[lane] * normal[0] + y[lane] * normal[1];
            weights[lane] = (uint16_t)(unit[lane] * brdi_closeness(distance2[lane], falloffs[0]) *
                                       brdi_slab(across * across * narrowing2));
        }
    }
}

/* Without the middle block, no cell's reading can steer its own kernel. */
static void weigh_moments(brdi_kernel_table *table)
{
    const int reach = (int)table->reach;
    size_t block = 0;
    for (int y = -reach; y <= reach; y++) {
        for (int x = -reach; x <= reach; x++, block++) {
            const int room = (reach + 1) * (reach + 1) - x * x - y * y;
            const int weight = room > 0 && (x != 0 || y != 0) ? room : 0;
            BRDI_ASSERT(block < BRDI_MOST_BLOCKS);
            table->moments[0][block] = (int16_t)weight;
            table->moments[1][block] = (int16_t)(weight * x);
            table->moments[2][block] = (int16_t)(weight * y);
        }
    }
}

/* Fills in all else that is known of level 0. */
static void survey_near_cells(brdi_kernel_tables *tables)
{
    enum { ITEMS = BRDI_NEAR_SIDE * BRDI_NEAR_SIDE };
    const brdi_kernel_table *near = &tables->levels[0];
    const float radius2 = ring_radius2(0, 0);
    BRDI_ASSERT(radius2 == BRDI_MOST_DISTANCE2);
    for (size_t distance2 = 0; distance2 <= BRDI_MOST_DISTANCE2; distance2++) {
        tables->reaches[distance2] = (uint8_t)(BRDI_REACH_UNIT * sqrtf((float)distance2 / radius2));
    }
    float distances[BRDI_RINGS] = {0};
    for (size_t item = 0; item < ITEMS; item++) {
        const size_t bit = item / BRDI_NEAR_SIDE * BRDI_ROW_BITS + item % BRDI_NEAR_SIDE;
        for (size_t lane = 0; lane < BRDI_LANES; lane++) {
            const float x = offset_to(0, BRDI_NEAR_SIDE, item % BRDI_NEAR_SIDE, lane % SIDE);
            const float y = offset_to(0, BRDI_NEAR_SIDE, item / BRDI_NEAR_SIDE, lane / SIDE);
            const float reach = sqrtf((x * x + y * y) / radius2);
            for (size_t within = (size_t)(x * x + y * y); within <= BRDI_MOST_DISTANCE2; within++) {
                tables->discs[lane][within][bit / 64] |= brdi_bit(bit % 64);
            }
            for (size_t ring = 0; ring < BRDI_RINGS; ring++) {
                const uint16_t weight = near->round[item * BRDI_RINGS + ring][lane];
                tables->round_totals[ring][lane] += weight;
                distances[ring] += (float)weight * reach;
            }
            for (size_t direction = 0; direction < BRDI_DIRECTIONS; direction++) {
                tables->steered_totals[direction][lane] +=
                    near->steered[direction * ITEMS + item][lane];
            }
        }
    }
    tables->spacing = distances[BRDI_RINGS - 1] / (float)tables->round_totals[BRDI_RINGS - 1][0] /
                      (distances[BRDI_NEAR_RING] / (float)tables->round_totals[BRDI_NEAR_RING][0]);
}

brdi_kernel_tables *brdi_kernel_tables_create(const brd_context *context, size_t level_count,
                                              brd_status *status)
{
    size_t count = 0;
    for (size_t level = 0; level < level_count; level++) {
        count += side_of(level) * side_of(level) * (brdi_ring_count(level > 0) + BRDI_DIRECTIONS);
    }
    brdi_kernel_tables *tables =
        brdi_alloc_zeroed(context, 1, sizeof *tables + count * sizeof(brdi_weights), status);
    if (tables == NULL) {
        return NULL;
    }
    turn_normals(tables->normals);
    brdi_weights *next = tables->storage;
    for (size_t level = 0; level < level_count; level++) {
        const size_t side = side_of(level);
        const size_t items = side * side;
        const size_t rings = brdi_ring_count(level > 0);
        tables->levels[level] =
            (brdi_kernel_table){brdi_block_reach(level), items, next, next + items * rings, {{0}}};
        weigh_moments(&tables->levels[level]);
        next += items * (rings + BRDI_DIRECTIONS);
        float falloffs[BRDI_RINGS];
        for (size_t ring = 0; ring < BRDI_RINGS; ring++) {
            falloffs[ring] = 1 / (brdi_overreach * ring_radius2(level, ring));
        }
        for (size_t item = 0; item < items; item++) {
            weigh_item(tables, level, side, falloffs, item);
        }
    }
    survey_near_cells(tables);
    return tables;
}
