#include "dynamics/orientation.h"

#include "base/numbers.h"
#include "dynamics/orientation_sum.h"

#include <math.h>

static const double *row(const brdi_offsets *offsets, size_t point)
{
    static const double origin[3] = {0, 0, 0};
    return point == offsets->count ? origin : offsets->points + point * offsets->dim;
}

static int sign_of(double value)
{
    return (value > 0) - (value < 0);
}

/* The wide sums. They take the coordinates as given, since offsets would round. */

/* Adds `factor` times the determinant of `a` and `b` on axes `x` and `y`. */
static void add_minor(brdi_exact_sum *sum, double factor, const double *a, const double *b,
                      size_t x, size_t y)
{
    brdi_sum_add(sum, factor, a[x], b[y]);
    brdi_sum_add(sum, -factor, a[y], b[x]);
}

/* The same for their offsets from `centre`. */
static void add_offset_minor(brdi_exact_sum *sum, double factor, const double *centre,
                             const double *a, const double *b, size_t x, size_t y)
{
    add_minor(sum, factor, a, b, x, y);
    add_minor(sum, factor, b, centre, x, y);
    add_minor(sum, factor, centre, a, x, y);
}

static brdi_scaled wide_minor(const brdi_offsets *offsets, size_t a, size_t b, size_t x, size_t y)
{
    brdi_exact_sum sum;
    brdi_sum_clear(&sum);
    add_offset_minor(&sum, 1, offsets->centre, row(offsets, a), row(offsets, b), x, y);
    return brdi_sum_total(&sum);
}

static void wide_cross(const brdi_offsets *offsets, size_t a, size_t b, size_t axis, double out[2])
{
    /* A component this many bits below the other counts only for its sign, which must survive. */
    enum { NEGLIGIBLE = 256 };
    const brdi_scaled parts[2] = {wide_minor(offsets, a, b, (axis + 2) % 3, axis),
                                  wide_minor(offsets, a, b, axis, (axis + 1) % 3)};
    for (size_t part = 0; part < 2; part++) {
        const brdi_scaled other = parts[1 - part];
        const int below = other.value == 0 ? 0 : other.exponent - parts[part].exponent;
        out[part] = below <= 0
                        ? parts[part].value
                        : ldexp(parts[part].value, below < NEGLIGIBLE ? -below : -NEGLIGIBLE);
    }
}

static int wide_volume(const brdi_offsets *offsets, size_t a, size_t b, size_t c)
{
    /* With o the centre, det(a - o, b - o, c - o) = a . ((b - o) x (c - o)) - o . (b x c). */
    brdi_exact_sum sum;
    brdi_sum_clear(&sum);
    for (size_t axis = 0; axis < 3; axis++) {
        const size_t x = (axis + 1) % 3;
        const size_t y = (axis + 2) % 3;
        add_offset_minor(&sum, row(offsets, a)[axis], offsets->centre, row(offsets, b),
                         row(offsets, c), x, y);
        add_minor(&sum, -offsets->centre[axis], row(offsets, b), row(offsets, c), x, y);
    }
    return sign_of(brdi_sum_total(&sum).value);
}

#ifdef __SIZEOF_INT128__

/* The lattice. Offsets take at most 2^60 steps, so that the sums below fit 128 bits. */

__extension__ typedef __int128 int128;
enum { LATTICE_BITS = 60, LARGEST_EXPONENT = 1023 };

static void choose_lattice(brdi_offsets *offsets)
{
    double reach = 0x1p-1074;
    for (size_t point = 0; point < offsets->count; point++) {
        for (size_t axis = 0; axis < offsets->dim; axis++) {
            reach = brdi_max(reach, fabs(row(offsets, point)[axis] - offsets->centre[axis]));
        }
    }
    for (size_t point = 0; point <= offsets->count; point++) {
        offsets->lattice[point].known = false;
    }
    const int exponent = LATTICE_BITS - 1 - ilogb(reach);
    offsets->steps_per_unit = ldexp(1, exponent < LARGEST_EXPONENT ? exponent : LARGEST_EXPONENT);
}

