/* True detail survives the default denoiser, and the noise beside it goes. */
#include "support/check.h"
#include "support/sites.h"

#include <math.h>
#include <string.h>

enum { SIDE = 140, LINE = 3 };

/* Draws winding lines one cell wide into the truth and the readings, and marks them in `on_line`.
 */
static void draw_lines(site *s, size_t count, size_t length, double bend, int32_t label,
                       bool *on_line)
{
    for (size_t line = 0; line < count; line++) {
        double x = SIDE * (100 + rng_unit(&s->random));
        double y = SIDE * (100 + rng_unit(&s->random));
        double heading = 2 * M_PI * rng_unit(&s->random);
        for (size_t step = 0; step < length; step++) {
            const size_t point = (size_t)y % SIDE * SIDE + (size_t)x % SIDE;
            s->truth[point] = s->readings[point] = label;
            on_line[point] = true;
            heading += bend * rng_normal(&s->random);
            const double longer = fmax(fabs(cos(heading)), fabs(sin(heading)));
            x += cos(heading) / longer;
            y += sin(heading) / longer;
        }
    }
}

/* The share of the marked points whose label is right. */
static double found(const site *s, const bool *marks)
{
    double right = 0;
    double all = 0;
    for (size_t point = 0; point < s->n; point++) {
        all += marks[point];
        right += marks[point] && s->labels[point] == s->truth[point];
    }
    return right / all;
}

/* As a grid, and then as points. */
static void assert_keeps_lines(site *s, const bool *on_line, double most_error, double least_found)
{
    for (int turn = 0; turn < 2; turn++) {
        s->columns = turn == 0 ? SIDE : 0;
        assert_near(error_at(s, BRD_STRENGTH_AUTO), 0, most_error);
        assert_near(found(s, on_line), 1, 1 - least_found);
    }
}

TEST(short_streams_stay_with_and_without_flips)
{
    bool on_line[SIDE * SIDE] = {0};
    site s = grid_site(SIDE, SIDE, 1);
    draw_lines(&s, 90, 9, 0.5, LINE, on_line);
    assert_keeps_lines(&s, on_line, 0.001, 0.99);
    flip_readings(&s, 4, 0.08);
    assert_keeps_lines(&s, on_line, 0.02, 0.85);
    site_free(&s);
}

TEST(roads_stay_while_the_speckle_beside_them_goes)
{
    bool on_line[SIDE * SIDE] = {0};
    site s = grid_site(SIDE, SIDE, 2);
    for (size_t speck = 0; speck < s.n / 45; speck++) {
        const size_t corner = rng_below(&s.random, s.n - SIDE - 1);
        for (size_t i = 0; i < 4; i++) {
            const size_t point = corner + i / 2 * SIDE + i % 2;
            s.readings[point] = (s.truth[point] + (rng_unit(&s.random) < 0.75)) % 3;
        }
    }
    draw_lines(&s, 6, SIDE, 0.02, LINE, on_line);
    assert_true(error_rate(&s, s.readings) > 0.055);
    assert_keeps_lines(&s, on_line, 0.02, 0.98);
    site_free(&s);
}

TEST(the_noise_rate_does_not_depend_on_being_cautious)
{
    site s = grid_site(SIDE, SIDE, 2);
    for (size_t speck = 0; speck < s.n / 30; speck++) {
        const size_t point = rng_below(&s.random, s.n - 1);
        s.readings[point] = s.readings[point + 1] = (s.truth[point] + 1) % 3;
    }
    const double usual_error = error_at(&s, BRD_STRENGTH_AUTO);
    const double usual_rate = s.noise_rate;
    assert_near(usual_rate, error_rate(&s, s.readings), 0.02);
    assert_true(error_at(&s, BRD_STRENGTH_CAUTIOUS) > usual_error);
    assert_near(s.noise_rate, usual_rate, 0);
    site_free(&s);
}

