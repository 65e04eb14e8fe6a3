/* One model for a map that is denoised window by window. */
#include "support/check.h"
#include "support/sites.h"

#include <stdlib.h>
#include <string.h>

/* Rows or columns from `first` up to `end`. */
typedef struct span {
    size_t first;
    size_t end;
} span;

static span widened(span own, size_t halo, size_t limit)
{
    return (span){own.first > halo ? own.first - halo : 0,
                  own.end + halo < limit ? own.end + halo : limit};
}

static bool holds(span range, size_t line)
{
    return line >= range.first && line < range.end;
}

/* A part of a grid, with so many cells of halo on each side. `cells` lists its places in the site.
 */
static brd_denoiser *window_of(const site *s, span own_rows, span own_columns, size_t reach,
                               size_t *cells)
{
    const span rows = widened(own_rows, reach, s->n / s->columns);
    const span columns = widened(own_columns, reach, s->columns);
    site part = {.columns = columns.end - columns.first,
                 .readings = must_calloc(s->n, sizeof *s->readings)};
    bool *halo = must_calloc(s->n, sizeof *halo);
    for (size_t row = rows.first; row < rows.end; row++) {
        for (size_t column = columns.first; column < columns.end; column++, part.n++) {
            part.readings[part.n] = s->readings[row * s->columns + column];
            halo[part.n] = !holds(own_rows, row) || !holds(own_columns, column);
            cells[part.n] = halo[part.n] ? SIZE_MAX : row * s->columns + column;
        }
    }
    brd_denoiser *window = site_denoiser(NULL, &part);
    assert_ok(brd_denoiser_set_halo(window, halo, part.n));
    assert_ok(brd_denoiser_set_origin(window, rows.first, columns.first));
    free(halo);
    free(part.readings);
    return window;
}

/* From the two halves of a grid, the lower first. */
static brd_noise_model *model_of(const site *s)
{
    const size_t rows = s->n / s->columns;
    size_t *cells = must_calloc(s->n, sizeof *cells);
    brd_noise_model *model = NULL;
    assert_ok(brd_noise_model_create(NULL, s->n, &model));
    for (size_t half = 2; half-- > 0;) {
        const span own = {half * rows / 2, (half + 1) * rows / 2};
        brd_denoiser *window = window_of(s, own, (span){0, s->columns}, 5, cells);
        assert_ok(brd_noise_model_add(model, window));
        brd_denoiser_free(window);
    }
    assert_ok(brd_noise_model_fit(model));
    free(cells);
    return model;
}

static void denoise_by_windows(site *s, const brd_noise_model *model, size_t side)
{
    size_t *cells = must_calloc(s->n, sizeof *cells);
    site part = banded_site(s->n, 1, 1, 0);
    for (size_t row = 0; row < s->n / s->columns; row += side) {
        for (size_t column = 0; column < s->columns; column += side) {
            brd_denoiser *window =
                window_of(s, (span){row, row + side}, (span){column, column + side},
                          brd_noise_model_halo(model), cells);
            assert_ok(brd_denoiser_set_model(window, model));
            assert_ok(brd_denoiser_run(window));
            part.n = brd_denoiser_point_count(window);
            take_results(window, &part);
            for (size_t i = 0; i < part.n; i++) {
                if (cells[i] != SIZE_MAX) {
                    s->labels[cells[i]] = part.labels[i];
                    s->confidence[cells[i]] = part.confidence[i];
                }
                assert_true(cells[i] != SIZE_MAX || part.confidence[i] == 0);
            }
            brd_denoiser_free(window);
        }
    }
    site_free(&part);
    free(cells);
}

static void assert_windows_do_not_show(site *s, size_t side, double most_error)
{
    brd_noise_model *model = model_of(s);
    denoise_by_windows(s, model, s->n);
    assert_near(error_rate(s, s->labels), 0, most_error);
    site other = *s;
    other.labels = must_calloc(s->n, sizeof *s->labels);
    other.confidence = must_calloc(s->n, sizeof *s->confidence);
    denoise_by_windows(&other, model, side);
    assert_memory_equal(other.labels, s->labels, s->n * sizeof *s->labels);
    assert_memory_equal(other.confidence, s->confidence, s->n * sizeof *s->confidence);
    free(other.labels);
    free(other.confidence);
    brd_noise_model_free(model);
    site_free(s);
}

