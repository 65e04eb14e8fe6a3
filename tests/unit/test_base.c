/* Errors, contexts, memory, the parallel loop, random numbers and the small algorithms. */
#include "base/classes.h"
#include "base/elementary.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/random.h"
#include "base/select.h"
#include "support/check.h"
#include "support/rng.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

TEST(the_version_macros_and_calls_agree)
{
    char text[32];
    (void)snprintf(text, sizeof text, "%u.%u.%u", brd_version_number() / 10000,
                   brd_version_number() / 100 % 100, brd_version_number() % 100);
    assert_string_equal(brd_version(), text);
    assert_string_equal(BRD_VERSION_STRING, text);
}

static void *fail_elsewhere(void *saw_no_error)
{
    *(bool *)saw_no_error = brd_last_error()[0] == '\0';
    (void)brd_set_last_error(BRD_ERR_STATE, "elsewhere");
    return NULL;
}

TEST(each_thread_has_its_own_last_error)
{
    assert_fails(brd_set_last_error(BRD_ERR_FORMAT, "100%s here"), BRD_ERR_FORMAT, "100%s here");
    pthread_t thread;
    bool saw_no_error = false;
    assert_int_equal(pthread_create(&thread, NULL, fail_elsewhere, &saw_no_error), 0);
    assert_int_equal(pthread_join(thread, NULL), 0);
    assert_true(saw_no_error);
    assert_fails(brd_set_last_error(BRD_ERR_STATE, brd_last_error()), BRD_ERR_STATE, "100%s here");
    assert_fails(brd_set_last_error(BRD_ERR_LIMIT, NULL), BRD_ERR_LIMIT, "BRD_ERR_LIMIT");
    assert_string_equal(brd_status_name((brd_status)8), "unknown status");
}

TEST(brd_cpu_caps_the_level_and_an_unknown_name_caps_nothing)
{
    use_cpu_level(NULL);
    const char *best = brd_cpu_level();
    assert_true(use_cpu_level("portable"));
    assert_false(use_cpu_level("sse9"));
    assert_string_equal(brd_cpu_level(), best);
    use_cpu_level(NULL);
}

/* Hands out odd addresses, and counts what is out. */
static void *allocate_askew(void *blocks, size_t size)
{
    ++*(size_t *)blocks;
    return (char *)must_calloc(size + 1, 1) + 1;
}

static void release_askew(void *blocks, void *memory)
{
    --*(size_t *)blocks;
    free((char *)memory - 1);
}

TEST(context_setters_refuse_bad_values_and_keep_the_old)
{
    brd_context *context = context_with_threads(3);
    assert_fails(brd_context_set_threads(context, BRD_MAX_THREADS + 1), BRD_ERR_LIMIT, "1025");
    assert_fails(brd_context_set_allocator(context, allocate_askew, NULL, NULL), BRD_ERR_ARGUMENT,
                 "release is NULL");
    assert_fails(brd_context_set_threads(NULL, 1), BRD_ERR_ARGUMENT, "context is NULL");
    assert_fails(brd_context_create(NULL), BRD_ERR_ARGUMENT, "out is NULL");
    assert_int_equal(brd_context_threads(context), 3);
    assert_int_equal(brd_context_threads(NULL), 1);
    assert_ok(brd_context_set_threads(context, 0));
    assert_in_range(brd_context_threads(context), 1, BRD_MAX_THREADS);
    brd_context_free(context);
    brd_context_free(NULL);
}

TEST(blocks_are_aligned_and_go_back_to_the_allocator_they_came_from)
{
    size_t blocks = 0;
    void *memory[2];
    brd_context *context = context_with_threads(1);
    assert_ok(brd_context_set_allocator(context, allocate_askew, release_askew, &blocks));
    assert_ok(brd_memory_create(context, 1 << 20, 3, &memory[0]));
    assert_ok(brd_context_set_allocator(context, NULL, NULL, NULL));
    assert_ok(brd_memory_create(context, 1 << 20, 3, &memory[1]));
    brd_context_free(context);
    assert_int_equal(blocks, 1);
    for (size_t index = 0; index < 2; index++) {
        assert_int_equal((uintptr_t)memory[index] % 64, 0);
        memset(memory[index], 1, 3 << 20);
        brd_memory_free(memory[index]);
    }
    assert_int_equal(blocks, 0);
    assert_fails(brd_memory_create(NULL, SIZE_MAX / 2 + 2, 2, &memory[0]), BRD_ERR_LIMIT,
                 "address space");
    assert_null(memory[0]);
}

