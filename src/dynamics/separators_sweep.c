/* Exact angular sweeps over the separators through a point.
 *
 * A line through the centre makes half a turn, and each voter changes sides once: an event. A plane
 * that turns about an axis is the same thing, seen along that axis.
 *
 * Events are sorted by a rounded angle, their key, which is off by less than half a unit. Keys more
 * than one apart are therefore in the true order, and only closer ones need exact tests. */
#include "dynamics/separators_sweep.h"

#include "base/merge_sort.h"
#include "base/numbers.h"

#include <math.h>
#include <string.h>

/* An event holds, from the top: the key, whether the voter enters the counted side, whether it
 * holds the class, and 32 bits for the voter. */
enum { KEY_BITS = 28, KEY_SHIFT = 34, ENTERS_SHIFT = 33, HOLDS_SHIFT = 32 };

/* A cross product of rays is off by less than 2^-50 in each component. From this size up, that
 * moves a key by less than 2^-6 and cannot change a sign. */
static const double trusted_size = 0x1p-16;

/* One half turn. */
typedef struct half_turn {
    brdi_sweep *sweep;
    size_t pivot;   /* in 3-D, the row of the offsets that the axis passes through */
    int handedness; /* in 3-D, -1 if the view along the axis is mirrored */
    size_t event_count;
    brdi_side_count side;  /* the counted side, without the voters on the axis */
    brdi_side_count ahead; /* the voters on the axis, towards the pivot */
    brdi_side_count behind;
} half_turn;

static uint64_t key_of(uint64_t event)
{
    return event >> KEY_SHIFT;
}

static bool enters(uint64_t event)
{
    return (event >> ENTERS_SHIFT & 1) != 0;
}

/* Adds the voter seen at (x, y), which has exact signs and is not (0, 0). The counted side starts
 * as the angles from 0 up to, but without, pi. */
BRDI_INLINE void add_event(half_turn *half, size_t voter, double x, double y)
{
    const bool holds = half->sweep->test->holds[voter];
    const double side = y != 0 ? y : x;
    const bool below = side < 0;
    /* Falls from 1 to -1 as the line's angle goes from 0 to pi. */
    const double slant = x / copysign(fabs(x) + fabs(y), side);
    const uint64_t key = (uint32_t)((1 - slant) * ((1 << (KEY_BITS - 1)) - 1));
    half->sweep->events[half->event_count++] =
        key << KEY_SHIFT | (uint64_t)below << ENTERS_SHIFT | (uint64_t)holds << HOLDS_SHIFT | voter;
    brdi_side_count_add(&half->side, holds, !below);
}

/* Positive if event `a` truly comes before `b`, and 0 if they come at once. */
static int exact_order(const half_turn *half, uint64_t a, uint64_t b)
{
    brdi_offsets *offsets = &half->sweep->offsets;
    const int sign = offsets->dim == 2
                         ? brdi_offsets_turn(offsets, (uint32_t)a, (uint32_t)b)
                         : half->handedness *
                               brdi_offsets_volume(offsets, half->pivot, (uint32_t)a, (uint32_t)b);
    return enters(a) == enters(b) ? sign : -sign;
}

static bool comes_before(void *half, uint64_t a, uint64_t b)
{
    return exact_order(half, a, b) > 0;
}

static bool has_lower_key(void *unused, uint64_t a, uint64_t b)
{
    (void)unused;
    return key_of(a) < key_of(b);
}

/* Deals the events into buckets of equal width, and returns the size of the fullest. */
static uint32_t bucket_sort(const brdi_sweep *sweep, size_t count)
{
    const size_t bucket_count = 2 * count;
    uint32_t *starts = sweep->buckets;
    memset(starts, 0, bucket_count * sizeof *starts);
    for (size_t event = 0; event < count; event++) {
        starts[key_of(sweep->events[event]) * bucket_count >> KEY_BITS]++;
    }
    uint32_t fullest = 0;
    uint32_t start = 0;
    for (size_t bucket = 0; bucket < bucket_count; bucket++) {
        const uint32_t size = starts[bucket];
        fullest = size > fullest ? size : fullest;
        starts[bucket] = start;
        start += size;
    }
    for (size_t event = 0; event < count; event++) {
        const uint64_t dealt = sweep->events[event];
        sweep->sorted[starts[key_of(dealt) * bucket_count >> KEY_BITS]++] = dealt;
    }
    return fullest;
}

/* Linear where the angles are spread out, and O(count log count) where they crowd. */
static void sort_by_key(const brdi_sweep *sweep, size_t count)
{
    enum { CROWDED = 32 };
    uint64_t *sorted = sweep->sorted;
    if (bucket_sort(sweep, count) > CROWDED) {
        brdi_merge_sort(sorted, count, sweep->events, has_lower_key, NULL);
        return;
    }
    for (size_t next = 1; next < count; next++) {
        const uint64_t event = sorted[next];
        size_t place = next;
        for (; place > 0 && key_of(sorted[place - 1]) > key_of(event); place--) {
            sorted[place] = sorted[place - 1];
        }
        sorted[place] = event;
    }
}

BRDI_INLINE void cross_over(brdi_side_count *side, uint64_t event)
{
    brdi_side_count_add(side, (event >> HOLDS_SHIFT & 1) != 0, 2 * (int64_t)enters(event) - 1);
}

/* A slight tilt puts the voters on one half of the axis on the counted side, or those on the
 * other. */
