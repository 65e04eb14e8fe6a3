/* The table of questions of `review`, as people and their programs hand it back. */
#include <stdlib.h>
#include <string.h>

#include "cli/formats/table/questions.h"
#include "support/datasets.h"

#define HEADER "query,row,x,y,reading,suggested,kind,answer\n"

/* Row 2 is no point. */
static const char INPUT[] = "x,y,label\n0.125,5234567.891,oak\n,,oak\n-1.5,2,elm\n3,4,2\n5,6,\n";

/* Each question as "row:answer", with * for the audit's, ? for a skip and nothing while it waits.
 * Or else `expected` is a ! and words of the failure. */
static void assert_questions(blob file, const char *expected)
{
    dataset *data = must_read(text_blob(INPUT), (read_options){0});
    class_list classes = {0};
    question_list list;
    cli_error err;
    assert_true(class_list_copy(&data->classes, &classes, &err));
    blob text = {0};
    blob_print(&text, "%s", "");
    if (!questions_parse(file.data, file.size, data, &classes, &list, &err)) {
        assert_contains(err.message, expected[0] == '!' ? expected + 1 : "no failure");
    } else {
        for (size_t i = 0; i < list.count; i++) {
            const question *item = &list.items[i];
            class_digits spare;
            blob_print(&text, "%s%zu%s:%s%s", i > 0 ? " " : "", dataset_row(data, item->point),
                       item->is_audit ? "*" : "", item->is_skipped ? "?" : "",
                       item->answer != BRD_UNLABELED ? class_name(&classes, item->answer, &spare)
                                                     : "");
        }
        assert_string_equal(text.data, expected);
    }
    free(text.data);
    free(list.items);
    class_list_clear(&classes);
    dataset_free(data);
}

TEST(every_way_of_saving_gives_the_same_answers)
{
    static const char *const files[] = {
        HEADER "1,3,-1.5,2,elm,elm,chosen,oak\n2,1,0.125,5234567.891,oak,oak,chosen,\n3,4,3,4,2,2,"
               "audit,2\n",
        /* sorted, rounded, with decimal commas */
        "\xef\xbb\xbfquery;row;x;y;reading;suggested;kind;answer\r\n3,00;4,00;3,00;4,00;2,00;2,00;"
        "audit;2,00\r\n"
        "2,00;1,00;0,13;5.234.567,89;oak;oak;chosen;\r\n1,00;3,00;-1,50;2,00;elm;elm;chosen; Oak "
        "\r\n;;;;;;;\r\n",
        /* through R */
        "\"\",\"query\",\"row\",\"x\",\"y\",\"reading\",\"suggested\",\"kind\",\"answer\"\n\"1\",1,"
        "3,-1.5,2,\"elm\",\"elm\",\"chosen\",\"oak\"\n"
        "\"2\",2,1,0.125,5.23e+06,\"oak\",\"oak\",\"chosen\",NA\n\"3\",3,4,3,4,\"2\",\"2\","
        "\"audit\",\"2\"\n",
        /* through a GIS, with its own coordinates and a column of notes */
        "X\tY\tANSWER\tROW\tx\ty\tKIND\tQUERY\tnote\n9\t9\toak\t3\t-1.5\t2\tchosen\t1\tby the "
        "road, 2 m\n"
        "9\t9\t<Null>\t1\t0.125\t5234568\tchosen\t2\t\n9\t9\t2\t4\t3\t4\taudit\t3\t\n",
        /* by hand, with a title, a lost empty cell, a total and no last line end */
        "Checks of May\n" HEADER "1,3,-1.5,2,elm,elm,chosen,oak\n2,1,0.125,5234567.891,oak,oak,"
        "chosen\n3,4,3,4,2,2,audit,2\nTotal,,,,,,,",
        /* two people's copies, joined */
        HEADER "1,3,-1.5,2,elm,elm,chosen,skip\n2,1,0.125,5234567.891,oak,oak,chosen,\n3,4,3,4,2,2,"
               "audit,2\n" HEADER "1,3,-1.5,2,elm,elm,chosen,oak\n2,1,0.125,5234567.891,oak,oak,"
               "chosen,\n3,4,3,4,2,2,audit,\n"};
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        assert_questions(text_blob(files[i]), "3:oak 1: 4*:2");
    }
}

TEST(an_answer_may_be_a_skip_or_a_new_class)
{
    assert_questions(
        text_blob("row,x,y,answer\n1,0.125,5234567.891,Skip\n3,-1.5,2,?\n4,3,4,ash\n5,5,6,7.0\n"),
        "1:? 3:? 4:ash 5:7");
    /* The word "elm" has the value 0, which must not make it the meaning of that number. */
    assert_questions(text_blob("row,x,y,answer\n4,3,4,0\n"), "4:0");
}

TEST(accents_and_punctuation_make_no_new_class_but_a_sign_does)
{
    assert_questions(text_blob("row,x,y,answer\n3,-1.5,2,e\xcc\x82lm.\n4,3,4,oak+\n5,5,6,-2\n"),
                     "3:elm 4:oak+ 5:-2");
}

TEST(an_answer_with_a_zero_byte_is_refused)
{
    char file[] = "row,x,y,answer\n4,3,4,\0ak\n";
    assert_questions((blob){file, sizeof file - 1}, "!line 2: the answer holds a zero byte");
}

TEST(a_file_without_rows_has_no_questions)
{
    assert_questions(text_blob(""), "");
    assert_questions(text_blob(" \r\n"), "");
    assert_questions(text_blob(HEADER), "");
}

