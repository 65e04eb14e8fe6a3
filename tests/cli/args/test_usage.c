/* Help, wrong usage and exit statuses. */
#include "support/shell.h"

#include "cli/args/option_table.h"

#include <string.h>

typedef struct refusal {
    const char *arguments;
    const char *words;
} refusal;

/* No input exists, so each must be refused before anything is read. */
static void assert_wrong_usage(const refusal *cases, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const transcript run = shell("brdenoise %s", cases[i].arguments);
        assert_contains(run.err, cases[i].words);
        assert_contains(run.err, "--help'");
        assert_string_equal(run.out, "");
        assert_int_equal(run.status, 2);
    }
    assert_prints("ls -A", "");
}

TEST(a_slip_gets_a_suggestion)
{
    static const refusal cases[] = {
        {"denois a", "did you mean denoise?"},
        {"help lern", "did you mean learn?"},
        {"denoise a --raduis 1", "did you mean --radius?"},
        {"denoise a -radius 1", "did you mean --radius?"},
        {"denoise a --rad=1", "did you mean --radius?"},
        {"denoise a --neighbours 5", "did you mean --neighbors?"},
        {"denoise a --radius 1 --rule randomised", "did you mean randomized?"},
        {"denoise a --radius 1 --schedule zzz", "sync, random-order or random-pick, not 'zzz'\n"},
        {"denoise a --zzzzzz", "unknown option --zzzzzz\n"},
        {"denoise a --budget 3", "an option of learn, not of denoise"},
        {"--radius 1 denoise a", "the command comes first"},
    };
    assert_wrong_usage(cases, COUNT_OF(cases));
}

TEST(a_bad_value_is_named)
{
    static const refusal cases[] = {
        {"denoise a --radius -1", "not '-1'"},
        {"denoise a --radius nan", "not 'nan'"},
        {"denoise a --radius 1e999", "not '1e999'"},
        {"denoise a --radius 0,5", "not '0,5'"},
        {"denoise a --radius", "--radius needs a value"},
        {"denoise a --radius ''", "--radius needs a value"},
        {"denoise a --radius --rounds 2", "--radius needs a value"},
        {"denoise a --radius 1 --rounds -1", "not '-1'"},
        {"denoise a --radius 1 --rounds 2.5", "not '2.5'"},
        {"denoise a --radius 1 --rounds 25e-1", "not '25e-1'"},
        {"denoise a --neighbors 0", "from 1 to"},
        {"denoise a --seed 18446744073709551616", "not '18446744073709551616'"},
        {"denoise a --threads 1025", "from 0 to 1024"},
        {"denoise a --quiet=yes", "--quiet takes no value"},
        {"denoise a --radius 1 --radius 2", "--radius is given twice"},
        {"learn a --budget 0", "from 1 to"},
        {"simulate --rate 1.5", "from 0 to 1, not '1.5'"},
        {"simulate --dim 1025", "from 1 to 1024"},
    };
    assert_wrong_usage(cases, COUNT_OF(cases));
}

TEST(a_missing_or_extra_argument_is_named)
{
    static const refusal cases[] = {
        {"", "give a command"},
        {"denoise", "needs an INPUT"},
        {"predict m", "needs a MODEL and an INPUT"},
        {"learn a", "needs --budget"},
        {"denoise a b", "unexpected argument 'b'"},
        {"simulate a", "unexpected argument 'a'"},
    };
    assert_wrong_usage(cases, COUNT_OF(cases));
}

TEST(an_option_without_effect_is_refused)
{
    static const refusal cases[] = {
        {"denoise a --radius 1 --links b", "--radius and --links"},
        {"denoise a --degree 1 --neighbors 2", "--degree and --neighbors"},
        {"denoise a --rule majority", "--rule needs a neighbourhood"},
        {"denoise a --schedule sync", "--schedule needs a neighbourhood"},
        {"denoise a --rounds 2", "--rounds needs a neighbourhood"},
        {"denoise a --radius 1 --beta 3", "--beta needs --rule randomized"},
        {"denoise a --radius 1 --directions 3", "--directions needs --rule conservative"},
        {"denoise a --radius 1 --strength smooth", "--strength needs the adaptive denoiser"},
        {"denoise a --neighbors 5 --height z", "--height needs the adaptive denoiser"},
        {"denoise a --degree 5 --probabilities p_", "a vote counts only labels"},
        {"denoise a --value v --threshold 1 --probabilities p_", "--value or --probabilities"},
        {"denoise a --value v", "--threshold"},
        {"denoise a --threshold 1", "--value"},
        {"denoise a --label l --value v --threshold 1", "--label"},
        {"learn a --budget 3 --bandwidth 1", "--bandwidth needs --kernel gaussian"},
        {"learn a --budget 3 --state s", "--state needs --interactive"},
        {"learn a --budget 3 --interactive --state -", "--state needs a file"},
        {"learn - --budget 3 --interactive", "--interactive needs a file"},
        {"review a --ask q", "review needs --budget"},
        {"review a --budget 3", "a source of answers"},
        {"review a --budget 3 --ask q --answers t", "--ask and --answers each"},
        {"review a --budget 3 --answers t --batch 2", "--batch needs --ask"},
        {"review a --budget 3 --ask q --state s", "--state needs --interactive"},
        {"review a --budget 3 --ask -", "--ask needs a file"},
        {"review - --budget 3 --interactive", "--interactive needs a file"},
        {"predict m a --unlabeled 0", "--unlabeled needs a column"},
        {"simulate --radius 0.2", "--radius needs --noise pockets"},
        {"simulate --boundary sine --dim 1", "--dim 2 or more"},
    };
    assert_wrong_usage(cases, COUNT_OF(cases));
}

