/* A quadtree search over plane normals, which rules out separators before the exact sweeps.
 *
 * Up to its sign, a normal lies on one of three faces of a cube. Over a small square of a face most
 * voters stay on one side. If they alone win both sides, however the others fall, no plane of that
 * square matters. Otherwise the square is quartered, and only the others are looked at again. */
#include "dynamics/separators_screen.h"

#include "base/numbers.h"

#include <math.h>

/* Far above the rounding in a voter's height over a plane, and far below a square's least width. */
static const double tolerance = 0x1p-44;

/* The normals that are 1 on axis `face`, and within `reach` of `middle` on the next two. */
typedef struct square {
    size_t face;
    double middle[2];
    double reach;
    brdi_side_count above;  /* the voters above all of these planes */
    brdi_side_count unsure; /* those that may be on either side, who lead the array */
} square;

/* Stretching an axis changes no split of the voters, and spreads out the planes that matter where
 * the points lie on nearly level ground. */
static void copy_stretched(const brdi_side_test *test, const double *rays, brdi_screened_voter *out)
{
    double extent[3] = {0x1p-20, 0x1p-20, 0x1p-20};
    for (size_t voter = 0; voter < test->count; voter++) {
        for (size_t axis = 0; axis < 3; axis++) {
            extent[axis] += fabs(rays[3 * voter + axis]);
        }
    }
    for (size_t voter = 0; voter < test->count; voter++) {
        out[voter] = (brdi_screened_voter){.voter = (uint32_t)voter, .holds = test->holds[voter]};
        double *ray = out[voter].ray;
        double size = 0;
        for (size_t axis = 0; axis < 3; axis++) {
            ray[axis] = rays[3 * voter + axis] / extent[axis];
            size = brdi_max(size, fabs(ray[axis]));
        }
        for (size_t axis = 0; axis < 3; axis++) {
            ray[axis] /= size;
        }
    }
}

/* Sorts out the voters that the parent square left unsure, and judges the plane in the middle. That
 * plane speaks for the whole square if no voter truly changes sides in it. */
static square narrow(brdi_side_test *test, brdi_screened_voter *voters, square area)
{
    const size_t face = area.face;
    const size_t next = (face + 1) % 3;
    const size_t last = (face + 2) % 3;
    const size_t count = (size_t)area.unsure.voters;
    brdi_side_count above_middle = area.above;
    double nearest = 1;
    area.unsure = (brdi_side_count){0, 0};
    for (size_t place = 0; place < count; place++) {
        const double *ray = voters[place].ray;
        const bool holds = voters[place].holds;
        const double height = ray[face] + area.middle[0] * ray[next] + area.middle[1] * ray[last];
        const double swing = area.reach * (fabs(ray[next]) + fabs(ray[last])) + tolerance;
        const bool unsure = fabs(height) <= swing;
        nearest = brdi_min(nearest, fabs(height));
        brdi_side_count_add(&above_middle, holds, height > 0);
        brdi_side_count_add(&area.above, holds, height > swing);
        /* Swapping a sure voter too does no harm, and spares a branch that nothing predicts. */
        const brdi_screened_voter moved = voters[place];
        voters[place] = voters[area.unsure.voters];
        voters[area.unsure.voters] = moved;
        brdi_side_count_add(&area.unsure, holds, unsure);
    }
    if (nearest > tolerance) {
        brdi_side_test_record(test, above_middle);
    }
    return area;
}

static bool could_matter(const brdi_side_test *test, const square *area)
{
    const brdi_side_count below = {test->all.voters - area->above.voters - area->unsure.voters,
                                   test->all.lead - area->above.lead - area->unsure.lead};
    const int64_t needed = test->least_side - area->unsure.voters;
    if (area->unsure.voters == 0 || area->above.voters < needed || below.voters < needed) {
        return false;
    }
    const int64_t against = (area->unsure.voters - area->unsure.lead) / 2;
    return !test->admissible || area->above.lead <= against || below.lead <= against;
}

static void search(brdi_side_test *test, brdi_screened_voter *voters, square area)
{
    if (brdi_side_test_decided(test)) {
        return;
    }
    area = narrow(test, voters, area);
    if (!could_matter(test, &area)) {
        return;
    }
    /* Stopping here bounds the search by O(count^2), the cost of the sweeps that it would spare. */
    if (area.reach * (double)test->count < 1) {
        for (int64_t place = 0; place < area.unsure.voters; place++) {
            voters[place].suspect = true;
        }
        return;
    }
    for (size_t quarter = 0; quarter < 4; quarter++) {
        square part = area;
        part.reach /= 2;
        part.middle[0] += quarter % 2 == 0 ? -part.reach : part.reach;
        part.middle[1] += quarter / 2 == 0 ? -part.reach : part.reach;
        search(test, voters, part);
    }
}

void brdi_screen_planes(brdi_side_test *test, const double *rays, brdi_screened_voter *out)
{
    copy_stretched(test, rays, out);
    for (size_t face = 0; face < 3; face++) {
        search(test, out, (square){.face = face, .reach = 1, .unsure = test->all});
    }
}
