/* Points, boundaries and their true labels. */
#include "brdenoise/sim.h"

#include "base/memory.h"
#include "base/merge_sort.h"
#include "base/numbers.h"
#include "base/random.h"
#include "base/status.h"
#include "cloud/check.h"

#include <math.h>

/* A checked normal. Times 2^shift, which is exact, its largest entry lies from 1 to 2, so that no
 * length of it makes a product overflow or vanish. */
typedef struct separator {
    const double *normal;
    size_t dim;
    int shift;
} separator;

static brd_status check_separator(const char *name, const double *normal, size_t dim,
                                  separator *out)
{
    BRDI_TRY(brdi_check_shape(0, dim));
    if (normal == NULL) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "%s is NULL", name);
    }
    double largest = 0;
    for (size_t axis = 0; axis < dim; axis++) {
        if (!isfinite(normal[axis])) {
            return BRDI_FAIL(BRD_ERR_ARGUMENT, "entry %zu of %s is %s", axis, name,
                             isnan(normal[axis]) ? "NaN" : "infinite");
        }
        largest = brdi_max(largest, fabs(normal[axis]));
    }
    if (largest == 0) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "every entry of %s is 0", name);
    }
    *out = (separator){normal, dim, -ilogb(largest)};
    return BRD_OK;
}

static double scaled_entry(const separator *plane, size_t axis)
{
    return scalbn(plane->normal[axis], plane->shift);
}

static double scaled_length(const separator *plane)
{
    double sum = 0;
    for (size_t axis = 0; axis < plane->dim; axis++) {
        const double entry = scaled_entry(plane, axis);
        sum += entry * entry;
    }
    return sqrt(sum);
}

/* A positive multiple of the point's signed distance from the separator. */
static double height_above(const separator *plane, const double *point)
{
    double sum = 0;
    for (size_t axis = 0; axis < plane->dim; axis++) {
        sum += scaled_entry(plane, axis) * point[axis];
    }
    return sum;
}

/* Normal coordinates have no preferred direction. Axis `a` draws from round `a + 1`, which leaves
 * round 0 to the caller. */
static void draw_on_sphere(uint64_t seed, brdi_purpose purpose, size_t item, double radius,
                           double *out, size_t dim)
{
    double sum = 0;
    for (size_t axis = 0; axis < dim; axis++) {
        out[axis] = brdi_random_normal(brdi_random(seed, purpose, axis + 1, item));
        sum += out[axis] * out[axis];
    }
    /* A normal draw is exactly 0 once in 2^53. */
    out[0] = sum > 0 ? out[0] : 1;
    const double length = sum > 0 ? sqrt(sum) : 1;
    for (size_t axis = 0; axis < dim; axis++) {
        out[axis] = out[axis] / length * radius;
    }
}

brd_status brd_sim_ball(uint64_t seed, double *coords, size_t n, size_t dim)
{
    BRDI_TRY(brdi_check_shape(n, dim));
    BRDI_REQUIRE_ARRAY(coords, n);
    for (size_t point = 0; point < n; point++) {
        const double volume =
            brdi_random_unit(brdi_random(seed, BRDI_RANDOM_POINTS, 0, point).first);
        const double radius = pow(volume, 1 / (double)dim);
        draw_on_sphere(seed, BRDI_RANDOM_POINTS, point, radius, coords + point * dim, dim);
    }
    return BRD_OK;
}

brd_status brd_sim_separator(uint64_t seed, double *normal, size_t dim)
{
    BRDI_TRY(brdi_check_shape(0, dim));
    BRDI_REQUIRE(normal);
    draw_on_sphere(seed, BRDI_RANDOM_SEPARATOR, 0, 1, normal, dim);
    return BRD_OK;
}

brd_status brd_sim_linear_labels(const double *coords, size_t n, size_t dim, const double *normal,
                                 int32_t *out)
{
    separator plane;
    BRDI_TRY(check_separator("normal", normal, dim, &plane));
    BRDI_TRY(brdi_check_coords(coords, n, dim));
    BRDI_REQUIRE_ARRAY(out, n);
    for (size_t point = 0; point < n; point++) {
        out[point] = height_above(&plane, coords + point * dim) >= 0 ? 1 : -1;
    }
    return BRD_OK;
}

brd_status brd_sim_sine_labels(const double *coords, size_t n, size_t dim, int32_t *out)
{
    if (dim < 2) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "dim is %zu, but the sine boundary needs at least 2",
                         dim);
    }
    BRDI_TRY(brdi_check_coords(coords, n, dim));
    BRDI_REQUIRE_ARRAY(out, n);
    for (size_t point = 0; point < n; point++) {
        const double *xy = coords + point * dim;
        out[point] = xy[1] > sin(M_PI * xy[0]) / 3 ? 1 : -1;
    }
    return BRD_OK;
}

static bool is_lower(void *heights, uint64_t a, uint64_t b)
{
    const double *height = heights;
    return height[a] < height[b];
}

brd_status brd_sim_adversary_order(const brd_context *context, const double *coords, size_t n,
                                   size_t dim, const double *normal, size_t *out)
{
    separator plane;
    BRDI_TRY(check_separator("normal", normal, dim, &plane));
    BRDI_TRY(brdi_check_coords(coords, n, dim));
    BRDI_REQUIRE_ARRAY(out, n);
    context = brdi_context_choose(context, NULL);
    brd_status status = BRD_OK;
    double *heights = brdi_alloc(context, n, sizeof *heights, &status);
    uint64_t *order = brdi_alloc(context, n + n / 2, sizeof *order, &status);
    if (status == BRD_OK) {
        for (size_t point = 0; point < n; point++) {
            heights[point] = height_above(&plane, coords + point * dim);
            order[point] = point;
        }
        brdi_merge_sort(order, n, order + n, is_lower, heights);
        for (size_t turn = 0; turn < n; turn++) {
            out[turn] = (size_t)order[turn];
        }
    }
    brdi_free(order);
    brdi_free(heights);
    return status;
}

brd_status brd_sim_separator_error(const double *normal, const double *target, size_t dim,
                                   double *error)
{
    separator first;
    separator second;
    BRDI_TRY(check_separator("normal", normal, dim, &first));
    BRDI_TRY(check_separator("target", target, dim, &second));
    BRDI_REQUIRE(error);
    /* The diagonals of the rhombus on two unit vectors give half their angle; the arc cosine of
     * their product would lose every angle below 1e-8. */
    const double first_length = scaled_length(&first);
    const double second_length = scaled_length(&second);
    double across = 0;
    double along = 0;
    for (size_t axis = 0; axis < dim; axis++) {
        const double a = scaled_entry(&first, axis) / first_length;
        const double b = scaled_entry(&second, axis) / second_length;
        across = hypot(across, a - b);
        along = hypot(along, a + b);
    }
    *error = atan2(across, along) / M_PI_2;
    return BRD_OK;
}
