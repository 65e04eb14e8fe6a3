/* Saved reviewers, against the layout in docs/stability.md. */
#include <stdio.h>
#include <string.h>

#include "base/saved.h"
#include "support/reviews.h"

enum { N = 203, BUDGET_AT = 49, FLAG_AT = 73, NAMES_AT = 78, CANDIDATES_AT = 101, LOG_AT = 135 };

typedef struct saved {
    size_t size;
    uint8_t bytes[1024];
} saved;

/* The map that tests/data/format1_half.reviewer was saved over. */
static review_map format_1_map(void)
{
    review_map map = review_map_make(N, 2, 3, 5);
    for (size_t i = 0; i < N; i += 10) {
        map.readings[i] = 0;
    }
    return map;
}

static saved save(const brd_reviewer *reviewer)
{
    saved s = {.size = brd_reviewer_saved_size(reviewer)};
    assert_fails(brd_reviewer_save(reviewer, s.bytes, s.size - 1), BRD_ERR_ARGUMENT, "capacity");
    assert_ok(brd_reviewer_save(reviewer, s.bytes, sizeof s.bytes));
    return s;
}

static saved sample_file(void)
{
    saved s = {0};
    FILE *file = fopen("tests/data/format1_half.reviewer", "rb");
    assert_non_null(file);
    s.size = fread(s.bytes, 1, sizeof s.bytes, file);
    assert_int_equal(fclose(file), 0);
    return s;
}

TEST(the_sample_file_opens_with_all_that_it_holds)
{
    review_map map = format_1_map();
    brd_denoiser *denoiser = review_map_denoiser(NULL, &map);
    const saved s = sample_file();
    brd_reviewer *reviewer = NULL;
    assert_ok(brd_reviewer_load(NULL, denoiser, s.bytes, s.size, &reviewer));
    assert_int_equal(brd_reviewer_budget(reviewer), 8);
    assert_int_equal(brd_reviewer_audit_size(reviewer), 4);
    assert_int_equal(brd_reviewer_seed(reviewer), 77);
    assert_string_equal(brd_reviewer_class_name(reviewer, -4), "bog");
    assert_string_equal(brd_reviewer_class_name(reviewer, 2), "sand");
    size_t points[4];
    int32_t answers[4];
    brd_check_kind kinds[4];
    assert_ok(brd_reviewer_checks(reviewer, points, answers, kinds, 4));
    assert_memory_equal(points, ((size_t[]){7, 10, 20, 40}), sizeof points);
    assert_memory_equal(answers, ((int32_t[]){-4, 2, BRD_UNLABELED, 1}), sizeof answers);
    assert_memory_equal(
        kinds,
        ((brd_check_kind[]){BRD_CHECK_KNOWN, BRD_CHECK_CHOSEN, BRD_CHECK_CHOSEN, BRD_CHECK_AUDIT}),
        sizeof kinds);
    const saved again = save(reviewer);
    assert_memory_equal(&again, &s, sizeof s);
    size_t count = 0;
    assert_ok(brd_reviewer_ask(reviewer, points, 4, &count));
    assert_true(count == 4 && points[0] == 30);
    assert_true(points[1] % 2 == 0 && points[2] % 2 == 0 && points[3] % 2 == 0); /* candidates */
    brd_reviewer_free(reviewer);
    brd_denoiser_free(denoiser);
    review_map_free(&map);
}

TEST(a_review_that_is_saved_and_loaded_at_every_step_asks_the_same)
{
    review_map map = format_1_map();
    map.truth[0] = BRD_UNLABELED;
    brd_denoiser *denoiser = review_map_denoiser(NULL, &map);
    saved ends[2];
    for (size_t reloads = 0; reloads < 2; reloads++) {
        brd_reviewer *reviewer = review_map_reviewer(NULL, &map, 9);
        assert_ok(brd_reviewer_set_seed(reviewer, UINT64_MAX));
        assert_ok(brd_reviewer_set_audit_size(reviewer, 6));
        size_t points[3];
        for (size_t count = 1; count > 0;) {
            assert_ok(brd_reviewer_ask(reviewer, points, 3, &count));
            if (reloads) {
                const saved s = save(reviewer);
                brd_reviewer_free(reviewer);
                assert_ok(brd_reviewer_load(NULL, denoiser, s.bytes, s.size, &reviewer));
            }
            if (count > 0) {
                assert_ok(brd_reviewer_tell(reviewer, points[0], map.truth[points[0]]));
            }
        }
        ends[reloads] = save(reviewer);
        brd_reviewer_free(reviewer);
    }
    assert_memory_equal(&ends[0], &ends[1], sizeof ends[0]);
    brd_denoiser_free(denoiser);
    review_map_free(&map);
}

static void check_refused(const review_map *map, const saved *s, brd_status status,
                          const char *words)
{
    brd_denoiser *denoiser = review_map_denoiser(NULL, map);
    brd_reviewer *reviewer = NULL;
    assert_fails(brd_reviewer_load(NULL, denoiser, s->bytes, s->size, &reviewer), status, words);
    assert_null(reviewer);
    brd_denoiser_free(denoiser);
}

TEST(each_field_is_checked_whatever_the_checksum_says)
{
    static const struct {
        size_t at;
        uint8_t value;
        const char *words;
    } CHANGES[] = {{BUDGET_AT, 1, "for its budget"},    {BUDGET_AT + 8, 0, "for its audit"},
                   {FLAG_AT, 2, "candidates flag"},     {FLAG_AT + 2, 1, "count of names"},
                   {NAMES_AT + 3, 1, "named class"},    {NAMES_AT + 4, 0, "name length"},
                   {NAMES_AT + 8, 0, "byte in a name"}, {CANDIDATES_AT + 25, 8, "candidate: 203"},
                   {LOG_AT - 8, 204, "entry count"},    {LOG_AT - 8, 4, "after its last field"},
                   {LOG_AT, N, "point: 203"},           {LOG_AT, 10, "repeat of a point"},
                   {LOG_AT + 8, 3, "kind of check"},    {LOG_AT + 28, 2, "kind of check"},
                   {LOG_AT + 9, 1, "pending flag"}};
    review_map map = format_1_map();
    for (size_t i = 0; i < COUNT_OF(CHANGES); i++) {
        saved s = sample_file();
        s.bytes[CHANGES[i].at] = CHANGES[i].value;
        check_refused(&map, &s, BRD_ERR_FORMAT, "checksum");
        brdi_save_end(&(brdi_encoder){s.bytes, s.size - 4});
        check_refused(&map, &s, BRD_ERR_FORMAT, CHANGES[i].words);
    }
    review_map_free(&map);
}

TEST(other_bytes_points_and_readings_are_refused)
{
    review_map map = format_1_map();
    saved s = sample_file();
    brd_model *model = NULL;
    assert_fails(brd_model_load(NULL, s.bytes, s.size, &model), BRD_ERR_FORMAT, "saved reviewer");
    map.readings[1]++;
    check_refused(&map, &s, BRD_ERR_ARGUMENT, "other readings");
    map.coords[0] = 2;
    check_refused(&map, &s, BRD_ERR_ARGUMENT, "reviewer was saved over another cloud");
    s.size--;
    check_refused(&map, &s, BRD_ERR_FORMAT, "cut short");
    review_map_free(&map);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_sample_file_opens_with_all_that_it_holds),
        cmocka_unit_test(a_review_that_is_saved_and_loaded_at_every_step_asks_the_same),
        cmocka_unit_test(each_field_is_checked_whatever_the_checksum_says),
        cmocka_unit_test(other_bytes_points_and_readings_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