BRDI_INLINE void record_tilts(brdi_side_test *test, const half_turn *half, brdi_side_count side)
{
    brdi_side_test_record(
        test, (brdi_side_count){side.voters + half->ahead.voters, side.lead + half->ahead.lead});
    brdi_side_test_record(
        test, (brdi_side_count){side.voters + half->behind.voters, side.lead + half->behind.lead});
}

/* Passes events whose keys are too close to trust. No separator lies between two that come at
 * once. */
static brdi_side_count pass_close_events(half_turn *half, brdi_side_count side, uint64_t *events,
                                         size_t count)
{
    size_t together = 1;
    while (together < count && exact_order(half, events[0], events[together]) == 0) {
        together++;
    }
    if (together < count) {
        brdi_merge_sort(events, count, half->sweep->events, comes_before, half);
    }
    for (size_t event = 0; event < count; event++) {
        if (together < count && event > 0 &&
            exact_order(half, events[event - 1], events[event]) != 0) {
            record_tilts(half->sweep->test, half, side);
        }
        cross_over(&side, events[event]);
    }
    return side;
}

static void sweep_half_turn(half_turn *half)
{
    brdi_side_test *test = half->sweep->test;
    uint64_t *sorted = half->sweep->sorted;
    const size_t count = half->event_count;
    sort_by_key(half->sweep, count);
    brdi_side_count side = half->side;
    record_tilts(test, half, side);
    for (size_t begin = 0; begin < count && !brdi_side_test_decided(test);) {
        size_t end = begin + 1;
        while (end < count && key_of(sorted[end]) - key_of(sorted[end - 1]) <= 1) {
            end++;
        }
        if (end == begin + 1) {
            cross_over(&side, sorted[begin]);
        } else {
            side = pass_close_events(half, side, sorted + begin, end - begin);
        }
        record_tilts(test, half, side);
        begin = end;
    }
}

static size_t longest_axis(const double vector[3])
{
    const size_t axis = fabs(vector[1]) > fabs(vector[0]);
    return fabs(vector[2]) > fabs(vector[axis]) ? 2 : axis;
}

/* The offset from one point to another, scaled so that its largest entry is 1 or -1. */
static void find_ray(const double from[3], const double to[3], double ray[3])
{
    const double offset[3] = {to[0] - from[0], to[1] - from[1], to[2] - from[2]};
    const double size = fabs(offset[longest_axis(offset)]);
    for (size_t axis = 0; axis < 3; axis++) {
        ray[axis] = offset[axis] / size;
    }
}

/* Sees each voter along the axis through `pivot`, as two components of its cross product with the
 * pivot. Leaving out the pivot's longest axis keeps that view from being flat. */
static half_turn look_along(brdi_sweep *sweep, size_t pivot)
{
    const double *along = sweep->rays + 3 * pivot;
    const size_t axis = longest_axis(along);
    const size_t next = (axis + 1) % 3;
    const size_t last = (axis + 2) % 3;
    half_turn half = {.sweep = sweep, .pivot = pivot, .handedness = along[axis] > 0 ? 1 : -1};
    for (size_t voter = 0; voter < sweep->test->count; voter++) {
        const double *ray = sweep->rays + 3 * voter;
        double seen[2] = {along[last] * ray[axis] - along[axis] * ray[last],
                          along[axis] * ray[next] - along[next] * ray[axis]};
        if (fabs(seen[1]) < trusted_size && voter != pivot) {
            brdi_offsets_cross(&sweep->offsets, pivot, voter, axis, seen);
        }
        if (seen[1] != 0 || seen[0] != 0) {
            add_event(&half, voter, seen[0], seen[1]);
        } else {
            brdi_side_count *on_axis = ray[axis] * along[axis] > 0 ? &half.ahead : &half.behind;
            brdi_side_count_add(on_axis, sweep->test->holds[voter], 1);
        }
    }
    return half;
}

brdi_sweep brdi_sweep_prepare(brdi_side_test *test, size_t dim, void *scratch)
{
    const size_t room = test->count + 1;
    brdi_sweep sweep = {.test = test, .rays = scratch};
    sweep.events = (uint64_t *)(sweep.rays + 3 * room);
    sweep.sorted = sweep.events + room;
    sweep.buckets = (uint32_t *)(sweep.sorted + room);
    sweep.offsets = (brdi_offsets){.centre = test->centre,
                                   .points = test->voters,
                                   .count = test->count,
                                   .dim = dim,
                                   .lattice = (void *)(sweep.buckets + 2 * room)};
    for (size_t voter = 0; dim == 3 && voter < test->count; voter++) {
        find_ray(test->centre, test->voters + 3 * voter, sweep.rays + 3 * voter);
    }
    return sweep;
}

void brdi_sweep_lines(brdi_sweep *sweep)
{
    const brdi_side_test *test = sweep->test;
    half_turn half = {.sweep = sweep};
    for (size_t voter = 0; voter < test->count; voter++) {
        const double *point = test->voters + 2 * voter;
        add_event(&half, voter, point[0] - test->centre[0], point[1] - test->centre[1]);
    }
    sweep_half_turn(&half);
}

void brdi_sweep_great_circles(brdi_sweep *sweep)
{
    static const double origin[3] = {0, 0, 0};
    const size_t count = sweep->test->count;
    find_ray(sweep->test->centre, origin, sweep->rays + 3 * count);
    half_turn half = look_along(sweep, count);
    /* These planes may not tilt, so none avoids a voter on the axis. */
    if (half.event_count == count) {
        sweep_half_turn(&half);
    }
}

void brdi_sweep_planes_near(brdi_sweep *sweep, size_t voter)
{
    half_turn half = look_along(sweep, voter);
    sweep_half_turn(&half);
}