TEST(copies_of_a_context_share_its_memory_limit)
{
    brd_context *context = context_with_threads(1);
    brd_context *copy = NULL;
    void *first = NULL;
    void *second = NULL;
    assert_ok(brd_context_set_memory_limit(context, 10000));
    assert_ok(brd_context_copy(context, &copy));
    assert_ok(brd_memory_create(context, 6000, 1, &first));
    assert_ok(brd_context_set_memory_limit(context, 0));
    assert_int_equal(brd_context_memory_limit(context), 0);
    assert_int_equal(brd_context_memory_limit(copy), 10000);
    brd_context_free(context);
    assert_fails(brd_memory_create(copy, 6000, 1, &second), BRD_ERR_LIMIT, "memory limit of 10000");
    brd_memory_free(first);
    assert_ok(brd_memory_create(copy, 6000, 1, &second));
    brd_context_free(copy);
    brd_memory_free(second);
}

TEST(a_memory_limit_may_be_reached_but_not_passed)
{
    brdi_ledger *ledger = NULL;
    assert_ok(brdi_ledger_create(1000, &ledger));
    assert_ok(brdi_ledger_charge(ledger, 400));
    assert_fails(brdi_ledger_charge(ledger, 601), BRD_ERR_LIMIT, "601 bytes more, with 400 in use");
    assert_ok(brdi_ledger_charge(ledger, 600));
    brdi_ledger_refund(ledger, 400);
    brdi_ledger_refund(ledger, 600);
    brdi_ledger_release(ledger);
}

typedef struct visits {
    int times[1000];
    size_t failing_item;
    double fraction;
    bool went_back;
} visits;

static brd_status visit(void *job, size_t begin, size_t end, size_t worker)
{
    visits *seen = job;
    for (size_t item = begin; item < end; item++) {
        seen->times[item] += begin % 7 == 0 && worker < 40 ? 1 : 2;
    }
    const bool fails = begin <= seen->failing_item && seen->failing_item < end;
    return fails ? brd_set_last_error(BRD_ERR_SOLVER, "in a worker") : BRD_OK;
}

static bool note_progress(void *user, const char *task, double fraction)
{
    visits *seen = user;
    seen->went_back |= fraction < seen->fraction || fraction > 1 || strcmp(task, "visiting") != 0;
    seen->fraction = fraction;
    return true;
}

TEST(the_parallel_loop_visits_each_item_once_and_passes_on_a_failure)
{
    const size_t thread_counts[] = {1, 2, 5, 40};
    for (size_t index = 0; index < COUNT_OF(thread_counts); index++) {
        visits seen = {.failing_item = SIZE_MAX};
        brd_context *context = context_with_threads(thread_counts[index]);
        assert_ok(brd_context_set_progress(context, note_progress, &seen));
        assert_ok(brdi_parallel_for(context, "visiting", 999, 7, visit, &seen));
        for (size_t item = 0; item < 1000; item++) {
            assert_int_equal(seen.times[item], item < 999);
        }
        assert_false(seen.went_back);
        assert_true(index > 0 || seen.fraction == 142.0 / 143);
        seen.failing_item = 900;
        (void)brd_set_last_error(BRD_OK, "");
        assert_fails(brdi_parallel_for(context, NULL, 999, 7, visit, &seen), BRD_ERR_SOLVER,
                     "in a worker");
        brd_context_free(context);
    }
}

/* Random123's known answer for the digits of pi. Released results depend on this layout. */
TEST(draws_are_philox_of_item_round_purpose_and_seed)
{
    const brdi_draw draw = brdi_random(UINT64_C(0x299f31d0a4093822), BRDI_RANDOM_RULE,
                                       UINT64_C(0x70734413198a2e), UINT64_C(0x85a308d3243f6a88));
    assert_int_equal(draw.first, UINT64_C(0x94fdccebd16cfe09));
    assert_int_equal(draw.second, UINT64_C(0x24126ea15001e420));
    assert_true(brdi_random_unit(UINT64_MAX) < 1);
    assert_int_equal(brdi_random_below(UINT64_MAX, 10), 9);
    assert_int_equal(brdi_random_below(UINT64_MAX / 3, 3), 0);
    assert_int_equal(brdi_random_below(UINT64_MAX / 3 + 1, 3), 1);
}