TEST(no_bit_of_a_grid_depends_on_the_windows)
{
    for (int32_t classes = 3; classes <= 30; classes += 27) {
        site s = grid_site(131, 117, 1);
        flip_readings(&s, classes, 0.2);
        for (size_t point = 0; point < s.n; point += 37) {
            s.readings[point] = BRD_UNLABELED;
        }
        assert_windows_do_not_show(&s, 53, 0.02);
    }
}

/* A window of one block has no block before it whose estimates it could repeat. */
TEST(blocks_that_see_one_class_get_the_same_bits_in_a_run_as_alone)
{
    site s = grid_site(140, 140, 1);
    for (size_t point = 0; point < s.n; point++) {
        s.truth[point] = s.readings[point] = point % 140 + point / 140 / 3 < 90;
    }
    s.readings[30 * 140 + 41] = 0;
    s.readings[100 * 140 + 103] = BRD_UNLABELED;
    assert_windows_do_not_show(&s, 4, 0.001);
}

/* Resampled to cells `factor` times narrower, and then cropped by a row and two columns. */
static site enlarged(const site *small, double factor)
{
    const size_t side = (size_t)((double)small->columns * factor) - 2;
    site s = grid_site(side, side, 1);
    for (size_t point = 0; point < s.n; point++) {
        const size_t row = (size_t)((s.coords[2 * point + 1] + 1.25) / factor);
        const size_t column = (size_t)((s.coords[2 * point] + 2.25) / factor);
        s.readings[point] = small->readings[row * small->columns + column];
        s.truth[point] = small->truth[row * small->columns + column];
    }
    return s;
}

TEST(an_enlarged_grid_is_cleaned_as_at_its_own_size)
{
    site small = grid_site(100, 100, 1);
    flip_readings(&small, 3, 0.12);
    const double most_error = 2 * error_at(&small, BRD_STRENGTH_AUTO);
    assert_near(most_error, 0, 0.015);
    const double factors[] = {1.5, 2, 3};
    for (size_t i = 0; i < COUNT_OF(factors); i++) {
        site s = enlarged(&small, factors[i]);
        assert_near(error_at(&s, BRD_STRENGTH_AUTO), 0, most_error);
        if (i == 0) {
            assert_windows_do_not_show(&s, 53, most_error);
        } else {
            site_free(&s);
        }
    }
    site_free(&small);
}

TEST(a_model_of_one_window_gives_what_a_plain_run_does)
{
    site sites[] = {grid_site(60, 70, 1), banded_site(3000, 3, 3, 1)};
    for (site *s = sites; s < sites + COUNT_OF(sites); s++) {
        flip_readings(s, 3, 0.2);
        denoise_site(NULL, s);
        brd_denoiser *denoiser = site_denoiser(NULL, s);
        brd_noise_model *model = NULL;
        assert_ok(brd_noise_model_create(NULL, s->n, &model));
        assert_ok(brd_noise_model_add(model, denoiser));
        assert_ok(brd_noise_model_fit(model));
        assert_ok(brd_denoiser_set_model(denoiser, model));
        assert_int_equal(brd_noise_model_halo(model), s->columns > 0 ? 39 : 4096);
        brd_noise_model_free(model);
        assert_ok(brd_denoiser_run(denoiser));
        assert_ok(brd_denoiser_labels(denoiser, s->readings, s->n));
        assert_memory_equal(s->readings, s->labels, s->n * sizeof *s->labels);
        brd_denoiser_free(denoiser);
        site_free(s);
    }
}

TEST(a_class_that_the_model_has_not_seen_is_left_alone)
{
    site s = grid_site(60, 70, 1);
    flip_readings(&s, 3, 0.1);
    brd_noise_model *model = model_of(&s);
    s.readings[500] = 9;
    denoise_by_windows(&s, model, s.n);
    assert_int_equal(s.labels[500], 9);
    assert_near(s.confidence[500], 0, 0);
    assert_near(error_rate(&s, s.labels), 0, 0.02);
    brd_noise_model_free(model);
    site_free(&s);
}

