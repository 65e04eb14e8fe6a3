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

static brdi_contest open_contest(const double *centre, const double *voters, const bool *holds,
                                 size_t count)
{
    brdi_contest contest = {.centre = centre, .voters = voters, .holds = holds, .count = count};
    int64_t against = 0;
    for (size_t voter = 0; voter < count; voter++) {
        against += !holds[voter];
    }
    contest.all = (brdi_bloc){(int64_t)count, (int64_t)count - 2 * against};
    contest.quorum = (contest.all.voters + 3) / 4;
    contest.safe = 2 * against < contest.quorum;
    /* Each side needs a lead of its own. */
    contest.lost = contest.all.lead < 2;
    return contest;
}

/* Tries the separator across `axis`, tilted ever so slightly, so that the next axis on which a
 * voter differs from the centre places it. That takes no arithmetic, and so is exact. */
static void try_axis(brdi_contest *contest, size_t dim, size_t axis)
{
    brdi_bloc side = {0, 0};
    for (size_t voter = 0; voter < contest->count; voter++) {
        const double *point = contest->voters + voter * dim;
        size_t deciding = axis;
        for (size_t step = 1; step < dim && point[deciding] == contest->centre[deciding]; step++) {
            deciding = (axis + step) % dim;
        }
        brdi_bloc_add(&side, contest->holds[voter], point[deciding] > contest->centre[deciding]);
    }
    brdi_contest_judge(contest, side);
}

static void try_direction(brdi_contest *contest, size_t dim, const double *normal)
{
    brdi_bloc side = {0, 0};
    for (size_t voter = 0; voter < contest->count; voter++) {
        const double *point = contest->voters + voter * dim;
        double height = 0;
        for (size_t axis = 0; axis < dim; axis++) {
            height += normal[axis] * (point[axis] - contest->centre[axis]);
        }
        if (height == 0) {
            return;
        }
        brdi_bloc_add(&side, contest->holds[voter], height > 0);
    }
    brdi_contest_judge(contest, side);
}

static void try_directions(brdi_contest *contest, const brdi_separators *separators)
{
    const size_t dim = separators->dim;
    for (size_t tried = 0; tried < separators->direction_count && !brdi_contest_settled(contest);
         tried++) {
        try_direction(contest, dim, separators->directions + tried * dim);
    }
}

static void try_great_circles(brdi_contest *contest, void *scratch)
{
    brdi_sweep sweep = brdi_sweep_prepare(contest, 3, scratch);
    brdi_sweep_great_circles(&sweep);
}

static void try_lines(brdi_contest *contest, void *scratch)
{
    brdi_sweep sweep = brdi_sweep_prepare(contest, 2, scratch);
    brdi_sweep_lines(&sweep);
}

static bool is_level(const brdi_contest *contest, size_t axis)
{
    for (size_t voter = 0; voter < contest->count; voter++) {
        if (contest->voters[3 * voter + axis] != contest->centre[axis]) {
            return false;
        }
    }
    return true;
}

/* Points in 3-D that share one coordinate, as a map's often do, need only lines on the others. */
static void try_lines_without(brdi_contest *contest, size_t level_axis, void *scratch)
{
    double *flat = scratch;
    for (size_t row = 0; row <= contest->count; row++) {
        const double *point = row == 0 ? contest->centre : contest->voters + 3 * (row - 1);
        flat[2 * row] = point[(level_axis + 1) % 3];
        flat[2 * row + 1] = point[(level_axis + 2) % 3];
    }
    contest->centre = flat;
    contest->voters = flat + 2;
    try_lines(contest, flat + 2 * (contest->count + 1));
}

static void try_planes(brdi_contest *contest, void *scratch)
{
    for (size_t axis = 0; axis < 3; axis++) {
        if (is_level(contest, axis)) {
            try_lines_without(contest, axis, scratch);
            return;
        }
    }
    brdi_screened_voter *screened = scratch;
    brdi_sweep sweep = brdi_sweep_prepare(contest, 3, screened + contest->count);
    brdi_screen_planes(contest, sweep.rays, screened);
    for (size_t place = 0; place < contest->count && !brdi_contest_settled(contest); place++) {
        if (screened[place].suspect) {
            brdi_sweep_planes_near(&sweep, screened[place].voter);
        }
    }
}

static void try_every_hyperplane(brdi_contest *contest, size_t dim, void *scratch)
{
    for (size_t axis = 0; axis < dim; axis++) {
        try_axis(contest, dim, axis);
        if (dim == 1 || brdi_contest_settled(contest)) {
            return;
        }
    }
    if (dim == 2) {
        try_lines(contest, scratch);
    } else {
        try_planes(contest, scratch);
    }
}

bool brdi_separators_agree(const brdi_separators *separators, const double *centre,
                           const double *voters, const bool *holds, size_t count, void *scratch)
{
    brdi_contest contest = open_contest(centre, voters, holds, count);
    if (contest.lost) {
        return false;
    }
    if (separators->on_sphere) {
        try_great_circles(&contest, scratch);
    } else if (separators->dim > BRDI_EXACT_DIM) {
        try_directions(&contest, separators);
    } else {
        try_every_hyperplane(&contest, separators->dim, scratch);
    }
    return contest.admissible && !contest.lost;
}
