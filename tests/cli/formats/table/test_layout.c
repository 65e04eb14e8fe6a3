/* One small table, saved in every way, gives the same points; a broken one is refused by line. */
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

#include "cli/formats/delimited.h"
#include "support/datasets.h"

/* A case leaves out the fields that it does not use. */
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"

#define POINTS "1.5 20 oak|3 -4.25 elm"
#define ROWS "1.5,20,oak\n3,-4.25,elm\n"
#define PLAIN "x,y,label\n" ROWS

typedef struct example {
    const char *text;
    const char *words; /* of the warning or the refusal */
    read_options options;
} example;

static void assert_all_give_points(const example *cases, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        dataset *data = must_read(text_blob(cases[i].text), cases[i].options);
        assert_points(data, POINTS);
        assert_warning(data, cases[i].words);
        assert_int_equal(data->row_count, 2);
        dataset_free(data);
    }
}

static void assert_all_refused(const example *cases, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        must_refuse(text_blob(cases[i].text), cases[i].options, cases[i].words);
    }
}

TEST(separators_and_line_ends_are_found)
{
    static const example CASES[] = {
        {PLAIN},
        {"x;y;label\r\n1.5;20;oak\r\n3;-4.25;elm\r\n"},
        {"x\ty\tlabel\r1.5\t20\toak\r3\t-4.25\telm"},
        {"x|y|label\n1.5|20|oak\r\n3|-4.25|elm\r"},
        {"   x      y  label\n 1.5     20  oak \n   3\t-4.25  elm\n"},
        {"x\t\ty\tlabel\n1.5\t20\toak\n3\t\t-4.25\telm\n"},
        {"x, y, label\n1.5, 20, oak\n3, -4.25, \"elm\" \n"},
        {"sep=;\nx;y;label\n1.5;20;oak\n3;-4.25;elm\n"},
        {"x,y,label,\n" ROWS},
        {"x,y,label\n1.5,20,oak,\n3,-4.25,elm,\n"},
        {"| x | y | label |\n|---|---|---|\n| 1.5 | 20 | oak |\n| 3 | -4.25 | elm |\n"},
        {"x,y,label,note\n1.5,20,oak,1 2 3 4 5\n3,-4.25,elm,6 7 8 9 0\n"},
        {"x,y,label,note\n1.5,20,oak,a;1\n3,-4.25,elm,b;2\n"},
        {"x\ty\tlabel\tplot name\n1.5\t20\toak\tplot 7\n3\t-4.25\telm\t\n"},
        {"\"x\",\"y\",\"label\",n\n\"1.5\",\"20\",\"oak\",\"a,\"\"b\"\"\r\n# c\"\n3,-4.25,elm,5\" "
         "nail\n"},
        {"x;y;label\n1.5;20;oak\n3;-4.25;elm\n", .options = {.separator = "semicolon"}}};
    assert_all_give_points(CASES, COUNT_OF(CASES));
}

TEST(decimal_commas_are_found)
{
    static const example CASES[] = {
        {"x;y;label\n1,5;20;oak\n3;-4,25;elm\n"},
        {"x\ty\tlabel\n1,5\t20\toak\n3\t-4,25\telm\n"},
        {"x y label\n1,5 20 oak\n3 -4,25 elm\n"},
        {"x,y,label\n\"1,5\",20,oak\n3,\"-4,25\",elm\n"},
        {"x;y;label\n1,500;20;oak\n3;-4,250;elm\n"},
        {"x;y;label\n1.500;20.000;oak\n3.000;-4.250;elm\n"},
        {"x\ty\tlabel\tph\n1,500\t20\toak\t6,5\n3\t-4,250\telm\t7\n"},
        {"x;y;label;ph\n1.500;20;oak;6.5\n3;-4.250;elm;7\n"},
        {"x\ty\tlabel\n1,500\t20\toak\n3\t-4,250\telm\n", .options = {.decimal = "comma"}}};
    assert_all_give_points(CASES, COUNT_OF(CASES));
}

