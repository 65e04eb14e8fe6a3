/* Saved models and learners, against the layout in docs/stability.md. */
#include "support/lessons.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct saved {
    size_t size;
    uint8_t bytes[2048];
} saved;

/* Where the body starts when the classes are named "dry" and "wet". */
enum { BODY = 42 };

/* The points that the files in tests/data were learned on. */
static lesson format_1_lesson(void)
{
    return lesson_create(200, 2, 0.5, 1);
}

static brd_cloud *cloud_of(const lesson *l)
{
    brd_cloud *cloud = NULL;
    assert_ok(brd_cloud_create(NULL, l->coords, l->n, l->dim, &cloud));
    return cloud;
}

static saved read_saved(const char *path)
{
    saved s = {0};
    FILE *file = fopen(path, "rb");
    assert_non_null(file);
    s.size = fread(s.bytes, 1, sizeof s.bytes, file);
    assert_int_equal(fclose(file), 0);
    return s;
}

static saved save_learner(const brd_learner *learner)
{
    saved s = {.size = brd_learner_saved_size(learner)};
    assert_fails(brd_learner_save(learner, s.bytes, s.size - 1), BRD_ERR_ARGUMENT, "capacity");
    assert_ok(brd_learner_save(learner, s.bytes, sizeof s.bytes));
    return s;
}

static void put(saved *s, size_t at, size_t bytes, uint64_t value)
{
    for (size_t i = 0; i < bytes; i++) {
        s->bytes[at + i] = (uint8_t)(value >> (8 * i));
    }
}