TEST(a_cell_far_from_every_voter_stays_unlabelled)
{
    site s = grid_site(40, 200, 1);
    for (size_t point = 0; point < s.n; point++) {
        s.readings[point] = point % s.columns < 100 ? s.truth[point] : BRD_UNLABELED;
    }
    denoise_site(NULL, &s);
    assert_int_equal(s.labels[20 * s.columns + 100], s.truth[20 * s.columns + 99]);
    assert_int_equal(s.labels[20 * s.columns + 150], BRD_UNLABELED);
    site_free(&s);
}

TEST(a_cell_far_from_every_voter_keeps_its_reading)
{
    site s = grid_site(60, 300, 1);
    flip_readings(&s, 3, 0.1);
    for (size_t point = 0; point < s.n; point++) {
        s.readings[point] = point % s.columns < 100 ? s.readings[point] : BRD_UNLABELED;
    }
    const size_t islands[] = {30 * 300 + 150, 30 * 300 + 210, 30 * 300 + 270};
    for (int32_t c = 0; c < 3; c++) {
        s.readings[islands[c]] = c;
    }
    for (brd_strength strength = BRD_STRENGTH_AUTO; strength <= BRD_STRENGTH_SMOOTH; strength++) {
        (void)error_at(&s, strength);
        for (int32_t c = 0; c < 3; c++) {
            assert_int_equal(s.labels[islands[c]], c);
        }
    }
    site_free(&s);
}

TEST(a_muted_cell_of_an_enlarged_grid_takes_the_class_that_it_repeats)
{
    site small = grid_site(60, 60, 1);
    flip_readings(&small, 3, 0.1);
    site s = enlarged(&small, 2);
    bool *muted = must_calloc(s.n, sizeof *muted);
    for (size_t point = 0; point < s.n; point += 31) {
        muted[point] = true;
        s.readings[point] = (s.truth[point] + 1) % 3;
    }
    brd_denoiser *denoiser = site_denoiser(NULL, &s);
    assert_ok(brd_denoiser_set_muted(denoiser, muted, s.n));
    assert_ok(brd_denoiser_run(denoiser));
    take_results(denoiser, &s);
    assert_near(error_rate(&s, s.labels), 0, 0.02); /* 1 in 31 is muted and wrong */
    brd_denoiser_free(denoiser);
    free(muted);
    site_free(&small);
    site_free(&s);
}

TEST(muted_cells_sway_nobody_and_may_change)
{
    site alone = grid_site(60, 70, 1);
    site s = grid_site(60, 70, 1);
    flip_readings(&alone, 3, 0.1);
    bool muted[60 * 70] = {0};
    for (size_t point = 0; point < s.n; point++) {
        muted[point] = point % 3 == 0;
        s.readings[point] = muted[point] ? 0 : alone.readings[point];
        alone.readings[point] = muted[point] ? BRD_UNLABELED : alone.readings[point];
    }
    denoise_site(NULL, &alone);
    brd_denoiser *denoiser = site_denoiser(NULL, &s);
    assert_ok(brd_denoiser_set_muted(denoiser, muted, s.n));
    assert_ok(brd_denoiser_run(denoiser));
    take_results(denoiser, &s);
    for (size_t point = 0; point < s.n; point++) {
        assert_true(muted[point] || s.confidence[point] == alone.confidence[point]);
    }
    assert_near(error_rate(&s, s.labels), 0, 0.1);
    brd_denoiser_free(denoiser);
    site_free(&alone);
    site_free(&s);
}

/* The halves have other classes, and rank the shared one differently. */
TEST(windows_may_bring_their_classes_in_any_order)
{
    site s = grid_site(120, 90, 1);
    for (size_t point = 0; point < s.n; point++) {
        const bool is_upper = point < s.n / 2;
        const int32_t own = is_upper ? 5 : 9;
        const bool is_shared = point % s.columns < (is_upper ? 20U : 60U);
        s.truth[point] = is_shared ? 7 : own;
        s.readings[point] = is_shared != (rng_unit(&s.random) < 0.15) ? 7 : own;
    }
    assert_windows_do_not_show(&s, 53, 0.02);
}