TEST(thousands_need_proof)
{
    static const char *const PROVED[] = {"x;y;label\n1.234;5,5;a\n2.000,5;1;a\n",
                                         "x,y,label\n\"1,234\",5.5,a\n\"2,000.5\",1,a\n",
                                         "x;y;label\n1 234;5,5;a\n2\u202f000,5;1;a\n"};
    for (size_t i = 0; i < COUNT_OF(PROVED); i++) {
        dataset *data = must_read(text_blob(PROVED[i]), (read_options){0});
        assert_points(data, "1234 5.5 a|2000.5 1 a");
        dataset_free(data);
    }
    dataset *told =
        must_read(text_blob("x\ty\tlabel\n1,234\t5\ta\n"), (read_options){.decimal = "point"});
    assert_points(told, "1234 5 a");
    dataset_free(told);

    static const example DOUBTFUL[] = {
        {"x\ty\tlabel\n7\t1,234\ta\n",
         "line 2, column 2 (y): in '1,234' the comma could mark decimals (--decimal comma) or "
         "thousands (--decimal point)"},
        {"x,y,label\n\"1,234\",5,a\n", "line 2, column 1 (x): in '1,234'"},
        {"x;y;label\n500;1;a\n1.250;1;a\n", "line 3, column 1 (x): in '1.250' the point"},
        {"x;y;label\n1.234;5,5;a\n", "line 2, column 1 (x): in '1.234' the point"},
        {"x;y;label\n1.5;2;a\n1,5;2;a\n", "line 3, column 1 (x): '1,5' has a decimal comma"}};
    assert_all_refused(DOUBTFUL, COUNT_OF(DOUBTFUL));
}

TEST(what_surrounds_the_table_is_passed_over)
{
    static const example CASES[] = {
        {"Survey of 2020, north side\n\n" PLAIN},
        {"Survey,,\nExported,2024,\nVersion\t2\n,,\n" PLAIN},
        {"\"Unfinished title\n" PLAIN},
        {"Origin,100,200\n" PLAIN},
        {"# one\n% two\n// three\n" PLAIN "# four, with \"a quote\n"},
        {"```csv\n" PLAIN "```\n"},
        {"Position,,Result\n" PLAIN},
        {"x,y,label\nm,m,\n" ROWS},
        {"x,y,label\n(us ft),[us ft],-\n" ROWS},
        {"x,y,label\n-,-,-\n" ROWS},
        {"x,y,label\nchains,chains,tree\n" ROWS, "line 2 has no numbers, and is taken for a row"},
        {"x,y,label\n\n1.5,20,oak\n,,\n  \n3,-4.25,elm\n\n,,\n\x1a"},
        {"\xef\xbb\xbfx,y,label\n1.5,20,oak\n\xef\xbb\xbfx,y,label\n3,-4.25,elm\n"},
        {PLAIN "\nSource: the county\nprinted in May\n", "the rows from line 5 on"},
        {"id,x,y,label\na,1.5,20,oak\nb,3,-4.25,elm\nTotal,4.5,15.75,\n", "from line 4 on"},
        {"id,x,y,label\na,1.5,20,oak\nb,3,-4.25,elm\nSum,4.5,15.75,\nMean,2.25,7.875,\n",
         "from line 4 on"},
        {"-7,8,ash\n" PLAIN, "line 1 looks like data, but is taken for a title"},
        {"-7,8,ash\n" PLAIN, .options = {.header = "2"}},
        {"a,7,8\nb,1.5,20,oak\nc,3,-4.25,elm\n",
         "line 1 looks like data",
         {.coords = "2,3", .label = "4"}},
        {"x,y,label,note\n1.5,20,oak,\"\n7,8,ash,\"\n3,-4.25,elm,\n",
         "line 3 looks like data, but lies in quotes"},
        {"x y label note\n1.5 20 oak \"\n7 8 ash \"\n3 -4.25 elm -\n",
         "line 3 looks like data, but lies in quotes"},
        {"fraction,x,y,label\nTotal,1.5,20,oak\nTotal,3,-4.25,elm\n"},
        {"id,x,y,label\n#1,1.5,20,oak\n#2,3,-4.25,elm\n"},
        {PLAIN "#7,8,ash\n", "line 4 looks like data, but starts as a comment"},
        {"a,b,c\nm,m,\n" ROWS, .options = {.coords = "1,2", .label = "3"}},
        {"x,y,label\n0,1,2\n" ROWS, .options = {.header = "2", .coords = "0,1", .label = "2"}}};
    assert_all_give_points(CASES, COUNT_OF(CASES));
}

