#include "dynamics/separators.h"

#include "base/random.h"
#include "dynamics/separators_screen.h"
#include "dynamics/separators_sweep.h"

void brdi_separators_draw(uint64_t seed, double *directions, size_t count, size_t dim)
{
    /* Four uniform draws add up to a nearly normal one without the C library, whose last bits vary.
     * As odd integers, the entries make no product with an offset vanish. */
    const int64_t mean = 2 * (int64_t)UINT32_MAX;
    for (size_t direction = 0; direction < count; direction++) {
        for (size_t axis = 0; axis < dim; axis++) {
            const brdi_draw draw = brdi_random(seed, BRDI_RANDOM_DIRECTIONS, axis, direction);
            const uint64_t sum = (draw.first >> 32) + (draw.first & UINT32_MAX) +
                                 (draw.second >> 32) + (draw.second & UINT32_MAX);
            directions[direction * dim + axis] = (double)((int64_t)(sum | 1) - mean);
        }
    }
}

size_t brdi_separators_scratch_size(const brdi_separators *separators, size_t count)
{
    if (separators->dim == 1 || separators->dim > BRDI_EXACT_DIM) {
        return 0;
    }
    const size_t each = BRDI_SWEEP_BYTES + sizeof(brdi_screened_voter);
    return count < SIZE_MAX / each ? (count + 1) * each : SIZE_MAX;
}

/* The rule's definition: each side of an admissible separator has one voter in this many. */
enum { VOTERS_PER_LEAST_SIDE = 4 };

/* Among fewer voters a pile costs the sweeps too little to look for one. */
enum { LEAST_PILE = 256 };

static brdi_side_test start_test(const double *centre, const double *voters, const bool *holds,
                                 size_t count)
{
    brdi_side_test test = {.centre = centre, .voters = voters, .holds = holds, .count = count};
    int64_t against = 0;
    for (size_t voter = 0; voter < count; voter++) {
        against += !holds[voter];
    }
    test.all = (brdi_side_count){(int64_t)count, (int64_t)count - 2 * against};
    test.least_side = (test.all.voters + VOTERS_PER_LEAST_SIDE - 1) / VOTERS_PER_LEAST_SIDE;
    test.safe = 2 * against < test.least_side;
    /* Each side needs a lead of its own. */
    test.lost = test.all.lead < 2;
    return test;
}

/* Tries the separator across `axis`, tilted ever so slightly, so that the next axis on which a
 * voter differs from the centre places it. That takes no arithmetic, and so is exact. */
static void try_axis(brdi_side_test *test, size_t dim, size_t axis)
{
    brdi_side_count side = {0, 0};
    for (size_t voter = 0; voter < test->count; voter++) {
        const double *point = test->voters + voter * dim;
        size_t deciding = axis;
        for (size_t step = 1; step < dim && point[deciding] == test->centre[deciding]; step++) {
            deciding = (axis + step) % dim;
        }
        brdi_side_count_add(&side, test->holds[voter], point[deciding] > test->centre[deciding]);
    }
    brdi_side_test_record(test, side);
}

static void try_direction(brdi_side_test *test, size_t dim, const double *normal)
{
    brdi_side_count side = {0, 0};
    for (size_t voter = 0; voter < test->count; voter++) {
        const double *point = test->voters + voter * dim;
        double height = 0;
        for (size_t axis = 0; axis < dim; axis++) {
            height += normal[axis] * (point[axis] - test->centre[axis]);
        }
        if (height == 0) {
            return;
        }
        brdi_side_count_add(&side, test->holds[voter], height > 0);
    }
    brdi_side_test_record(test, side);
}

static void try_directions(brdi_side_test *test, const brdi_separators *separators)
{
    const size_t dim = separators->dim;
    for (size_t tried = 0; tried < separators->direction_count && !brdi_side_test_decided(test);
         tried++) {
        try_direction(test, dim, separators->directions + tried * dim);
    }
}