static double double_at(const saved *s, size_t at)
{
    uint64_t bits = 0;
    for (size_t i = 0; i < 8; i++) {
        bits |= (uint64_t)s->bytes[at + i] << (8 * i);
    }
    double value = 0;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static void repair(saved *s)
{
    put(s, 12, 8, s->size);
    uint32_t crc = UINT32_MAX;
    for (size_t bit = 0; bit < 8 * (s->size - 4); bit++) {
        const uint32_t carry = (crc ^ (uint32_t)(s->bytes[bit / 8] >> (bit % 8))) & 1;
        crc = (crc >> 1) ^ (carry * 0xedb88320U);
    }
    put(s, s->size - 4, 4, ~crc);
}

/* Loads a learner, or without a cloud a model, from a block of exactly that size, and uses it. */
static brd_status load_and_use(const saved *s, const brd_cloud *cloud)
{
    uint8_t *bytes = must_calloc(s->size + 1, 1);
    memcpy(bytes + 1, s->bytes, s->size);
    brd_learner *learner = NULL;
    brd_model *model = NULL;
    const brd_status status = cloud != NULL
                                  ? brd_learner_load(NULL, cloud, bytes + 1, s->size, &learner)
                                  : brd_model_load(NULL, bytes + 1, s->size, &model);
    free(bytes);
    assert_true((status == BRD_OK) == (learner != NULL || model != NULL));
    if (learner != NULL) {
        size_t points[6];
        size_t count = 0;
        assert_ok(brd_learner_ask(learner, points, 6, &count));
        for (size_t i = 0; i < count; i++) {
            assert_ok(brd_learner_tell(learner, points[i], brd_learner_positive_class(learner)));
        }
        assert_ok(brd_learner_model(learner, &model));
    }
    if (model != NULL) {
        const double x[2] = {0.5, -BRD_MAX_COORDINATE};
        double score = NAN;
        assert_ok(brd_model_scores(model, x, 1, 2, &score));
        assert_true(isfinite(score));
    }
    brd_learner_free(learner);
    brd_model_free(model);
    return status;
}

static const char *const FILES[3] = {"tests/data/format1_linear.model",
                                     "tests/data/format1_kernel.model",
                                     "tests/data/format1_half.learner"};

TEST(a_resumed_learner_asks_the_same_and_gives_the_same_model)
{
    lesson l = lesson_create(600, 2, 0.4, 2);
    brd_cloud *cloud = cloud_of(&l);
    const size_t breaks[][2] = {{0, 30}, {12, 30}, {30, 30}, {97, 120}};
    for (unsigned variant = 0; variant < LEARNER_VARIANTS; variant++) {
        for (size_t i = 0; i < COUNT_OF(breaks); i++) {
            brd_learner *learner = lesson_learner(NULL, &l, breaks[i][1], variant);
            assert_ok(brd_learner_set_seed(learner, 5));
            lesson_teach(&l, learner, breaks[i][0]);
            size_t points[3];
            size_t count = 0;
            if (i % 2 == 1) {
                assert_ok(brd_learner_ask(learner, points, 3, &count));
                assert_ok(brd_learner_tell(learner, points[count - 1], BRD_UNLABELED));
            }
            const saved s = save_learner(learner);
            brd_learner *resumed = NULL;
            assert_ok(brd_learner_load(NULL, cloud, s.bytes, s.size, &resumed));
            assert_ok(brd_learner_run(learner, lesson_oracle, &l));
            assert_ok(brd_learner_run(resumed, lesson_oracle, &l));
            assert_same_learning(learner, resumed);
            brd_learner_free(learner);
            brd_learner_free(resumed);
        }
    }
    brd_cloud_free(cloud);
    lesson_free(&l);
}

TEST(models_of_format_1_open_and_score_as_documented)
{
    const double x[2] = {0.25, -0.125};
    for (size_t kernel = 0; kernel < 2; kernel++) {
        const saved s = read_saved(FILES[kernel]);
        brd_model *model = NULL;
        assert_ok(brd_model_load(NULL, s.bytes, s.size, &model));
        assert_int_equal(brd_model_kernel(model), kernel);
        assert_string_equal(brd_model_class_name(model, -1), "dry");
        assert_string_equal(brd_model_class_name(model, 1), "wet");
        const size_t count = s.bytes[BODY + 6];
        const double bandwidth = double_at(&s, BODY + 10);
        double expected = double_at(&s, BODY + 18);
        for (size_t i = 0; i < count; i++) {
            const size_t centre = BODY + 26 + 8 * count + 16 * i;
            const double distance =
                hypot(x[0] - double_at(&s, centre), x[1] - double_at(&s, centre + 8));
            expected += double_at(&s, BODY + 26 + 8 * i) *
                        (kernel == 0 ? x[i % 2] : exp(-pow(distance / bandwidth, 2) / 2));
        }
        double score = 0;
        assert_ok(brd_model_scores(model, x, 1, 2, &score));
        assert_near(score, expected, 1e-9);
        saved again = {.size = brd_model_saved_size(model)};
        assert_ok(brd_model_save(model, again.bytes, again.size));
        assert_memory_equal(again.bytes, s.bytes, sizeof s.bytes);
        brd_model_free(model);
    }
}

TEST(a_learner_of_format_1_opens_with_its_answers_whole)
{
    lesson l = format_1_lesson();
    brd_cloud *cloud = cloud_of(&l);
    const saved s = read_saved(FILES[2]);
    brd_learner *learner = NULL;
    assert_ok(brd_learner_load(NULL, cloud, s.bytes, s.size, &learner));
    assert_int_equal(brd_learner_budget(learner), 30);
    assert_int_equal(brd_learner_seed(learner), 7);
    assert_int_equal(brd_learner_answer_count(learner), 12);
    assert_string_equal(brd_learner_class_name(learner, 1), "wet");
    /* Twelve answers, a skipped point, and two that are pending. */
    size_t points[15];
    int32_t labels[13];
    size_t count = 0;
    assert_ok(brd_learner_queries(learner, points, labels, 13));
    assert_ok(brd_learner_ask(learner, points + 13, 2, &count));
    for (size_t i = 0; i < 15; i++) {
        assert_int_equal(points[i], s.bytes[BODY + 72 + 5 * i]);
    }
    for (size_t i = 0; i < 13; i++) {
        assert_int_equal(labels[i], i < 12 ? l.labels[points[i]] : BRD_UNLABELED);
    }
    assert_ok(brd_learner_run(learner, lesson_oracle, &l));
    assert_true(lesson_error(&l, learner) < 0.02);
    brd_learner_free(learner);
    brd_cloud_free(cloud);
    lesson_free(&l);
}

TEST(every_cut_and_every_altered_byte_is_refused)
{
    lesson l = format_1_lesson();
    brd_cloud *cloud = cloud_of(&l);
    for (size_t file = 0; file < 3; file++) {
        const brd_cloud *over = file == 2 ? cloud : NULL;
        const saved whole = read_saved(FILES[file]);
        for (size_t at = 0; at < whole.size; at++) {
            saved s = whole;
            s.bytes[at] ^= 0x10;
            assert_fails(load_and_use(&s, over), BRD_ERR_FORMAT, at < 20 ? "saved" : "checksum");
            s = whole;
            s.size = at;
            assert_fails(load_and_use(&s, over), BRD_ERR_FORMAT, at == 0 ? "not a" : "cut short");
            if (at >= 24) {
                repair(&s);
                assert_fails(load_and_use(&s, over), BRD_ERR_FORMAT, "needs");
            }
        }
        saved longer = whole;
        longer.size++;
        assert_fails(load_and_use(&longer, over), BRD_ERR_FORMAT, "too long");
        repair(&longer);
        assert_fails(load_and_use(&longer, over), BRD_ERR_FORMAT, "after its last field");
        assert_fails(load_and_use(&whole, file == 2 ? NULL : cloud), BRD_ERR_FORMAT,
                     file == 2 ? "a saved learner, not a model" : "a saved model, not a learner");
    }
    brd_cloud_free(cloud);
    lesson_free(&l);
}

TEST(each_invalid_field_is_named_though_the_checksum_is_right)
{
    const uint64_t nan = UINT64_C(0x7ff8000000000000);
    const uint64_t two = UINT64_C(0x4000000000000000);
    const struct {
        size_t file, at, bytes;
        uint64_t value;
        const char *words;
    } cases[] = {
        {0, 8, 4, 2, "newer"},
        {0, 8, 4, 0, "format"},
        {0, 20, 4, 1, "class"},
        {0, 28, 4, 0x80000000, "class"},
        {0, 24, 4, 4096, "name length"},
        {0, 37, 1, 0, "name"},
        {0, BODY, 1, 2, "kernel"},
        {0, BODY + 1, 1, 2, "lonlat"},
        {0, BODY + 1, 1, 1, "dim"},
        {0, BODY + 2, 4, 1025, "dim"},
        {0, BODY + 6, 4, 3, "weight count"},
        {0, BODY + 10, 8, two, "bandwidth"},
        {0, BODY + 18, 8, nan, "intercept"},
        {0, BODY + 26, 8, nan, "weight"},
        {0, BODY + 26, 8, two, "normal"},
        {1, BODY + 6, 4, UINT32_MAX, "needs"},
        {1, BODY + 10, 8, 0, "bandwidth"},
        {2, BODY, 1, 2, "lonlat"},
        {2, BODY + 21, 1, 2, "strategy"},
        {2, BODY + 22, 1, 2, "kernel"},
        {2, BODY + 23, 1, 2, "intercept"},
        {2, BODY + 24, 8, 13, "plan"},
        {2, BODY + 40, 8, two, "bandwidth"},
        {2, BODY + 48, 8, UINT64_MAX, "entry count"},
        {2, BODY + 56, 8, 16, "asked"},
        {2, BODY + 56, 8, 3, "outcome"},
        {2, BODY + 72, 4, 200, "point"},
        {2, BODY + 72, 8, UINT64_C(5) << 40 | 5, "repeat"},
        {2, BODY + 76, 1, 4, "outcome"},
    };
    lesson l = format_1_lesson();
    brd_cloud *cloud = cloud_of(&l);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        saved s = read_saved(FILES[cases[i].file]);
        put(&s, cases[i].at, cases[i].bytes, cases[i].value);
        repair(&s);
        assert_fails(load_and_use(&s, cases[i].file == 2 ? cloud : NULL), BRD_ERR_FORMAT,
                     cases[i].words);
    }
    saved overspent = read_saved(FILES[2]);
    put(&overspent, BODY + 24, 8, 13);
    put(&overspent, BODY + 64, 8, 13);
    repair(&overspent);
    assert_fails(load_and_use(&overspent, cloud), BRD_ERR_FORMAT, "budget");
    brd_cloud_free(cloud);
    lesson_free(&l);
}

