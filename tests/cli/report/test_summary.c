/* The summary and the report of `denoise`, and the adaptive default. */
#include "cli/report/advice.h"
#include "support/shell.h"

#include "cli/report/summary.h"
#include "cli/util/wording.h"

#include <stdlib.h>
#include <string.h>

/* Four points that hear each other, and two alone. */
static const char survey[] = "x,y,label,truth\n0,0,A,A\n0.1,0,A,A\n0.2,0,B,A\n0.3,0,A,A\n"
                             "9,0,B,A\n20,0,,\n";

TEST(the_summary_gives_each_figure)
{
    shell_write("in.csv", survey);
    assert_prints("brdenoise denoise in.csv --radius 0.5 --rounds 1 --truth truth 2>&1 >/dev/null",
                  "denoise          in.csv\n"
                  "points           6\n"
                  "coordinates      x, y\n"
                  "labels           column label\n"
                  "method           majority rule, sync schedule, radius 0.5\n"
                  "median degree    3\n"
                  "sum of degrees   12\n"
                  "isolated points  2 (33.33%)\n"
                  "rounds           1, as asked\n"
                  "changed          1 (16.67%)\n"
                  "error            40.00% before, 20.00% after (column truth, 5 points)\n"
                  "classes          before   after  class\n"
                  "                      3       4  A\n"
                  "                      2       1  B\n"
                  "                      1       1  (unlabelled)\n");
}

TEST(the_report_gives_the_same_figures)
{
    shell_write("in.csv", survey);
    json_t *expected = json_loads(
        "{\"command\": \"denoise\", \"version\": \"" BRD_VERSION_STRING "\", \"warnings\": [],"
        " \"input\": \"in.csv\", \"points\": 6, \"withheld\": 0, \"rows_without_coordinates\": 0,"
        " \"coordinates\": [\"x\", \"y\"], \"lonlat\": false, \"label_column\": \"label\","
        " \"method\": \"voting\", \"rule\": \"majority\", \"schedule\": \"sync\", \"radius\": 0.5,"
        " \"median_degree\": 3, \"degree_sum\": 12, \"isolated\": 2, \"rounds\": 1,"
        " \"stop\": \"all_rounds\", \"changed\": 1, \"points_with_truth\": 5,"
        " \"error_before\": 0.4, \"error\": 0.2, \"unlabeled_before\": 1, \"unlabeled_after\": 1,"
        " \"classes\": [{\"class\": \"A\", \"before\": 3, \"after\": 4},"
        "               {\"class\": \"B\", \"before\": 2, \"after\": 1}]}",
        0, NULL);
    assert_true(json_equal(
        shell_report("brdenoise denoise in.csv --radius 0.5 --rounds 1 --truth truth --quiet"),
        expected));
    json_decref(expected);
}

TEST(the_report_holds_the_warnings_and_survives_any_path)
{
    shell_write("caf\xe9.csv", "x,label\n0,A\n,B\n5,B\n");
    const json_t *facts = shell_report("brdenoise denoise caf*.csv --radius 1");
    assert_string_equal(report_word(facts, "input"), "caf?.csv");
    assert_near(report_number(facts, "rows_without_coordinates"), 1, 0);
    const json_t *warnings = json_object_get(facts, "warnings");
    assert_int_equal(json_array_size(warnings), 2);
    assert_contains(json_string_value(json_array_get(warnings, 0)), "coordinates");
    assert_contains(json_string_value(json_array_get(warnings, 1)), "isolated");
}

TEST(a_threshold_and_many_coordinates_are_described)
{
    shell_write("in.csv",
                "x1,x2,x3,x4,x5,x6,x7,x8,v,t\n0,0,0,0,0,0,0,0,-6,\n0,0,0,0,0,0,0,1,-4,\n");
    const transcript run = shell("brdenoise denoise in.csv --value v --threshold -5 --radius 1 "
                                 "--rounds 0 --labels-only --truth t");
    assert_string_equal(run.out, "0\n1\n");
    assert_contains(run.err, "1 where v > -5, else 0");
    assert_contains(run.err, "x5, x6 and 2 more");
    assert_contains(run.err, "column t gives no point a truth");
}