TEST(rivers_stay_though_their_class_has_lakes_too)
{
    bool on_line[SIDE * SIDE] = {0};
    site s = grid_site(SIDE, SIDE, 3);
    draw_lines(&s, 3, SIDE, 0.1, 0, on_line);
    flip_readings(&s, 3, 0.02);
    assert_keeps_lines(&s, on_line, 0.008, 0.85);
    (void)error_at(&s, BRD_STRENGTH_SMOOTH);
    assert_near(found(&s, on_line), 0, 0.6);
    site_free(&s);
}

/* The sample holds little of the one road, and the shortcuts must not pass it by. */
TEST(a_lone_road_stays_in_a_large_cloud)
{
    enum { WIDE = 400 };
    static bool on_line[WIDE * WIDE];
    site s = grid_site(WIDE, WIDE, 1);
    s.columns = 0;
    for (size_t point = 0; point < s.n; point++) {
        on_line[point] = point / WIDE == 100 + point % WIDE / 3;
        s.truth[point] = on_line[point] ? LINE : point % WIDE < WIDE / 2;
    }
    flip_readings(&s, 4, 0.05);
    assert_near(error_at(&s, BRD_STRENGTH_AUTO), 0, 0.003);
    assert_near(found(&s, on_line), 1, 0.2);
    site_free(&s);
}

/* One flip in fifty is in a clump of four or more by chance, and must not pass for detail. */
TEST(flips_that_touch_by_chance_go)
{
    site s = banded_site(150000, 2, 6, 1);
    flip_readings(&s, 6, 0.15);
    assert_near(error_at(&s, BRD_STRENGTH_AUTO), 0, 0.15 / 80);
    site_free(&s);
}

TEST(houses_scattered_in_a_wood_stay)
{
    bool houses[SIDE * SIDE] = {0};
    site s = grid_site(SIDE, SIDE, 4);
    for (size_t point = 0; point < s.n; point++) {
        houses[point] = s.truth[point] == 0 && rng_unit(&s.random) < 0.08;
        s.truth[point] = s.readings[point] = houses[point] ? LINE : s.truth[point];
    }
    assert_keeps_lines(&s, houses, 0.003, 0.9);
    site_free(&s);
}

TEST(kept_readings_that_disagree_with_their_neighbours_lead_the_suspects)
{
    bool on_line[SIDE * SIDE] = {0};
    size_t points[100];
    size_t count = 0;
    site s = grid_site(SIDE, SIDE, 1);
    memset(s.readings, 0, s.n * sizeof *s.readings);
    for (size_t point = 0; point < s.n / 2; point++) {
        s.readings[point] = 1;
    }
    draw_lines(&s, 3, SIDE, 0.02, LINE, on_line);
    brd_denoiser *denoiser = site_denoiser(NULL, &s);
    assert_ok(brd_denoiser_run(denoiser));
    assert_ok(brd_denoiser_suspects(denoiser, points, NULL, COUNT_OF(points), &count));
    size_t on_lines = 0;
    for (size_t i = 0; i < count; i++) {
        on_lines += on_line[points[i]];
    }
    assert_in_range(on_lines, 90, 100);
    brd_denoiser_free(denoiser);
    site_free(&s);
}

/* A filter has marked a third of the ground. A lake gives the map its regions. */
TEST(thinned_ground_stays_whichever_axis_is_the_height)
{
    enum { N = 9000 };
    for (size_t up = 0; up < 3; up++) {
        bool marked[N] = {0};
        site s = banded_site(N, 3, 1, 1);
        for (size_t point = 0; point < N; point++) {
            double *at = s.coords + 3 * point;
            const double x = at[(up + 1) % 3];
            const bool is_lake = hypot(x - 0.3, at[(up + 2) % 3] - 0.7) < 0.14;
            const double height = fmax(at[up] - 0.35, 0) / 4;
            at[up] = is_lake ? 0 : height + 0.1 * x;
            marked[point] = !is_lake && height == 0 && rng_below(&s.random, 3) == 0;
            s.truth[point] = s.readings[point] = is_lake ? 2 : marked[point];
        }
        denoise_site(NULL, &s);
        assert_near(found(&s, marked), 1, 0.05);
        site_free(&s);
    }
}

