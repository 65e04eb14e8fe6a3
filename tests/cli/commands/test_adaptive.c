/* The options of the adaptive denoiser reach the library, and its summary is honest. */
#include "support/shell.h"

#include "support/rng.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { POINTS = 1500, DIM = 3 };

typedef struct scan {
    double coords[POINTS * DIM];
    int32_t labels[POINTS];
    float probabilities[POINTS * 2];
} scan;

/* Two halves, as a doubtful classifier sees them. Every number is exact in the text. */
static scan *write_scan(void)
{
    scan *made = must_calloc(1, sizeof *made);
    FILE *stream = fopen("in.csv", "w");
    assert_non_null(stream);
    (void)fputs("x,y,z,label,p_0,p_1\n", stream);
    rng random = {1};
    for (size_t i = 0; i < POINTS; i++) {
        double *place = made->coords + i * DIM;
        for (size_t axis = 0; axis < DIM; axis++) {
            place[axis] = (double)rng_below(&random, axis == 2 ? 100 : 1000);
        }
        const float share = (float)(rng_below(&random, 48) + (place[0] > 500 ? 16 : 0)) / 64;
        made->labels[i] = share > 0.5F;
        made->probabilities[2 * i] = 1 - share;
        made->probabilities[2 * i + 1] = share;
        (void)fprintf(stream, "%g,%g,%g,%d,%g,%g\n", place[0], place[1], place[2], made->labels[i],
                      1 - share, share);
    }
    assert_int_equal(fclose(stream), 0);
    return made;
}

TEST(each_option_gives_the_results_of_its_library_call)
{
    static const struct {
        const char *flags;
        brd_strength strength;
        int32_t height;
        bool probabilities;
    } cases[] = {{"--strength cautious", BRD_STRENGTH_CAUTIOUS, BRD_HEIGHT_AUTO, false},
                 {"--strength smooth --height none", BRD_STRENGTH_SMOOTH, BRD_HEIGHT_NONE, false},
                 {"--height x", BRD_STRENGTH_AUTO, 0, false},
                 {"--probabilities p_", BRD_STRENGTH_AUTO, BRD_HEIGHT_AUTO, true}};
    scan *input = write_scan();
    brd_cloud *cloud = NULL;
    assert_ok(brd_cloud_create(NULL, input->coords, POINTS, DIM, &cloud));
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        brd_denoiser *denoiser = NULL;
        int32_t labels[POINTS];
        double confidence[POINTS];
        assert_ok(brd_denoiser_create(NULL, cloud, input->labels, POINTS, &denoiser));
        assert_ok(brd_denoiser_set_strength(denoiser, cases[i].strength));
        assert_ok(brd_denoiser_set_height_axis(denoiser, cases[i].height));
        if (cases[i].probabilities) {
            assert_ok(brd_denoiser_set_probabilities(denoiser, (int32_t[]){0, 1}, 2,
                                                     input->probabilities, POINTS));
        }
        assert_ok(brd_denoiser_run(denoiser));
        assert_ok(brd_denoiser_labels(denoiser, labels, POINTS));
        assert_ok(brd_denoiser_confidence(denoiser, confidence, POINTS));

        char command[128];
        (void)snprintf(command, sizeof command,
                       "brdenoise denoise in.csv --labels-only --confidence -o out %s",
                       cases[i].flags);
        assert_near(report_number(shell_report(command), "disagreeing"),
                    (double)brd_denoiser_disagreeing_count(denoiser), 0);
        char *line = (char *)shell("cat out").out;
        for (size_t point = 0; point < POINTS; point++) {
            assert_int_equal(strtol(line, &line, 10), labels[point]);
            assert_near(strtod(line + 1, &line), confidence[point], 1e-6);
        }
        brd_denoiser_free(denoiser);
    }
    brd_cloud_free(cloud);
    free(input);
}

TEST(probabilities_alone_give_what_their_labels_beside_them_give)
{
    free(write_scan());
    assert_prints("brdenoise denoise in.csv --probabilities p_ --labels-only >with && cut -d, "
                  "-f1-3,5- in.csv | "
                  "brdenoise denoise - --probabilities p_ --labels-only | cmp - with",
                  "");
}

static const char *note(const json_t *facts, size_t index)
{
    const char *text = json_string_value(json_array_get(json_object_get(facts, "notes"), index));
    assert_non_null(text);
    return text;
}

TEST(when_little_changes_the_summary_says_why_and_what_to_try)
{
    assert_prints("awk 'BEGIN { print \"x,y,label\"; for (i = 0; i < 1600; i++) "
                  "print i % 40 \",\" int(i / 40) \",\" (i < 800) }' >in.csv",
                  "");
    const json_t *facts = shell_report("brdenoise denoise in.csv -o out");
    assert_contains(note(facts, 0), "Almost every label agrees with its surroundings");
    assert_contains(note(facts, 0), "patches");
    assert_contains(note(facts, 1), "--strength smooth");
    assert_contains(note(facts, 1), "--probabilities");
    assert_contains(note(facts, 1), "brdenoise review");
    assert_null(strstr(note(shell_report("brdenoise denoise in.csv --strength smooth -o out"), 1),
                       "--strength"));
    assert_contains(note(shell_report("brdenoise denoise in.csv --radius 1.5 -o out"), 0),
                    "Few points were outvoted");

    const transcript run = shell("brdenoise denoise in.csv -o out");
    assert_contains(run.err, "not counting errors in patches");
    assert_contains(run.err, "\nnote ");
    assert_null(strstr(run.err, " 0.00%"));
    assert_string_equal(shell("brdenoise denoise in.csv -o out -q").err, "");
}

TEST(the_summary_counts_the_points_that_disagree)
{
    /* One class but for a far corner, and twelve lone points of the corner's class. */
    const json_t *facts =
        shell_report("awk 'BEGIN { print \"x,y,label\"; for (i = 0; i < 1600; i++) { x = i % 40; y "
                     "= int(i / 40); "
                     "print (y < 10 ? x + 1000 : x) \",\" y \",\" (y < 10 || (x % 10 == 5 && y % "
                     "10 == 5)) } }' | brdenoise denoise - -o out");
    assert_near(report_number(facts, "disagreeing"), 12, 0);
}

static double error_with(const char *flags)
{
    char command[128];
    (void)snprintf(command, sizeof command, "brdenoise denoise in.csv --truth truth -o out %s",
                   flags);
    return report_number(shell_report(command), "error");
}

TEST(smooth_removes_pockets_that_cautious_keeps)
{
    assert_prints(
        "brdenoise simulate --points 4000 --noise pockets --radius 0.06 --rate 0.1 -q -o in.csv",
        "");
    assert_near(error_with("--strength cautious"), 0.1, 0.02);
    assert_near(error_with("--strength smooth"), 0, 0.06);
}

TEST(when_much_changes_there_is_no_note)
{
    assert_null(json_object_get(
        shell_report("brdenoise simulate --points 2000 --rate 0.2 -q | brdenoise denoise - -o out"),
        "notes"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        shell_test(each_option_gives_the_results_of_its_library_call),
        shell_test(probabilities_alone_give_what_their_labels_beside_them_give),
        shell_test(when_little_changes_the_summary_says_why_and_what_to_try),
        shell_test(the_summary_counts_the_points_that_disagree),
        shell_test(smooth_removes_pockets_that_cautious_keeps),
        shell_test(when_much_changes_there_is_no_note),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