TEST(withheld_records_are_counted_and_take_no_part)
{
    /* LAS 1.2, point format 0, unit scales: four records at one place. */
    enum { HEADER = 227, RECORD = 20, CLASS_BYTE = 15, WITHHELD = 0x80 };
    static const uint8_t classes[] = {2, 6, 5 | WITHHELD, 5 | WITHHELD};
    uint8_t bytes[HEADER + COUNT_OF(classes) * RECORD] = {'L',
                                                          'A',
                                                          'S',
                                                          'F',
                                                          [24] = 1,
                                                          [25] = 2,
                                                          [94] = HEADER,
                                                          [96] = HEADER,
                                                          [105] = RECORD,
                                                          [107] = COUNT_OF(classes),
                                                          [137] = 0xf0,
                                                          0x3f,
                                                          [145] = 0xf0,
                                                          0x3f,
                                                          [153] = 0xf0,
                                                          0x3f};
    for (size_t i = 0; i < COUNT_OF(classes); i++) {
        bytes[HEADER + i * RECORD + CLASS_BYTE] = classes[i];
    }
    FILE *stream = fopen("in.las", "wb");
    assert_non_null(stream);
    assert_int_equal(fwrite(bytes, sizeof bytes, 1, stream), 1);
    assert_int_equal(fclose(stream), 0);
    const transcript run =
        shell("brdenoise denoise in.las --radius 1 --rounds 1 -o out.las --plot p.png && "
              "cmp -l in.las out.las | awk '{ print $1, $2, $3 }'");
    assert_string_equal(run.out, "243 2 6\n263 6 2\n");
    assert_contains(run.err, "withheld         2 more");
    assert_says("brdenoise denoise in.las -o out.csv", 1, "the output would be LAS");
}

TEST(an_output_named_for_another_format_is_refused)
{
    shell_write("in.csv", survey);
    assert_says("brdenoise denoise in.csv -o out.LAS", 1, "formats are not converted");
    assert_prints("ls -A", "in.csv\n");
    assert_says("brdenoise denoise in.csv -o out.geojson", 1, "formats are not converted");
    assert_says("brdenoise simulate --points 99 -o a.gpkg", 2, "simulate writes CSV");
}

TEST(the_default_is_adaptive_and_estimates_the_noise)
{
    const json_t *facts = shell_report("brdenoise simulate --points 4000 --rate 0.2 | "
                                       "brdenoise denoise - --truth truth --confidence -o out.csv");
    assert_string_equal(report_word(facts, "method"), "adaptive");
    assert_string_equal(report_word(facts, "stop"), "fitted");
    assert_near(report_number(facts, "estimated_noise"), 0.2, 0.03);
    assert_near(report_number(facts, "error"), 0, 0.03);
    assert_prints("head -n 1 out.csv", "x,y,label,truth,denoised,confidence\n");
    const double mean =
        strtod(shell("awk -F, '{ s += $6 } END { print s / 4000 }' out.csv").out, NULL);
    assert_near(mean, 1 - report_number(facts, "error"), 0.03);
}

TEST(the_adaptive_denoiser_protects_classes)
{
    assert_prints("brdenoise simulate --points 2000 --rate 0.2 -o in.csv && "
                  "brdenoise denoise in.csv --only-change -1 | "
                  "awk -F, 'NR > 1 && $3 != $5 { print $3 }' | uniq",
                  "-1\n");
    /* With class 1 out of the vote, nothing speaks against -1. */
    const json_t *facts = shell_report("brdenoise denoise in.csv --ignore 1");
    assert_near(report_number(facts, "changed"), 0, 0);
}

static size_t warnings_for(const char *header, const char *flags)
{
    char text[128];
    (void)snprintf(text, sizeof text, "%s\n0,A,A,1\n1,A,A,1\n", header);
    shell_write("in.csv", text);
    (void)snprintf(text, sizeof text, "brdenoise denoise in.csv --coords x --radius 2 %s", flags);
    return json_array_size(json_object_get(shell_report(text), "warnings"));
}

TEST(a_confidence_from_an_earlier_run_is_warned_of_and_the_users_own_is_not)
{
    assert_int_equal(warnings_for("x,label,denoised,confidence", ""), 1);
    assert_contains(shell("brdenoise denoise in.csv --radius 2").err,
                    "'confidence' was of an earlier run");
    assert_int_equal(warnings_for("x,label,denoised,confidence", "--confidence"), 0);
    assert_int_equal(warnings_for("x,label,denoised,confidence", "--labels-only"), 0);
    assert_int_equal(warnings_for("x,label,note,confidence", ""), 0);
}

TEST(too_few_points_are_left_alone_with_a_warning)
{
    shell_write("in.csv", "x,label\n0,A\n1,B\n2,A\n");
    const transcript run = shell("brdenoise denoise in.csv --labels-only");
    assert_string_equal(run.out, "A\nB\nA\n");
    assert_contains(run.err, "warning: too few labelled points");
    const json_t *facts = shell_report("brdenoise denoise in.csv");
    assert_true(json_is_null(json_object_get(facts, "estimated_noise")));
    assert_string_equal(report_word(facts, "stop"), "too_few_points");
}

