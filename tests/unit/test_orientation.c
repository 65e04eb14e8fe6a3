/* Exact determinants, against algebra and with the lattice against the wide sums. */
#include "dynamics/orientation.h"
#include "dynamics/orientation_sum.h"
#include "support/check.h"
#include "support/rng.h"

#include <float.h>

static int sign_of(double value)
{
    return (value > 0) - (value < 0);
}

/* Any size from the subnormals to 2^limit, with all 53 bits in use. */
static double any_double(rng *random, size_t limit)
{
    return ldexp(2 * rng_unit(random) - 1, (int)rng_below(random, 1070 + limit) - 1070);
}

TEST(a_sum_keeps_a_term_of_any_size_among_others_that_cancel)
{
    rng random = {1};
    for (size_t trial = 0; trial < 5000; trial++) {
        double terms[6];
        for (size_t term = 0; term < COUNT_OF(terms); term++) {
            terms[term] = trial == 0 && term < 3 ? DBL_MAX : any_double(&random, 1024);
        }
        brdi_exact_sum sum;
        brdi_sum_clear(&sum);
        brdi_sum_add(&sum, terms[0], terms[1], terms[2]);
        brdi_sum_add(&sum, terms[3], terms[4], terms[5]);
        brdi_sum_add(&sum, terms[2], -terms[0], terms[1]);
        const brdi_scaled total = brdi_sum_total(&sum);
        double fraction = 1;
        int exponent = 0;
        for (size_t term = 3; term < 6; term++) {
            int part = 0;
            fraction *= frexp(terms[term], &part);
            exponent += part;
        }
        const double found = ldexp(total.value, total.exponent - exponent);
        assert_near(found, fraction, 0x1p-50 * fabs(fraction));
    }
}

TEST(a_sum_recovers_the_rounding_of_a_product)
{
    rng random = {2};
    for (size_t trial = 0; trial < 2000; trial++) {
        const double a = rng_normal(&random);
        const double b = rng_normal(&random);
        brdi_exact_sum sum;
        brdi_sum_clear(&sum);
        brdi_sum_add(&sum, a, 1, b);
        brdi_sum_add(&sum, -1, a * b, 1);
        const brdi_scaled total = brdi_sum_total(&sum);
        assert_near(ldexp(total.value, total.exponent), fma(a, b, -(a * b)), 0);
    }
}

TEST(a_centre_one_bit_off_a_diagonal_is_on_the_right_side)
{
    /* From (x, y), the points (a, a) and (b, b) have the determinant (b - a) (y - x). With a third
     * point straight above the centre, the volume is that times its height. */
    rng random = {3};
    for (size_t trial = 0; trial < 6000; trial++) {
        double values[3];
        for (size_t which = 0; which < 3; which++) {
            values[which] = trial % 2 == 0 ? any_double(&random, 498) : rng_normal(&random);
        }
        const double a = values[0];
        const double b = values[1];
        const double x = values[2];
        const double y = trial % 3 == 0 ? x : nextafter(x, trial % 3 == 1 ? 1e300 : -1e300);
        const int expected = sign_of(b - a) * sign_of(y - x);
        const double centre[] = {x, y, a};
        const double in_plane[] = {a, a, b, b};
        const double in_space[] = {a, a, a, b, b, a, x, y, b};
        brdi_lattice_point lattice[4];
        brdi_offsets offsets = {centre, in_plane, 2, 2, lattice, 0};
        assert_int_equal(brdi_offsets_turn(&offsets, 0, 1), expected);
        offsets = (brdi_offsets){centre, in_space, 3, 3, lattice, 0};
        assert_int_equal(brdi_offsets_volume(&offsets, 0, 1, 2), expected * sign_of(b - a));
        double cross[2];
        brdi_offsets_cross(&offsets, 0, 1, 0, cross);
        assert_int_equal(sign_of(cross[0]), 0);
        assert_int_equal(sign_of(cross[1]), expected);
    }
}

TEST(the_lattice_agrees_with_the_wide_sums_on_a_grid_of_tenths)
{
    rng random = {4};
    size_t flat = 0;
    for (size_t trial = 0; trial < 20000; trial++) {
        double coords[12];
        for (size_t entry = 0; entry < COUNT_OF(coords); entry++) {
            coords[entry] = 0.1 * ((double)rng_below(&random, 5) - 1);
        }
        brdi_lattice_point lattice[4];
        brdi_offsets fast = {coords, coords + 3, 3, 3, lattice, 0};
        brdi_offsets wide = {coords, coords + 3, 3, 3, NULL, 0};
        const size_t first = trial % 2 == 0 ? 0 : 3; /* the origin */
        const int volume = brdi_offsets_volume(&wide, first, 1, 2);
        assert_int_equal(brdi_offsets_volume(&fast, first, 1, 2), volume);
        flat += volume == 0;

        double found[2];
        double expected[2];
        brdi_offsets_cross(&fast, first, 1, trial % 3, found);
        brdi_offsets_cross(&wide, first, 1, trial % 3, expected);
        assert_int_equal(sign_of(found[0]), sign_of(expected[0]));
        assert_int_equal(sign_of(found[1]), sign_of(expected[1]));
        assert_near(atan2(found[0], found[1]), atan2(expected[0], expected[1]), 0x1p-49);

        fast = (brdi_offsets){coords, coords + 2, 2, 2, lattice, 0};
        wide = (brdi_offsets){coords, coords + 2, 2, 2, NULL, 0};
        assert_int_equal(brdi_offsets_turn(&fast, 0, 1), brdi_offsets_turn(&wide, 0, 1));
    }
    assert_in_range(flat, 500, 10000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_sum_keeps_a_term_of_any_size_among_others_that_cancel),
        cmocka_unit_test(a_sum_recovers_the_rounding_of_a_product),
        cmocka_unit_test(a_centre_one_bit_off_a_diagonal_is_on_the_right_side),
        cmocka_unit_test(the_lattice_agrees_with_the_wide_sums_on_a_grid_of_tenths),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