/* Adds `length` to `*steps` if it is a whole number of them. */
static bool add_steps(const brdi_offsets *offsets, double length, int64_t *steps)
{
    const double scaled = length * offsets->steps_per_unit;
    if (fabs(scaled) >= (double)(INT64_C(1) << LATTICE_BITS)) {
        return false;
    }
    const int64_t whole = (int64_t)scaled;
    *steps += whole;
    return (double)whole == scaled && (whole != 0 || length == 0);
}

static brdi_lattice_point place_on_lattice(const brdi_offsets *offsets, const double *point)
{
    brdi_lattice_point placed = {.known = true, .fits = true};
    for (size_t axis = 0; placed.fits && axis < offsets->dim; axis++) {
        /* Knuth's two-sum: the true offset is exactly `rounded + lost`. */
        const double rounded = point[axis] - offsets->centre[axis];
        const double centre_part = point[axis] - rounded;
        const double lost =
            (point[axis] - (rounded + centre_part)) + (centre_part - offsets->centre[axis]);
        placed.fits = add_steps(offsets, rounded, &placed.steps[axis]) &&
                      add_steps(offsets, lost, &placed.steps[axis]);
    }
    return placed;
}

/* A point's offset in steps, or NULL if it is off the lattice. */
BRDI_INLINE const int64_t *steps_to(brdi_offsets *offsets, size_t point)
{
    if (offsets->lattice == NULL) {
        return NULL;
    }
    if (offsets->steps_per_unit == 0) {
        choose_lattice(offsets);
    }
    brdi_lattice_point *placed = &offsets->lattice[point];
    if (!placed->known) {
        *placed = place_on_lattice(offsets, row(offsets, point));
    }
    return placed->fits ? placed->steps : NULL;
}

static int128 lattice_minor(const int64_t *a, const int64_t *b, size_t x, size_t y)
{
    return (int128)a[x] * b[y] - (int128)a[y] * b[x];
}

static int lattice_volume(const int64_t *a, const int64_t *b, const int64_t *c)
{
    /* The determinant is high * 2^64 + low. */
    int128 high = 0;
    int128 low = 0;
    for (size_t axis = 0; axis < 3; axis++) {
        const int128 minor = lattice_minor(b, c, (axis + 1) % 3, (axis + 2) % 3);
        high += (int128)(int64_t)(minor >> 64) * a[axis];
        low += (int128)(uint64_t)minor * a[axis];
    }
    high += low >> 64;
    return high < 0 ? -1 : high > 0 || (uint64_t)low != 0;
}

#endif

void brdi_offsets_cross(brdi_offsets *offsets, size_t a, size_t b, size_t axis, double out[2])
{
#ifdef __SIZEOF_INT128__
    const int64_t *first = steps_to(offsets, a);
    const int64_t *second = steps_to(offsets, b);
    if (first != NULL && second != NULL) {
        out[0] = (double)lattice_minor(first, second, (axis + 2) % 3, axis);
        out[1] = (double)lattice_minor(first, second, axis, (axis + 1) % 3);
        return;
    }
#endif
    wide_cross(offsets, a, b, axis, out);
}

int brdi_offsets_turn(brdi_offsets *offsets, size_t a, size_t b)
{
#ifdef __SIZEOF_INT128__
    const int64_t *first = steps_to(offsets, a);
    const int64_t *second = steps_to(offsets, b);
    if (first != NULL && second != NULL) {
        const int128 minor = lattice_minor(first, second, 0, 1);
        return (minor > 0) - (minor < 0);
    }
#endif
    return sign_of(wide_minor(offsets, a, b, 0, 1).value);
}

int brdi_offsets_volume(brdi_offsets *offsets, size_t a, size_t b, size_t c)
{
#ifdef __SIZEOF_INT128__
    const int64_t *first = steps_to(offsets, a);
    const int64_t *second = steps_to(offsets, b);
    const int64_t *third = steps_to(offsets, c);
    if (first != NULL && second != NULL && third != NULL) {
        return lattice_volume(first, second, third);
    }
#endif
    return wide_volume(offsets, a, b, c);
}