TEST(a_subtotal_among_the_rows_is_warned_of)
{
    dataset *data = must_read(text_blob("id,x,y,label\nmax,1,2,oak\nSubtotal,1,2,\nb,3,4,\n"),
                              (read_options){0});
    assert_points(data, "1 2 oak|1 2 NA|3 4 NA");
    assert_warning(data, "line 3 looks like a total, but is read as a point");
    dataset_free(data);
}

TEST(other_programs_headers_are_read)
{
    static const example CASES[] = {
        {"\"x\" \"y\" \"label\"\n\"1\" 1.5 20 \"oak\"\n\"2\" 3 -4.25 \"elm\"\n"},
        {"x\ty\tlabel\n1\t1.5\t20\toak\n2\t3\t-4.25\telm\n", "first column is taken for row names"},
        {"\"\",\"x\",\"y\",\"label\"\n\"1\",1.5,20,\"oak\"\n\"2\",3,-4.25,\"elm\"\n"},
        {"X,x,y,label\n1,1.5,20,oak\n2,3,-4.25,elm\n"},
        {"# x y label\n1.5e+00 2.0e+01 oak\n3 -4.25 elm\n"},
        {"//X,Y,Classification\n2\n" ROWS},
        {"wells\n3\nX\tmetres\nY   metres\nlabel\n" ROWS},
        {"wells\n3 2 1 1\nEast\nNorth\nRock type\n1.5 20 oak\n3 -4.25 elm\n",
         .options = {.label = "rock type"}},
        {"Trees\n2\n" PLAIN}};
    assert_all_give_points(CASES, COUNT_OF(CASES));
}

TEST(without_a_header_only_the_plainest_layout_is_assumed)
{
    static const example CASES[] = {
        {ROWS, "taken as --coords 1,2 --label 3"},
        {"1,5;20;oak\n3;-4,25;elm\n", "no header"},
        {"# made by hand\n1,5 20 oak\n3 -4,25 elm\n", "no header"},
        {"Trees,,\n" ROWS, "no header"},
        {"2\n" ROWS, "no header"},
        {"oak,1.5,20\nelm,3,-4.25\n", "--coords 2,3 --label 1", {.label = "1"}},
        {"7,1.5,20,oak\n8,3,-4.25,elm\n", .options = {.coords = "2,3", .label = "4"}},
        {PLAIN, .options = {.header = "none", .coords = "1,2", .label = "3"}}};
    assert_all_give_points(CASES, COUNT_OF(CASES));
    must_refuse(text_blob("7,1.5,20,oak\n"), (read_options){0}, "no header was found");

    dataset *data = must_read(text_blob("1,5 200,5 a\n2,5 100,5 b\n"), (read_options){0});
    assert_points(data, "1.5 200.5 a|2.5 100.5 b");
    dataset_free(data);
    data = must_read(text_blob("x\n1\n2\n"), (read_options){.need = LABELS_UNUSED});
    assert_points(data, "1 NA|2 NA");
    dataset_free(data);
}