TEST(classes_without_regions_are_left_alone_with_a_warning_of_their_own)
{
    const json_t *facts = shell_report(
        "brdenoise simulate --points 3000 --rate 0.5 -q | brdenoise denoise - -o out.csv");
    assert_contains(json_string_value(json_array_get(json_object_get(facts, "warnings"), 0)),
                    "no two classes prevail in different places");
    assert_string_equal(report_word(facts, "stop"), "no_regions");
}

TEST(figures_beyond_32_bits_are_printed_whole)
{
    const options settings = {.command = COMMAND_DENOISE, .given[OPTION_RADIUS] = true};
    const class_list classes = {.count = 1, .values = {2}, .names = {"2"}};
    const denoise_figures figures = {.counts = {.points = 10000000000,
                                                .changed = 5000000001,
                                                .before = {10000000000},
                                                .after = {10000000000}}};
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    run_report *report = NULL;
    cli_error err;
    assert_true(report_create("brdenoise", &settings, &report, &err));
    summarize_denoising(report, &settings, &classes, &figures);
    report_print(report, stream);
    assert_true(report_write_json(report, stream, &err));
    assert_int_equal(fclose(stream), 0);
    assert_contains(text, "5,000,000,001 (50.00%)");
    assert_contains(text, "\"changed\": 5000000001");
    report_free(report);
    free(text);
}

TEST(a_share_is_never_rounded_to_none_or_all)
{
    assert_string_equal(percent(0, 7).text, "0%");
    assert_string_equal(percent(1, 1000000).text, "under 0.01%");
    assert_string_equal(percent(999999, 1000000).text, "over 99.99%");
    assert_string_equal(percent(7, 7).text, "100%");
}

TEST(a_long_phrase_is_cut_between_characters)
{
    const phrase cut = phrase_format("%251s\xc3\xa9\xc3\xa9\xc3\xa9", "a");
    assert_string_equal(cut.text + 250, "a...");
}

TEST(text_from_a_file_cannot_steer_the_terminal)
{
    shell_write("in.csv", "x,label\n0,a\x1b[2Jb\n1,c\n");
    const transcript run = shell("brdenoise denoise in.csv --radius 1");
    assert_contains(run.err, "a?[2Jb");
    assert_null(strchr(run.err, '\x1b'));
    shell_write("in.csv", "x,label\n0,\xc2\xb5\xc2\x9bJ\n1,c\n");
    assert_says("brdenoise denoise in.csv --radius 1", 0, "\xc2\xb5?J");
    assert_says("brdenoise denoise in.csv --ignore d", 1, "\xc2\xb5?J");
}

TEST(holding_back_is_told_with_what_to_try)
{
    const options settings = {.command = COMMAND_DENOISE};
    const denoise_figures figures = {.counts = {.points = 1000, .changed = 100}, .held_back = true};
    run_report *report = NULL;
    cli_error err;
    assert_true(report_create("brdenoise", &settings, &report, &err));
    explain_changes(report, &settings, &figures);
    FILE *stream = fopen("report.json", "w");
    assert_true(report_write_json(report, stream, &err));
    assert_int_equal(fclose(stream), 0);
    report_free(report);
    assert_prints("grep -c 'finely divided.*--strength smooth' report.json", "1\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        shell_test(the_summary_gives_each_figure),
        shell_test(the_report_gives_the_same_figures),
        shell_test(the_report_holds_the_warnings_and_survives_any_path),
        shell_test(a_threshold_and_many_coordinates_are_described),
        shell_test(withheld_records_are_counted_and_take_no_part),
        shell_test(an_output_named_for_another_format_is_refused),
        shell_test(the_default_is_adaptive_and_estimates_the_noise),
        shell_test(the_adaptive_denoiser_protects_classes),
        shell_test(a_confidence_from_an_earlier_run_is_warned_of_and_the_users_own_is_not),
        shell_test(too_few_points_are_left_alone_with_a_warning),
        shell_test(classes_without_regions_are_left_alone_with_a_warning_of_their_own),
        shell_test(figures_beyond_32_bits_are_printed_whole),
        shell_test(a_share_is_never_rounded_to_none_or_all),
        shell_test(a_long_phrase_is_cut_between_characters),
        shell_test(text_from_a_file_cannot_steer_the_terminal),
        shell_test(holding_back_is_told_with_what_to_try),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