TEST(whatever_loads_after_a_repaired_change_is_usable)
{
    const uint8_t values[] = {0, 1, 3, 0x7f, 0xff};
    lesson l = format_1_lesson();
    brd_cloud *cloud = cloud_of(&l);
    size_t loaded = 0;
    for (size_t file = 0; file < 3; file++) {
        const saved whole = read_saved(FILES[file]);
        for (size_t change = 0; change < whole.size * COUNT_OF(values); change++) {
            saved s = whole;
            s.bytes[change / COUNT_OF(values)] = values[change % COUNT_OF(values)];
            repair(&s);
            loaded += load_and_use(&s, file == 2 ? cloud : NULL) == BRD_OK;
        }
    }
    assert_true(loaded > 1000);
    brd_cloud_free(cloud);
    lesson_free(&l);
}

TEST(a_learner_is_refused_over_another_cloud)
{
    lesson l = format_1_lesson();
    const saved s = read_saved(FILES[2]);
    brd_cloud *clouds[3];
    assert_ok(brd_cloud_create_lonlat(NULL, l.coords, l.n, &clouds[0]));
    assert_ok(brd_cloud_create(NULL, l.coords, l.n - 1, 2, &clouds[1]));
    l.coords[77] = nextafter(l.coords[77], 2);
    clouds[2] = cloud_of(&l);
    for (size_t i = 0; i < 3; i++) {
        assert_fails(load_and_use(&s, clouds[i]), BRD_ERR_ARGUMENT, "another cloud");
        brd_cloud_free(clouds[i]);
    }
    lesson_free(&l);
}