TEST(a_broken_row_is_refused_with_its_line)
{
    static const example CASES[] = {
        {PLAIN "5,6", "in: line 4 has 2 columns, but the header on line 1 has 3"},
        {PLAIN "garbage\n", "line 4 has 1 column"},
        {PLAIN "\n5,6\n", "line 5 has 2 columns"},
        {PLAIN "\nnote\n5,6,ash\n", "line 5 has 1 column"},
        {"x,y,label\n1,2\n", "line 2 has 2 columns"},
        {"x,y,label\n1,5,2,5,oak\n", "even a decimal one, needs quotes"},
        {"x,y,label\n1,2,3,4\n1,5,6,7\n", "line 2 has 4 columns"},
        {"x y label\n1 2 red oak\n3 4 elm\n5 6 elm\n", "quote one that holds a space"},
        {"x y label\n\"1\" 1 2 a\n\"2\" 1 2 a\n\"3\" 1 2\n", "line 4 has 3 columns, but the other"},
        {"3,4\n" ROWS, "line 1 has 2 columns, but the other rows have 3"},
        {"abc,4,ash\n" ROWS, "line 1, column 1: 'abc' is not a number"},
        {"x,y,label\n1,\x1b[0m,ash\n" ROWS, "line 2, column 2 (y): '[0m' is not a number"},
        {"x,y,label\n1,2,\"a\nb\"\n1,NaN,c\n", "line 4, column 2 (y): 'NaN' is not a finite"},
        {PLAIN "-inf,1,a\n", "line 4, column 1 (x): '-inf' is not a finite"},
        {PLAIN "1e151,1,a\n", "line 4, column 1 (x): 1e+151 is past the limit of 1e+150"},
        {PLAIN "1,95,a\n", "line 4, column 2 (y): 95 is not a latitude", {.lonlat = true}},
        {PLAIN "-361,0,a\n", "line 4, column 1 (x): -361 is not a longitude", {.lonlat = true}},
        {PLAIN "5,6,\"ash\n7,8,fir\n", "line 4, column 3: a quote is opened and never closed"},
        {PLAIN "5,6,\"ash\n7,8,\"fir\"\n", "line 4, column 3: a quote"},
        {"//X Y Class\n3\n1 2 0\n", "line 2 announces 3 rows, but 1 follow"},
        {"", "there are no rows of data"},
        {"x,y,label\n", "there are no rows of data"},
        {"x,y,label\n,,oak\n", "no row has all of its coordinates"},
        {"\nOnce upon a time\n", "no row of numbers was found from line 2 on"},
        {"\"Once upon a time\n", "line 1, column 1: a quote"},
        {PLAIN, "--header names line 9", {.header = "9"}},
        {"<VRTDataset rasterXSize=\"1\">", "this is a raster"},
        {"VERSION .7\nFIELDS x y\n", "a PCD file"},
        {"PK\3\4", "save the sheet as CSV"},
        {"\x1f\x8b\x08", "gzip -dc"},
        {"\x89XYZ\r\n\x1a\n\1\2\3\4", "not a text table"}};
    assert_all_refused(CASES, COUNT_OF(CASES));
}

TEST(rows_and_lines_are_counted_past_rows_without_coordinates)
{
    dataset *data =
        must_read(text_blob("x,y,label\nNA,1,a\n1,1,\"b\nc\"\n\n#N/A,2,a\n3,-,a\n4,4,a\n"),
                  (read_options){0});
    assert_points(data, "1 1 b\nc|4 4 a");
    assert_warning(data, "3 rows have no coordinates and are left unchanged (the first at line 2)");
    assert_int_equal(dataset_row(data, 0), 2);
    assert_int_equal(dataset_row(data, 1), 5);
    assert_int_equal(dataset_line(data, 0), 3);
    assert_int_equal(dataset_line(data, 1), 8);
    for (size_t row = 0; row <= 6; row++) {
        size_t point = 9;
        assert_int_equal(dataset_point_in_row(data, row, &point), row == 2 || row == 5);
        assert_int_equal(point, row == 2 ? 0 : row == 5 ? 1 : 9);
    }
    dataset_free(data);
}

