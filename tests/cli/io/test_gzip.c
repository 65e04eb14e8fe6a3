/* Input and output packed with gzip, against the program of that name. */
#include "support/shell.h"

#define VOTE "brdenoise denoise -q --radius 0.01 "

/* Even packed, it is longer than the first step of reading. */
static void write_table(void)
{
    assert_prints(
        "brdenoise simulate --points 70000 -q -o in.csv && gzip -1 <in.csv >in.csv.gz && " VOTE
        "in.csv -o plain.csv",
        "");
}

TEST(a_packed_table_gives_what_the_plain_one_gives)
{
    write_table();
    assert_prints(VOTE "in.csv.gz | cmp - plain.csv && cat in.csv.gz | " VOTE
                       "- | cmp - plain.csv && "
                       "{ head -n 9 in.csv | gzip; sed 1,9d in.csv | gzip -1; } | " VOTE
                       "- | cmp - plain.csv && " VOTE
                       "in.csv.gz -o in.csv.gz && gzip -dc in.csv.gz | cmp - plain.csv",
                  "");
}

TEST(a_las_file_may_be_packed_too)
{
    assert_prints(
        "cp \"$REPOSITORY\"/tests/fuzz/seeds/las/v14_format6.las in.las && gzip <in.las | " VOTE
        "- -o out.las.gz && gzip -dc out.las.gz | cmp - in.las",
        "");
    assert_says(VOTE "in.las -o out.csv.gz", 1, "the output would be LAS");
}

TEST(a_cut_or_damaged_file_is_refused_and_leaves_no_output)
{
    assert_prints("brdenoise simulate --points 300 -q | gzip >whole", "");
    assert_says("head -c 3000 whole | " VOTE "- -o out.csv", 1, "the gzip file is cut short");
    assert_says("head -c -1 whole | " VOTE "- -o out.csv", 1, "the gzip file is cut short");
    assert_says("{ head -c -8 whole; printf 12345678; } | " VOTE "- -o out.csv", 1,
                "the gzip file is damaged");
    assert_says("{ cat whole; echo more; } | " VOTE "- -o out.csv", 1, "the gzip file is damaged");
    assert_prints("ls -A", "whole\n");
}

TEST(limits_apply_to_the_unpacked_size)
{
    assert_says("head -c 45000000 /dev/zero | tr '\\0' 1 | gzip -1 | " VOTE "-", 1,
                "longer than the limit");
}

TEST(zeros_may_pad_the_file)
{
    shell_write("in.csv", "x,label\n0,a\n");
    assert_prints("{ gzip <in.csv; head -c 70000 /dev/zero; } >in.gz && gzip -t in.gz && " VOTE
                  "in.gz --labels-only",
                  "a\n");
}

TEST(millions_of_empty_lines_are_refused_but_a_sheets_worth_is_read)
{
    assert_says("{ printf 'x,y,label\\n0,0,a\\n'; yes '' | head -c 64000000; } | gzip -1 | " VOTE
                "-",
                1, "from line 2 on there is no number for longer than the limit");
    assert_prints("{ printf 'x,y,label\\n0,0,a\\n'; yes ,, | head -n 1048576; } | " VOTE
                  "- --labels-only",
                  "a\n");
}

TEST(a_full_disk_shows_even_in_the_last_packed_bytes)
{
    shell_write("in.csv", "x,label\n0,a\n");
    assert_says("ln -s /dev/full out.gz && " VOTE "in.csv -o out.gz", 1, "No space left");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        shell_test(a_packed_table_gives_what_the_plain_one_gives),
        shell_test(a_las_file_may_be_packed_too),
        shell_test(a_cut_or_damaged_file_is_refused_and_leaves_no_output),
        shell_test(limits_apply_to_the_unpacked_size),
        shell_test(zeros_may_pad_the_file),
        shell_test(millions_of_empty_lines_are_refused_but_a_sheets_worth_is_read),
        shell_test(a_full_disk_shows_even_in_the_last_packed_bytes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