TEST(a_model_of_nothing_changes_nothing)
{
    site s = grid_site(30, 30, 1);
    flip_readings(&s, 3, 0.1);
    brd_noise_model *model = NULL;
    assert_ok(brd_noise_model_create(NULL, 1, &model));
    assert_ok(brd_noise_model_fit(model));
    denoise_by_windows(&s, model, s.n);
    assert_memory_equal(s.labels, s.readings, s.n * sizeof *s.labels);
    brd_noise_model_free(model);
    site_free(&s);
}

TEST(calls_out_of_order_and_other_clouds_are_refused)
{
    site cells = grid_site(20, 20, 1);
    site scattered = banded_site(400, 2, 200, 1);
    brd_denoiser *grid = site_denoiser(NULL, &cells);
    brd_denoiser *points = site_denoiser(NULL, &scattered);
    brd_noise_model *model = NULL;
    assert_fails(brd_noise_model_create(NULL, 0, &model), BRD_ERR_ARGUMENT, "point_count is 0");
    assert_ok(brd_noise_model_create(NULL, 800, &model));
    assert_ok(brd_noise_model_add(model, points));
    assert_fails(brd_noise_model_add(model, grid), BRD_ERR_ARGUMENT, "points in 2 dimensions");
    assert_fails(brd_denoiser_set_model(points, model), BRD_ERR_STATE, "not been fitted");
    assert_int_equal(brd_noise_model_halo(model), 0);
    brd_denoiser_free(points);
    for (size_t point = 0; point < scattered.n; point++) {
        scattered.readings[point] += 200;
    }
    points = site_denoiser(NULL, &scattered);
    assert_fails(brd_noise_model_add(model, points), BRD_ERR_LIMIT, "256 classes");
    assert_ok(brd_noise_model_fit(model));
    assert_fails(brd_noise_model_fit(model), BRD_ERR_STATE, "already");
    assert_fails(brd_noise_model_add(model, points), BRD_ERR_STATE, "already");
    assert_fails(brd_denoiser_set_model(grid, model), BRD_ERR_ARGUMENT, "points in 2 dimensions");
    assert_fails(brd_denoiser_set_origin(points, 0, 0), BRD_ERR_ARGUMENT, "only a grid");
    assert_fails(brd_denoiser_set_origin(grid, UINT64_MAX, 0), BRD_ERR_LIMIT, "origin");
    assert_fails(brd_denoiser_set_halo(grid, (bool[]){true}, 1), BRD_ERR_ARGUMENT, "halo");
    brd_noise_model_free(model);
    brd_denoiser_free(points);
    brd_denoiser_free(grid);
    site_free(&scattered);
    site_free(&cells);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_bit_of_a_grid_depends_on_the_windows),
        cmocka_unit_test(blocks_that_see_one_class_get_the_same_bits_in_a_run_as_alone),
        cmocka_unit_test(an_enlarged_grid_is_cleaned_as_at_its_own_size),
        cmocka_unit_test(a_model_of_one_window_gives_what_a_plain_run_does),
        cmocka_unit_test(a_class_that_the_model_has_not_seen_is_left_alone),
        cmocka_unit_test(a_cell_far_from_every_voter_stays_unlabelled),
        cmocka_unit_test(a_cell_far_from_every_voter_keeps_its_reading),
        cmocka_unit_test(a_muted_cell_of_an_enlarged_grid_takes_the_class_that_it_repeats),
        cmocka_unit_test(muted_cells_sway_nobody_and_may_change),
        cmocka_unit_test(windows_may_bring_their_classes_in_any_order),
        cmocka_unit_test(a_model_of_nothing_changes_nothing),
        cmocka_unit_test(calls_out_of_order_and_other_clouds_are_refused),
    };
    return cmocka_run_group_tests_name("noise model", tests, NULL, NULL);
}