TEST(what_could_misplace_an_answer_is_refused)
{
    static const char *const cases[][2] = {
        {HEADER "1,3,-1.7,2,elm,elm,chosen,oak\n", "!line 2: row 3 has x = '-1.7' here, but -1.5"},
        {HEADER "1,1,0.125,5234569.9,oak,oak,chosen,\n", "!another input"},
        {HEADER "1,6,5,6,,,chosen,oak\n", "!no point in row '6'"},
        {HEADER "1,2,0,0,oak,,chosen,oak\n", "!no point in row '2'"},
        {HEADER "1,3,-1.5,2,elm,elm,chosen,\n2,,3,4,2,2,chosen,oak\n", "!line 3: in has no point"},
        {HEADER "1,3,-1.5,2,oak,oak,chosen,elm\n", "!row 3 reads 'oak' here, but 'elm'"},
        {HEADER "1,3,-1.5,2,sand,sand,chosen,silt\n", "!delete the column 'reading'"},
        {HEADER "1,3,-1.5,2,elm,,chosen,oak\n2,3,-1.5,2,elm,,chosen,elm\n",
         "!lines 2 and 3 answer 'oak' and 'elm'"},
        {HEADER "1,3,-1.5,2,elm,,chosen,\n2,4,3,4,2,,chosen,\n3,5,5,6,,,chosen,,oak\n", "!line 4"},
        {"answer,note,row,x,y\n,,4,3,4\n,,5,5,6\n,oak,,3,-1.5,2\n", "!line 4"},
        {"row,x,y,answer,Answer\n3,-1.5,2,oak,elm\n", "!both called 'answer'"},
        {"row,x,answer\n3,-1.5,oak\n", "!no column 'y'"},
        {INPUT, "!no column 'row'"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_questions(text_blob(cases[i][0]), cases[i][1]);
    }
}

TEST(one_reading_that_a_spreadsheet_spoiled_is_let_pass)
{
    assert_questions(text_blob(HEADER "1,3,-1.5,2,02-Jan,,chosen,oak\n2,4,3,4,2,,chosen,\n"),
                     "3:oak 4:");
}

/* Adds a question about the input's first point, which suggests its reading. */
static blob extended(const char *source, blob file)
{
    dataset *data = must_read(text_blob(source), (read_options){0});
    question item = {.point = 0, .answer = BRD_UNLABELED, .suggested = data->labels[0]};
    blob out = {0};
    cli_error err;
    FILE *stream = open_memstream(&out.data, &out.size);
    if (!questions_extend(file.data, file.size, data, &data->classes, &(question_list){1, &item},
                          stream, &err)) {
        fail_msg("%s", err.message);
    }
    assert_int_equal(fclose(stream), 0);
    dataset_free(data);
    return out;
}

TEST(a_new_table_suits_its_input)
{
    static const char *const cases[][2] = {
        {INPUT, HEADER "1,1,0.125,5234567.891,oak,oak,chosen,\n"},
        {"East;North;Class\n0,5;1;for\xc3\xaat\n",
         "\xef\xbb\xbfquery;row;East;North;reading;suggested;kind;answer\n1;1;0,5;1;for\xc3\xaat;"
         "for\xc3\xaat;chosen;\n"},
        {"7 8 =A1\n9 9 b\n", HEADER "1,1,7,8,'=A1,'=A1,chosen,\n"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_same_bytes(extended(cases[i][0], text_blob("")), text_blob(cases[i][1]));
    }
}

TEST(rows_are_added_in_the_form_that_the_table_has)
{
    static const char *const cases[][2] = {
        {"Answer;note;y;x;row;query\r\noak;\"a;b\";2,0;-1,5;3;7",
         "\r\n;;5234567,891;0,125;1;8\r\n"},
        {"row x y answer\r3 -1.5 2 oak\r", "1 0.125 5234567.891 NA\r"},
        {HEADER, "1,1,0.125,5234567.891,oak,oak,chosen,\n"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        blob expected = {0};
        blob_print(&expected, "%s%s", cases[i][0], cases[i][1]);
        assert_same_bytes(extended(INPUT, text_blob(cases[i][0])), expected);
        free(expected.data);
    }
}

TEST(a_table_saved_as_unicode_text_stays_so)
{
    blob file = {0};
    blob_add(&file, "\xff\xfe", 2);
    for (const char *letter = "query\trow\tx\ty\tanswer\r\n1\t3\t-1.5\t2\toak\r\n"; *letter != '\0';
         letter++) {
        blob_add(&file, (char[]){*letter, 0}, 2);
    }
    const blob longer = extended(INPUT, file);
    assert_memory_equal(longer.data, file.data, file.size);
    assert_questions(longer, "3:oak 1:");
    free(longer.data);
    free(file.data);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_way_of_saving_gives_the_same_answers),
        cmocka_unit_test(an_answer_may_be_a_skip_or_a_new_class),
        cmocka_unit_test(accents_and_punctuation_make_no_new_class_but_a_sign_does),
        cmocka_unit_test(an_answer_with_a_zero_byte_is_refused),
        cmocka_unit_test(a_file_without_rows_has_no_questions),
        cmocka_unit_test(what_could_misplace_an_answer_is_refused),
        cmocka_unit_test(one_reading_that_a_spreadsheet_spoiled_is_let_pass),
        cmocka_unit_test(a_new_table_suits_its_input),
        cmocka_unit_test(rows_are_added_in_the_form_that_the_table_has),
        cmocka_unit_test(a_table_saved_as_unicode_text_stays_so),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
