/* The shortcuts that the denoiser takes in a large cloud, against its full computation. */
#include "support/check.h"
#include "support/sites.h"

/* With one point fewer, no shortcut is taken. */
enum { FEWEST_LARGE = 1 << 17 };

/* Positive on one side of a boundary that winds through the unit square. */
static double winding_field(const site *s, size_t point)
{
    const double *at = s->coords + point * s->dim;
    return sin(9 * at[0] + sin(7 * at[1]));
}

/* The errors in the site's labels, in times those that the full computation leaves. */
static double cost_of_shortcuts(site *s)
{
    const double with_shortcuts = error_rate(s, s->labels);
    s->n--;
    denoise_site(NULL, s);
    return with_shortcuts / error_rate(s, s->labels);
}

TEST(the_coarse_look_does_not_miss_thin_roads)
{
    site s = banded_site(FEWEST_LARGE, 2, 1, 1);
    size_t road_points = 0;
    for (size_t point = 0; point < s.n; point++) {
        s.truth[point] = fabs(winding_field(&s, point)) < 0.05;
        road_points += (size_t)s.truth[point];
    }
    flip_readings(&s, 2, 0.1);
    assert_same_bits_everywhere(&s);
    size_t kept = 0;
    for (size_t point = 0; point < s.n; point++) {
        kept += s.truth[point] == 1 && s.labels[point] == 1;
    }
    assert_near((double)kept / (double)road_points, 1, 0.15);
    assert_near(error_rate(&s, s.labels), 0, 0.02);
    assert_near(s.noise_rate, 0.1, 0.02);
    site_free(&s);
}

/* The 16 readings of a group are too few to say on which side it lies. */
TEST(the_coarse_look_stays_clear_of_boundaries_under_heavy_flips)
{
    site s = banded_site(FEWEST_LARGE, 2, 1, 1);
    for (size_t point = 0; point < s.n; point++) {
        s.truth[point] = winding_field(&s, point) > 0;
    }
    flip_readings(&s, 2, 0.35);
    denoise_site(NULL, &s);
    assert_near(cost_of_shortcuts(&s), 1, 0.1);
    site_free(&s);
}

/* The sensors err only near the boundary, so the sweeps meet groups that were decided early. */
TEST(sensor_noise_is_removed_as_in_the_full_computation)
{
    site s = banded_site(FEWEST_LARGE, 2, 1, 1);
    for (size_t point = 0; point < s.n; point++) {
        s.truth[point] = winding_field(&s, point) > 0;
        s.readings[point] = winding_field(&s, point) + 0.2 * rng_normal(&s.random) > 0;
    }
    assert_same_bits_everywhere(&s);
    assert_near(error_rate(&s, s.labels) / error_rate(&s, s.readings), 0, 0.2);
    assert_near(cost_of_shortcuts(&s), 1, 0.1);
    site_free(&s);
}

static double count_doubted(const site *s)
{
    double count = 0;
    for (size_t point = 0; point < s->n; point++) {
        count += s->confidence[point] < 0.999;
    }
    return count;
}

/* Patches are outvoted by their neighbours, and those border on groups that were decided early. */
TEST(groups_that_are_decided_early_tell_their_neighbours)
{
    site s = banded_site(FEWEST_LARGE, 2, 2, 1);
    for (size_t point = 0; point < s.n; point++) {
        const double *at = s.coords + 2 * point;
        s.readings[point] ^= fmod(11 * at[0], 1) < 0.12 && fmod(11 * at[1], 1) < 0.12;
    }
    assert_near(error_at(&s, BRD_STRENGTH_SMOOTH) / error_rate(&s, s.readings), 0, 0.3);
    const double doubted = count_doubted(&s);
    s.n--;
    (void)error_at(&s, BRD_STRENGTH_SMOOTH);
    assert_near(doubted / count_doubted(&s), 1, 0.2);
    site_free(&s);
}

/* Plants stand a tenth of the points' spacing above the ground, so no group is of one class. */
TEST(an_early_exit_keeps_interleaved_classes_and_spares_no_flip)
{
    site s = banded_site(FEWEST_LARGE, 3, 1, 1);
    for (size_t point = 0; point < s.n; point++) {
        s.truth[point] = rng_unit(&s.random) < 0.5;
        s.coords[3 * point + 2] = 0.1 / sqrt(FEWEST_LARGE) * s.truth[point];
    }
    flip_readings(&s, 2, 0.02);
    denoise_site(NULL, &s);
    assert_near(error_rate(&s, s.labels) / error_rate(&s, s.readings), 0, 0.01);
    assert_near(s.noise_rate, 0.02, 0.005);
    site_free(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_coarse_look_does_not_miss_thin_roads),
        cmocka_unit_test(the_coarse_look_stays_clear_of_boundaries_under_heavy_flips),
        cmocka_unit_test(sensor_noise_is_removed_as_in_the_full_computation),
        cmocka_unit_test(groups_that_are_decided_early_tell_their_neighbours),
        cmocka_unit_test(an_early_exit_keeps_interleaved_classes_and_spares_no_flip),
    };
    return cmocka_run_group_tests_name("large clouds", tests, NULL, NULL);
}
