/* The table of questions of `review`, as people and their programs hand it back. */
#include <stdlib.h>
#include <string.h>

#include "cli/answers/draw_code.h"
#include "cli/answers/sheets.h"
#include "support/datasets.h"

#define HEADER "query,row,x,y,reading,suggested,kind,answer\n"

/* Row 2 is no point. */
static const char INPUT[] = "x,y,label\n0.125,5234567.891,oak\n,,oak\n-1.5,2,elm\n3,4,2\n5,6,\n";

/* Each question as "row:answer", with * for the audit's, + for a free check, ? for a skip and
 * nothing while it waits. Then each line that is warned of, after a letter for the reason. Or else
 * `expected` is a ! and words of the failure. */
static void assert_questions_about(const char *source, blob file, const char *expected)
{
    dataset *data = must_read(text_blob(source), (read_options){0});
    line_set remarks[LINE_REMARKS] = {0};
    class_list classes = {0};
    question_list list = {0};
    cli_error err;
    assert_true(class_list_copy(&data->classes, &classes, &err));
    blob text = {0};
    blob_print(&text, "%s", "");
    if (!use_table(file.data, file.size, data, &classes, &list, remarks, NULL, NULL, &err)) {
        assert_contains(err.message, expected[0] == '!' ? expected + 1 : "no failure");
    } else {
        for (size_t i = 0; i < list.count; i++) {
            const question *item = &list.items[i];
            class_digits spare;
            blob_print(&text, "%s%zu%s:%s%s", i > 0 ? " " : "", (size_t)item->row + 1,
                       item->kind == QUESTION_AUDIT  ? "*"
                       : item->kind == QUESTION_FREE ? "+"
                                                     : "",
                       item->is_skipped ? "?" : "",
                       item->answer != BRD_UNLABELED ? class_name(&classes, item->answer, &spare)
                                                     : "");
        }
        static const char LETTERS[LINE_REMARKS] = {[LINE_WITHOUT_QUESTION] = 'P',
                                                   [LINE_WITH_STRAY_CELL] = 'S',
                                                   [LINE_WITH_TYPED_CLASS] = 'T',
                                                   [LINE_MOVED] = 'M'};
        for (size_t i = 0; i < LINE_REMARKS; i++) {
            for (size_t j = 0; j < remarks[i].count; j++) {
                blob_print(&text, " %c%zu", LETTERS[i], remarks[i].first[j]);
            }
        }
        assert_string_equal(text.data, expected);
    }
    free(text.data);
    free(list.items);
    class_list_clear(&classes);
    dataset_free(data);
}

static void assert_questions(blob file, const char *expected)
{
    assert_questions_about(INPUT, file, expected);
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
        /* by hand, with a lost empty cell and no last line end */
        HEADER "1,3,-1.5,2,elm,elm,chosen,oak\n2,1,0.125,5234567.891,oak,oak,"
               "chosen\n3,4,3,4,2,2,audit,2",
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
    assert_questions(text_blob("row,x,y,answer\n1,0.125,5234567.891,Skip\n3,-1.5,2,?\n4,3,4,New: "
                               "ash\n5,5,6,new:7.0\n"),
                     "1:? 3:? 4:ash 5:7");
    /* The word "elm" has the value 0, which must not make it the meaning of that number. */
    assert_questions(text_blob("row,x,y,answer\n4,3,4,new:0\n"), "4:0");
}

TEST(accents_and_punctuation_make_no_new_class_but_a_sign_does)
{
    assert_questions(
        text_blob("row,x,y,answer\n3,-1.5,2,e\xcc\x82lm.\n4,3,4,new:oak+\n5,5,6,new:-2\n"),
        "3:elm 4:oak+ 5:-2");
}

TEST(an_answer_with_a_zero_byte_is_refused)
{
    char file[] = "row,x,y,answer\n4,3,4,\0ak\n";
    assert_questions((blob){file, sizeof file - 1}, "!line 2 holds a zero byte");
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
        {HEADER "1,3,-1.7,2,elm,elm,chosen,oak\n",
         "!line 2: in has no point at (-1.7, 2), and its row 3 is at (-1.5, 2)"},
        {HEADER "1,1,0.125,5234569.9,oak,oak,chosen,\n", "!another input"},
        {HEADER "1,2,0,0,oak,,chosen,oak\n", "!no point at (0, 0)"},
        {HEADER "1,,,,,,,oak\n", "!line 2: in has no point"},
        {HEADER "1,3,###,2,elm,elm,chosen,oak\n", "!line 2: in has no point"},
        {HEADER "1,3,-1.5,2,elm,elm,oak,\n", "!line 2: 'oak' is no kind"},
        {HEADER "1,3,-1.5,2,,,audit,oak\n", "!line 2: the code in the column 'draw' is missing"},
        {HEADER "1,3,-1.5,2,elm,elm,chosen,\"\n2,4,3,4,2,2,chosen,\"\n", "!line 3 lies in quotes"},
        {HEADER "1,3,-1.5,2,oak,oak,chosen,elm\n", "!row 3 reads 'oak' here, but 'elm'"},
        {HEADER "1,3,-1.5,2,sand,sand,chosen,silt\n", "!--checked takes answers"},
        {HEADER "1,3,-1.5,2,elm,,chosen,oak\n2,3,-1.5,2,elm,,chosen,elm\n",
         "!lines 2 and 3 answer 'oak' and 'elm'"},
        {"answer,note,row,x,y\n,,4,3,4\n,,5,5,6\n,oak,,3,-1.5,2\n", "4: 5: P4"},
        {"row,x,y,answer,Answer\n3,-1.5,2,oak,elm\n", "!both called 'answer'"},
        {"row,x,answer\n3,-1.5,oak\n", "!no column 'y'"},
        {INPUT, "!no column 'row'"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_questions(text_blob(cases[i][0]), cases[i][1]);
    }
}