TEST(a_zero_of_either_sign_is_the_same_point)
{
    brd_cloud *clouds[2];
    brd_learner *learners[2];
    uint8_t bytes[256];
    assert_ok(brd_cloud_create(NULL, (double[]){0.0, 1}, 2, 1, &clouds[0]));
    assert_ok(brd_cloud_create(NULL, (double[]){-0.0, 1}, 2, 1, &clouds[1]));
    assert_ok(brd_learner_create(NULL, clouds[0], 2, &learners[0]));
    assert_ok(brd_learner_save(learners[0], bytes, sizeof bytes));
    const size_t size = brd_learner_saved_size(learners[0]);
    assert_ok(brd_learner_load(NULL, clouds[1], bytes, size, &learners[1]));
    for (size_t i = 0; i < 2; i++) {
        brd_learner_free(learners[i]);
        brd_cloud_free(clouds[i]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_resumed_learner_asks_the_same_and_gives_the_same_model),
        cmocka_unit_test(models_of_format_1_open_and_score_as_documented),
        cmocka_unit_test(a_learner_of_format_1_opens_with_its_answers_whole),
        cmocka_unit_test(every_cut_and_every_altered_byte_is_refused),
        cmocka_unit_test(each_invalid_field_is_named_though_the_checksum_is_right),
        cmocka_unit_test(whatever_loads_after_a_repaired_change_is_usable),
        cmocka_unit_test(a_learner_is_refused_over_another_cloud),
        cmocka_unit_test(a_zero_of_either_sign_is_the_same_point),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