TEST(what_lies_past_the_first_rows_is_still_heeded)
{
    blob file = {0};
    for (int i = 0; i < 3000; i++) {
        blob_print(&file, "# remark %d\n", i);
    }
    blob_print(&file, "x\ty\tlabel\n");
    for (int i = 0; i < 3000; i++) {
        blob_print(&file, "%d\t0\ta\n", i);
    }
    blob_print(&file, "0,5\t1,250\tb\n\nthe end\n");
    dataset *data = must_read(file, (read_options){0});
    assert_int_equal(data->n, 3001);
    assert_near(data->coords[6001], 1.25, 0);
    assert_warning(data, "from line 6004 on");
    dataset_free(data);
    free(file.data);
}

static blob encoded(const char *name, const char *text)
{
    size_t left = strlen(text);
    size_t room = 4 * left;
    blob file = {must_calloc(room + 1, 1), 0};
    char *from = (char *)text;
    char *to = file.data;
    iconv_t converter = iconv_open(name, "UTF-8");
    assert_int_equal(iconv(converter, &from, &left, &to, &room), 0);
    assert_int_equal(iconv_close(converter), 0);
    file.size = (size_t)(to - file.data);
    return file;
}

/* EUC-JP takes a yen sign without complaint, and gives back a backslash. */
TEST(a_class_that_would_not_read_back_is_refused)
{
    static const char *const CASES[][2] = {{"EUC-JP", "\xc2\xa5"},
                                           {"Windows-1252", "\xd0\xb4\xd1\x83\xd0\xb1"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        dataset *data =
            must_read(text_blob("x,label\n0,0\n"), (read_options){.encoding = CASES[i][0]});
        class_list classes = {0};
        cli_error err;
        assert_true(class_add(&classes, 0, CASES[i][1], &err));
        must_refuse_write(data, (write_options){.classes = &classes}, NULL, "cannot be written in");
        class_list_clear(&classes);
        dataset_free(data);
    }
}

TEST(every_encoding_is_read_and_kept)
{
    static const struct {
        const char *name;
        const char *mark;
        const char *option;
        const char *warning;
    } CASES[] = {{"UTF-8", ""},
                 {"UTF-8", "\ufeff", "latin1"},
                 {"UTF-16LE", "\ufeff"},
                 {"UTF-16BE", "\ufeff"},
                 {"UTF-16LE", "", "utf-16le"},
                 {"UTF-16BE", "", "utf-16be"},
                 {"UTF-32LE", "\ufeff"},
                 {"WINDOWS-1252", "", NULL, "read as Windows-1252"},
                 {"MACINTOSH", "", "macintosh"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        /* Long enough for a character to straddle the writer's buffer. */
        blob before = {0};
        blob after = {0};
        blob_print(&before, "%sx;y;Forêt\r\n", CASES[i].mark);
        blob_print(&after, "%sx;y;Forêt;denoised\r\n", CASES[i].mark);
        for (int row = 0; row < 20000; row++) {
            blob_print(&before, "%d;2;cœur™™™\r\n", row);
            blob_print(&after, "%d;2;cœur™™™;cœur™™™\r\n", row);
        }
        const blob file = encoded(CASES[i].name, before.data);
        const blob expected = encoded(CASES[i].name, after.data);
        dataset *data =
            must_read(file, (read_options){.label = "FORÊT", .encoding = CASES[i].option});
        assert_string_equal(data->classes.names[0], "cœur™™™");
        assert_warning(data, CASES[i].warning);
        assert_same_bytes(must_write(data, (write_options){0}, NULL, NULL), expected);
        dataset_free(data);
        free(before.data);
        free(after.data);
        free(file.data);
        free(expected.data);
    }
}

TEST(the_last_letter_survives_a_converter_with_a_state)
{
    static const char *const CASES[][4] = {
        {"windows-1258", "x,label\n1,oak", "1 oak", "x,label,denoised\n1,oak,oak"},
        {"iso-2022-jp", "x,label\n1,\x1b$B?9\x1b(B", "1 森",
         "x,label,denoised\n1,\x1b$B?9\x1b(B,\x1b$B?9\x1b(B"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        dataset *data = must_read(text_blob(CASES[i][1]), (read_options){.encoding = CASES[i][0]});
        assert_points(data, CASES[i][2]);
        assert_same_bytes(must_write(data, (write_options){0}, NULL, NULL), text_blob(CASES[i][3]));
        dataset_free(data);
    }
}

TEST(bytes_of_an_unknown_code_page_survive)
{
    const blob file = text_blob("x,y,label\n1,2,\x81\x9d\xe9\n");
    must_refuse(file, (read_options){0}, "line 2 is not Windows-1252 text; --encoding");
    dataset *data = must_read(file, (read_options){.encoding = "latin1"});
    assert_same_bytes(must_write(data, (write_options){0}, NULL, NULL),
                      text_blob("x,y,label,denoised\n1,2,\x81\x9d\xe9,\x81\x9d\xe9\n"));
    class_list foreign = {0};
    cli_error err;
    assert_true(class_add(&foreign, 0, "лес", &err));
    must_refuse_write(data, (write_options){.classes = &foreign}, NULL, "save the table as UTF-8");
    class_list_clear(&foreign);
    dataset_free(data);
}

TEST(a_stray_byte_in_utf8_is_the_same_letter)
{
    const blob file = text_blob("x,y,label\n1,2,pré\n3,4,pr\xe9\n5,6,🌲\n");
    must_refuse(file, (read_options){0}, "only partly UTF-8; --encoding utf-8");
    dataset *data = must_read(file, (read_options){.encoding = "utf-8"});
    assert_points(data, "1 2 pré|3 4 pré|5 6 🌲");
    assert_int_equal(data->classes.count, 2);
    dataset_free(data);
}

TEST(broken_utf16_is_refused_with_its_line)
{
    blob file = encoded("UTF-16LE", "\ufeff" PLAIN);
    must_refuse((blob){file.data + 2, file.size - 2}, (read_options){0}, "--encoding utf-16le");
    must_refuse((blob){file.data, file.size - 1}, (read_options){0}, "line 3: the file is cut");
    file.data[25] = '\xdc';
    must_refuse(file, (read_options){0}, "line 2 is not UTF-16LE text");
    free(file.data);
}

TEST(limits_are_named)
{
    blob wide = {0};
    blob_print(&wide, PLAIN "1");
    for (int i = 0; i < MAX_COLUMNS; i++) {
        blob_print(&wide, ",1");
    }
    must_refuse(wide, (read_options){0}, "line 4 has more columns than the limit of 16384");
    free(wide.data);

    blob lengthy = {must_calloc(MAX_LINE_SIZE + 64, 1), MAX_LINE_SIZE + 63};
    memset(lengthy.data, 'a', lengthy.size);
    memcpy(lengthy.data, PLAIN, sizeof PLAIN - 1);
    must_refuse(lengthy, (read_options){0}, "line 4 is longer than the limit of 16 MiB");
    free(lengthy.data);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(separators_and_line_ends_are_found),
        cmocka_unit_test(decimal_commas_are_found),
        cmocka_unit_test(thousands_need_proof),
        cmocka_unit_test(what_surrounds_the_table_is_passed_over),
        cmocka_unit_test(a_subtotal_among_the_rows_is_warned_of),
        cmocka_unit_test(other_programs_headers_are_read),
        cmocka_unit_test(without_a_header_only_the_plainest_layout_is_assumed),
        cmocka_unit_test(a_broken_row_is_refused_with_its_line),
        cmocka_unit_test(rows_and_lines_are_counted_past_rows_without_coordinates),
        cmocka_unit_test(what_lies_past_the_first_rows_is_still_heeded),
        cmocka_unit_test(a_class_that_would_not_read_back_is_refused),
        cmocka_unit_test(every_encoding_is_read_and_kept),
        cmocka_unit_test(the_last_letter_survives_a_converter_with_a_state),
        cmocka_unit_test(bytes_of_an_unknown_code_page_survive),
        cmocka_unit_test(a_stray_byte_in_utf8_is_the_same_letter),
        cmocka_unit_test(broken_utf16_is_refused_with_its_line),
        cmocka_unit_test(limits_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