TEST(the_elementary_functions_are_within_two_last_places_of_the_c_librarys)
{
    rng random = {3};
    for (size_t trial = 0; trial < 100000; trial++) {
        const double angle = ldexp((2 * rng_unit(&random) - 1) * M_PI_4, -(int)(trial % 7));
        const double power = ldexp(-700 * rng_unit(&random), -(int)(trial % 13));
        assert_near(brdi_sin(angle) / sin(angle), 1, 0x1p-51);
        assert_near(brdi_cos(angle) / cos(angle), 1, 0x1p-51);
        assert_near(brdi_exp(power) / exp(power), 1, 0x1p-51);
    }
    assert_true(brdi_sin(0) == 0 && brdi_cos(0) == 1 && brdi_exp(0) == 1 && brdi_exp(-1e308) == 0);
}

TEST(selection_finds_every_rank_among_ties)
{
    rng random = {2};
    for (size_t count = 1; count <= 40; count++) {
        double values[40];
        double scratch[80];
        for (size_t index = 0; index < count; index++) {
            values[index] = (double)rng_below(&random, count);
        }
        for (size_t rank = 0; rank < count; rank++) {
            const double selected = brdi_select(values, count, rank, scratch);
            size_t below = 0;
            size_t at_most = 0;
            for (size_t index = 0; index < count; index++) {
                below += values[index] < selected;
                at_most += values[index] <= selected;
            }
            assert_true(below <= rank && rank < at_most);
        }
    }
}

TEST(codes_follow_the_order_of_any_256_labels)
{
    int32_t labels[BRD_MAX_CLASSES + 1] = {BRD_UNLABELED, INT32_MAX, INT32_MIN + 1, 0};
    rng random = {4};
    for (size_t index = 4; index < COUNT_OF(labels); index++) {
        labels[index] = (int32_t)rng_below(&random, INT32_MAX) - INT32_MAX / 2;
    }
    brdi_classes classes = {0};
    assert_ok(brdi_classes_add(&classes, labels, COUNT_OF(labels)));
    for (size_t index = 0; index < COUNT_OF(labels); index++) {
        size_t lower = 0;
        for (size_t other = 0; other < COUNT_OF(labels); other++) {
            lower += labels[other] < labels[index];
        }
        assert_int_equal(brdi_classes_code(&classes, labels[index]), lower);
    }
    const int32_t more[] = {0, 77};
    assert_fails(brdi_classes_add(&classes, more, 2), BRD_ERR_LIMIT, "labels[1] is 77");
}

TEST(a_class_is_found_and_encoded_however_late_it_comes)
{
    enum { COUNT = 2500 };
    static const int32_t rising[] = {BRD_UNLABELED, INT32_MIN + 1, -3, 0, 1, 2, 9,
                                     70000,         INT32_MAX};
    rng random = {5};
    for (size_t class_count = 1; class_count < COUNT_OF(rising); class_count++) {
        int32_t labels[COUNT];
        brdi_code expected[COUNT];
        for (size_t index = 0; index < COUNT; index++) {
            expected[index] =
                (brdi_code)(index == COUNT - 1 ? class_count : rng_below(&random, class_count));
            labels[index] = rising[expected[index]];
        }
        brdi_classes classes = {0};
        brdi_code codes[COUNT];
        assert_ok(brdi_classes_add(&classes, labels, COUNT));
        brdi_classes_encode(&classes, labels, COUNT, codes);
        assert_int_equal(classes.count, class_count);
        assert_memory_equal(codes, expected, sizeof codes);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_version_macros_and_calls_agree),
        cmocka_unit_test(each_thread_has_its_own_last_error),
        cmocka_unit_test(brd_cpu_caps_the_level_and_an_unknown_name_caps_nothing),
        cmocka_unit_test(context_setters_refuse_bad_values_and_keep_the_old),
        cmocka_unit_test(blocks_are_aligned_and_go_back_to_the_allocator_they_came_from),
        cmocka_unit_test(copies_of_a_context_share_its_memory_limit),
        cmocka_unit_test(a_memory_limit_may_be_reached_but_not_passed),
        cmocka_unit_test(the_parallel_loop_visits_each_item_once_and_passes_on_a_failure),
        cmocka_unit_test(draws_are_philox_of_item_round_purpose_and_seed),
        cmocka_unit_test(the_elementary_functions_are_within_two_last_places_of_the_c_librarys),
        cmocka_unit_test(selection_finds_every_rank_among_ties),
        cmocka_unit_test(codes_follow_the_order_of_any_256_labels),
        cmocka_unit_test(a_class_is_found_and_encoded_however_late_it_comes),
    };
    return cmocka_run_group_tests_name("base", tests, NULL, NULL);
}