static bool holds_back(const site *s, brd_strength strength)
{
    brd_denoiser *denoiser = site_denoiser(NULL, s);
    assert_ok(brd_denoiser_set_strength(denoiser, strength));
    assert_ok(brd_denoiser_run(denoiser));
    const bool held_back = brd_denoiser_held_back(denoiser);
    brd_denoiser_free(denoiser);
    return held_back;
}

TEST(it_says_so_when_it_holds_back_on_a_finely_divided_map)
{
    bool on_line[SIDE * SIDE] = {0};
    site s = grid_site(SIDE, SIDE, 5);
    flip_readings(&s, 3, 0.1);
    assert_false(holds_back(&s, BRD_STRENGTH_AUTO));
    memcpy(s.readings, s.truth, s.n * sizeof *s.truth);
    draw_lines(&s, 200, 10, 0.5, LINE, on_line);
    assert_true(holds_back(&s, BRD_STRENGTH_AUTO));
    assert_false(holds_back(&s, BRD_STRENGTH_SMOOTH));
    site_free(&s);
}

TEST(a_grid_gives_the_same_bits_everywhere_and_about_the_errors_of_its_points)
{
    site s = grid_site(200, 200, 6);
    flip_readings(&s, 3, 0.25);
    assert_same_bits_everywhere(&s);
    const double on_grid = error_rate(&s, s.labels);
    s.columns = 0;
    assert_near(on_grid / error_at(&s, BRD_STRENGTH_AUTO), 0, 1.03);
    site_free(&s);
}

/* Made with integers alone, so that it is the same on every machine. */
static uint64_t hash_of_result(size_t dim, size_t columns)
{
    site s = banded_site(4000, dim, 3, 7);
    s.columns = columns;
    for (size_t point = 0; columns > 0 && point < s.n; point++) {
        s.truth[point] = (int32_t)((point % columns + point / columns) / 40 % 3);
    }
    flip_readings(&s, 3, 0.1);
    for (size_t point = 1; point < s.n; point += 9) {
        s.readings[point] = s.truth[point] == 0 ? s.readings[point - 1] : s.readings[point];
    }
    denoise_site(NULL, &s);
    uint64_t hash = 0;
    for (size_t point = 0; point < s.n; point++) {
        hash =
            (hash * 31 + (uint64_t)s.labels[point]) * 31 + (uint64_t)(s.confidence[point] * 0x1p24);
    }
    site_free(&s);
    return hash;
}

/* These are no truth. They make sure that a change of the results is noticed, and meant: after one,
 * run `make quality` and write in the new values. */
TEST(the_results_have_not_changed)
{
    assert_int_equal(hash_of_result(2, 0), UINT64_C(0x850e380a95c238f8));
    assert_int_equal(hash_of_result(3, 0), UINT64_C(0xbd28b427ce886bea));
    assert_int_equal(hash_of_result(2, 80), UINT64_C(0xe79078733e08bccf));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(short_streams_stay_with_and_without_flips),
        cmocka_unit_test(roads_stay_while_the_speckle_beside_them_goes),
        cmocka_unit_test(the_noise_rate_does_not_depend_on_being_cautious),
        cmocka_unit_test(rivers_stay_though_their_class_has_lakes_too),
        cmocka_unit_test(a_lone_road_stays_in_a_large_cloud),
        cmocka_unit_test(flips_that_touch_by_chance_go),
        cmocka_unit_test(houses_scattered_in_a_wood_stay),
        cmocka_unit_test(kept_readings_that_disagree_with_their_neighbours_lead_the_suspects),
        cmocka_unit_test(thinned_ground_stays_whichever_axis_is_the_height),
        cmocka_unit_test(it_says_so_when_it_holds_back_on_a_finely_divided_map),
        cmocka_unit_test(a_grid_gives_the_same_bits_everywhere_and_about_the_errors_of_its_points),
        cmocka_unit_test(the_results_have_not_changed),
    };
    return cmocka_run_group_tests_name("true detail", tests, NULL, NULL);
}