TEST(two_uses_of_one_file_are_refused)
{
    static const refusal cases[] = {
        {"denoise a --report a", "--report would overwrite INPUT"},
        {"denoise a -o b --plot b", "would overwrite --plot"},
        {"denoise a -o b --plot ./b", "would overwrite --plot"},
        {"denoise a -o a --labels-only", "would overwrite INPUT"},
        {"denoise a --links b -o b", "would overwrite --links"},
        {"learn a --budget 3 -o a", "would overwrite INPUT"},
        {"review a --budget 3 --ask a", "--ask would overwrite INPUT"},
        {"review a --budget 3 --ask q -o a", "which review reads again"},
        {"predict m a -o m", "would overwrite MODEL"},
        {"denoise a --report -", "cannot both be standard output"},
        {"denoise a --report /dev/stdout", "cannot both be standard output"},
        {"denoise - --links -", "cannot both be standard input"},
        {"predict - -", "cannot both be standard input"},
    };
    assert_wrong_usage(cases, COUNT_OF(cases));
    assert_says("echo x >a && ln a b && brdenoise denoise a --report b", 2, "would overwrite");
}

TEST(a_name_that_promises_another_format_is_refused)
{
    static const refusal cases[] = {
        {"denoise a --plot b.pdf", "--plot writes PNG or SVG"},
        {"learn a --budget 3 -o b.csv", "learn writes a model"},
        {"review a --budget 3 --ask q.xlsx", "questions are kept as CSV"},
        {"simulate -o b.las", "simulate writes CSV"},
        {"simulate -o b.csv.gz", "simulate writes CSV"},
    };
    assert_wrong_usage(cases, COUNT_OF(cases));
}

TEST(a_failure_gives_status_1_and_leaves_no_file)
{
    assert_says("brdenoise denoise absent.csv -o out.csv --plot p.png --report r.json", 1,
                "absent.csv");
    assert_says("brdenoise denoise . -o out", 1, "there is no .las or .laz file");
    assert_says("brdenoise denoise -- --absent", 1, "--absent");
    assert_says("brdenoise simulate -o absent/out.csv", 1, "absent/out.csv");
    assert_says("brdenoise simulate >/dev/full", 1, "No space left");
    assert_says("brdenoise --help >/dev/full", 1, "No space left");
    assert_prints("ls -A", "");
}

TEST(a_report_that_cannot_be_written_leaves_the_input_as_it_was)
{
    shell_write("in.csv", "x,label\n0,a\n");
    assert_says("brdenoise denoise in.csv -o in.csv --plot p.png --report /dev/full", 1,
                "/dev/full: No space left");
    assert_prints("ls -A; cat in.csv", "in.csv\nx,label\n0,a\n");
}

TEST(what_is_printed_to_a_closed_stream_stays_out_of_the_files)
{
    shell_write("in.csv", "x,label\n0,a\n");
    assert_prints("brdenoise denoise in.csv --radius 1 --ignore 7 -o out.csv 2>&- && cat out.csv",
                  "x,label,denoised\n0,a,a\n");
    assert_says("brdenoise denoise in.csv --report r.json >&-", 1, "cannot write standard output");
    assert_prints("ls -A", "in.csv\nout.csv\n");
}

TEST(version_is_the_librarys)
{
    assert_prints("brdenoise --version | head -n 1", "brdenoise " BRD_VERSION_STRING "\n");
}

TEST(help_lists_just_the_options_of_its_command)
{
    for (command which = 0; which < COMMAND_NONE; which++) {
        const char *name = command_table[which].name;
        assert_contains(shell("brdenoise -h").out, name);
        const transcript run = shell("brdenoise %s --help", name);
        assert_int_equal(run.status, 0);
        for (const option_syntax *option = option_table; option->name != NULL; option++) {
            assert_true(!command_takes(which, option) || strstr(run.out, option->name) != NULL);
        }
        assert_int_equal(strstr(run.out, "\n  --budget") != NULL,
                         which == COMMAND_LEARN || which == COMMAND_REVIEW);
        assert_string_equal(shell("brdenoise help %s | awk 'length > 80'", name).out, "");
    }
}

TEST(the_manual_names_every_option)
{
    static const char *const pages[] = {"docs/program.md", "docs/brdenoise.1"};
    for (size_t page = 0; page < COUNT_OF(pages); page++) {
        const transcript run = shell("tr -d '\\\\' <\"$REPOSITORY\"/%s", pages[page]);
        for (const option_syntax *option = option_table; option->name != NULL; option++) {
            assert_contains(run.out, option->name);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        shell_test(a_slip_gets_a_suggestion),
        shell_test(a_bad_value_is_named),
        shell_test(a_missing_or_extra_argument_is_named),
        shell_test(an_option_without_effect_is_refused),
        shell_test(two_uses_of_one_file_are_refused),
        shell_test(a_name_that_promises_another_format_is_refused),
        shell_test(a_failure_gives_status_1_and_leaves_no_file),
        shell_test(a_report_that_cannot_be_written_leaves_the_input_as_it_was),
        shell_test(what_is_printed_to_a_closed_stream_stays_out_of_the_files),
        shell_test(version_is_the_librarys),
        shell_test(help_lists_just_the_options_of_its_command),
        shell_test(the_manual_names_every_option),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