TEST(a_word_that_is_no_class_is_refused_unless_it_is_marked_as_new)
{
    assert_questions(text_blob(HEADER "1,3,-1.5,2,elm,elm,chosen,ok\n"),
                     "!line 2: 'ok' is no class of in; its classes are 'elm', 'oak'");
    assert_questions(text_blob(HEADER "1,3,-1.5,2,elm,elm,chosen,oka\n"), "!did you mean 'oak'?");
    assert_questions(text_blob(HEADER "1,3,-1.5,2,elm,elm,chosen,22\n"),
                     "!line 2: '22' is no class");
    assert_questions(text_blob("row,x,y,answer\n3,-1.5,2,ash\n4,3,4,new:ash\n"), "3:ash 4:ash");
}

TEST(every_filled_cell_is_used_or_its_line_is_named)
{
    static const char *const cases[][2] = {
        {HEADER "# ask Ann,3,-1.5,2,elm,elm,chosen,oak\n", "3:oak"},
        {HEADER "###,3,-1.5,2,elm,elm,chosen,oak\n%,4,3,4,2,2,chosen,2\n//,5,5,6,,,chosen,elm\n",
         "3:oak 4:2 5:elm"},
        {"row,x,y,kind,answer\n###,-1.5,2,chosen,oak\n", "3:oak"},
        {"1,3,-1.5,2,elm,elm,chosen,oak\n" HEADER "2,4,3,4,2,2,chosen,2\n", "3:oak 4:2"},
        {"1,3,-1.5,2,elm,elm,chosen,oak\n2,4,3,4,2,2,chosen,2\n" HEADER, "3:oak 4:2"},
        {"Checks of May\n" HEADER "1,3,-1.5,2,elm,elm,chosen,oak\nTotal,1,,,,,,1\n", "3:oak P1 P4"},
        {HEADER "1,3,-1.5,2,elm,elm,chosen,oak\n2;4;3;4;2;2;chosen;oak\n", "3:oak P3"},
        {HEADER "1,3,-1.5,2,elm,elm,chosen,,oak\n", "3: S2"},
        {"row,x,y,answer,note\n3,-1.5,2,,oak\n4,3,4,,steep\n", "3: 4: S2"},
        {HEADER "1,3,-1.5,2,elm,ok,chosen,\n", "3: T2"},
        {HEADER ",,3.1,3.8,,,,oak\n", "4+:oak"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_questions(text_blob(cases[i][0]), cases[i][1]);
    }
}

/* The map has lost its first row since the questions were asked. */
TEST(an_answer_stays_with_its_place_and_never_goes_to_a_neighbour)
{
    static const char MAP[] =
        "x,y,label\n1700000002,0,a\n1700000003,0,a\n1700000004,0,b\n1700000000,0,a\n";
    assert_questions_about(MAP, text_blob("row,x,y,answer\n2,1700000002,0,b\n"), "1:b M2");
    assert_questions_about(MAP, text_blob("row,x,y,answer\n1,1700000001,0,b\n"),
                           "!has no point at");
    /* Rounded, they would name the last row. */
    assert_questions_about(MAP, text_blob("row,x,y,answer\n2,1.7E+09,0,b\n"), "!has no point at");
    assert_questions_about(MAP, text_blob("row,x,y,answer\n2,1700000000,0,b\n"),
                           "!has no point at");
}

TEST(a_draw_code_keeps_its_stratum_for_one_row_and_reading)
{
    const audit_stratum stratum = {.id = 1023, .draw_size = 400, .size = 1296000000, .area = 0.1};
    const phrase code = draw_code(stratum, 7, "oak");
    audit_stratum read;
    assert_string_equal(
        code.text,
        "d6268de56003ae60b22e61b1e3a25e027118950de027c35eb"); /* as release 1.2 saved it */
    assert_true(draw_code_read(code.text, 7, "oak", &read));
    assert_memory_equal(&read, &stratum, sizeof read);
    assert_false(draw_code_read(code.text, 8, "oak", &read));
    assert_false(draw_code_read(code.text, 7, "elm", &read));
    const phrase next = draw_code(stratum, 8, "oak");
    size_t alike = 0;
    for (size_t i = 0; code.text[i] != '\0'; i++) {
        alike += code.text[i] == next.text[i];
    }
    assert_in_range(alike, 1, strlen(code.text) / 4); /* one digit in 16 by chance */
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
    question item = {.row = 0, .answer = BRD_UNLABELED, .suggested = data->labels[0]};
    blob out = {0};
    cli_error err;
    FILE *stream = open_memstream(&out.data, &out.size);
    if (!use_table(file.data, file.size, data, &data->classes, NULL, NULL,
                   &(question_list){1, &item}, stream, &err)) {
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
        {"x,y,label\n7,8,a;=1+1\n", HEADER "1,1,7,8,\"a;'=1+1\",\"a;'=1+1\",chosen,\n"},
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
        cmocka_unit_test(a_word_that_is_no_class_is_refused_unless_it_is_marked_as_new),
        cmocka_unit_test(every_filled_cell_is_used_or_its_line_is_named),
        cmocka_unit_test(an_answer_stays_with_its_place_and_never_goes_to_a_neighbour),
        cmocka_unit_test(a_draw_code_keeps_its_stratum_for_one_row_and_reading),
        cmocka_unit_test(one_reading_that_a_spreadsheet_spoiled_is_let_pass),
        cmocka_unit_test(a_new_table_suits_its_input),
        cmocka_unit_test(rows_are_added_in_the_form_that_the_table_has),
        cmocka_unit_test(a_table_saved_as_unicode_text_stays_so),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