static void try_great_circles(brdi_side_test *test, void *scratch)
{
    brdi_sweep sweep = brdi_sweep_prepare(test, 3, scratch);
    brdi_sweep_great_circles(&sweep);
}

static void try_lines(brdi_side_test *test, void *scratch)
{
    brdi_sweep sweep = brdi_sweep_prepare(test, 2, scratch);
    brdi_sweep_lines(&sweep);
}

static bool is_level(const brdi_side_test *test, size_t axis)
{
    for (size_t voter = 0; voter < test->count; voter++) {
        if (test->voters[3 * voter + axis] != test->centre[axis]) {
            return false;
        }
    }
    return true;
}

/* Points in 3-D that share one coordinate, as a map's often do, need only lines on the others. */
static void try_lines_without(brdi_side_test *test, size_t level_axis, void *scratch)
{
    double *flat = scratch;
    for (size_t row = 0; row <= test->count; row++) {
        const double *point = row == 0 ? test->centre : test->voters + 3 * (row - 1);
        flat[2 * row] = point[(level_axis + 1) % 3];
        flat[2 * row + 1] = point[(level_axis + 2) % 3];
    }
    test->centre = flat;
    test->voters = flat + 2;
    try_lines(test, flat + 2 * (test->count + 1));
}

static void try_planes(brdi_side_test *test, void *scratch)
{
    for (size_t axis = 0; axis < 3; axis++) {
        if (is_level(test, axis)) {
            try_lines_without(test, axis, scratch);
            return;
        }
    }
    brdi_screened_voter *screened = scratch;
    brdi_sweep sweep = brdi_sweep_prepare(test, 3, screened + test->count);
    brdi_screen_planes(test, sweep.rays, screened);
    for (size_t place = 0; place < test->count && !brdi_side_test_decided(test); place++) {
        if (screened[place].suspect) {
            brdi_sweep_planes_near(&sweep, screened[place].voter);
        }
    }
}

static bool same_position(const double *a, const double *b, size_t dim)
{
    size_t axis = 0;
    while (axis < dim && a[axis] == b[axis]) {
        axis++;
    }
    return axis == dim;
}

/* Whether so many voters share a position that the side without them is always too small. Only a
 * position with a majority can, and Boyer and Moore's vote finds that in one pass. */
static bool is_lopsided(const brdi_side_test *test, size_t dim)
{
    const double *end = test->voters + test->count * dim;
    const double *position = test->voters;
    size_t lead = 0;
    for (const double *voter = test->voters; voter < end; voter += dim) {
        position = lead == 0 ? voter : position;
        lead = same_position(voter, position, dim) ? lead + 1 : lead - 1;
    }
    int64_t elsewhere = 0;
    for (const double *voter = test->voters; voter < end; voter += dim) {
        elsewhere += !same_position(voter, position, dim);
    }
    return elsewhere < test->least_side;
}

static void try_every_hyperplane(brdi_side_test *test, size_t dim, void *scratch)
{
    for (size_t axis = 0; axis < dim; axis++) {
        try_axis(test, dim, axis);
        if (dim == 1 || brdi_side_test_decided(test)) {
            return;
        }
    }
    if (dim == 2) {
        try_lines(test, scratch);
    } else {
        try_planes(test, scratch);
    }
}

bool brdi_separators_agree(const brdi_separators *separators, const double *centre,
                           const double *voters, const bool *holds, size_t count, void *scratch)
{
    brdi_side_test test = start_test(centre, voters, holds, count);
    if (test.lost || (count >= LEAST_PILE && is_lopsided(&test, separators->dim))) {
        return false;
    }
    if (separators->on_sphere) {
        try_great_circles(&test, scratch);
    } else if (separators->dim > BRDI_EXACT_DIM) {
        try_directions(&test, separators);
    } else {
        try_every_hyperplane(&test, separators->dim, scratch);
    }
    return test.admissible && !test.lost;
}
