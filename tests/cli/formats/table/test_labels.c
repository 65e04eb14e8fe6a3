/* Which columns are read, what their labels mean, and how a table is written back. */
#include <stdlib.h>
#include <string.h>

#include "cli/util/spelling.h"
#include "support/datasets.h"

static void assert_reads(const char *text, read_options options, const char *points,
                         const char *warning)
{
    dataset *data = must_read(text_blob(text), options);
    assert_points(data, points);
    assert_warning(data, warning);
    dataset_free(data);
}

TEST(columns_are_found_unasked)
{
    const read_options none = {0};
    assert_reads("Class,Z,Y,X\na,3,2,1\n", none, "1 2 3 a", NULL);
    assert_reads("x2,x4,x3,x1,label\n2,4,3,1,a\n", none, "1 2 3 4 a", NULL);
    assert_reads("Northing (m),Easting [m],label\n2,1,a\n", none, "1 2 a", NULL);
    assert_reads("lat,lon,label\n2,1,a\n", none, "1 2 a", NULL);
    assert_reads(",x,label,truth\n0,1,a,a\n", none, "1 a", NULL);
    assert_reads("x,y,lat,lng,label\n8,9,2,1,a\n", (read_options){.lonlat = true}, "1 2 a", NULL);
    assert_reads("x,y,z,label\n1,2,3,a\n", (read_options){.lonlat = true}, "1 2 a", NULL);
    assert_reads("x,y,z\n1,2,3\n", (read_options){.value = "z", .threshold = "2"}, "1 2 1", NULL);
}

TEST(no_numbered_axis_is_left_out_unasked)
{
    assert_reads("x0,x1,x2,label\n1,2,3,a\n", (read_options){0}, "1 2 3 a", NULL);
    assert_reads("x1,x2,y1\n1,2,a\n", (read_options){.label = "y1"}, "1 2 a", NULL);
    assert_reads("x1,label\n1,a\n", (read_options){0}, "1 a", NULL);
    static const char *const DOUBTFUL[] = {"x1,y1,label\n1,2,a\n", "x1,depth,label\n1,2,a\n",
                                           "x1,x2,x4,label\n1,2,3,a\n",
                                           "x1,y1,x2,y2,label\n1,2,3,4,a\n"};
    for (size_t i = 0; i < COUNT_OF(DOUBTFUL); i++) {
        must_refuse(text_blob(DOUBTFUL[i]), (read_options){0}, "with --coords");
    }
}

TEST(columns_go_by_name_before_number)
{
    const char *table = " Depth (m) ,total_field,2,ГОД,kind\n10,20,30,40,a\n";
    assert_reads(table, (read_options){.coords = "depth, Total Field ,год", .label = "5"},
                 "10 20 40 a", NULL);
    assert_reads(table, (read_options){.coords = "2,1", .label = "KIND"}, "30 10 a", NULL);
    assert_reads("a,A,label\n1,2,k\n", (read_options){.coords = "A,a"}, "2 1 k", NULL);
}

TEST(a_missing_or_doubtful_column_is_refused)
{
    const blob table = text_blob("longitude,latitude,kind,kind\n1,2,a,b\n");
    must_refuse(table, (read_options){.coords = "lognitude,2", .label = "3"},
                "no column 'lognitude' for --coords; did you mean 'longitude'?");
    must_refuse(table, (read_options){.label = "5"},
                "no column '5' for --label; the columns are 'longitude', 'latitude', 'kind'");
    must_refuse(table, (read_options){.label = "3", .truth = "zzz"}, "no column 'zzz' for --truth");
    must_refuse(table, (read_options){.label = "kind"}, "columns 3 (kind) and 4 (kind) could both");
    must_refuse(table, (read_options){0}, "name the labels with --label");
    must_refuse(table, (read_options){.coords = "1,longitude", .label = "3"}, "(longitude) twice");
    must_refuse(text_blob("x,yy,label\n1,2,a\n"), (read_options){0}, "with --coords");
    must_refuse(text_blob("x,y,label,class\n1,2,a,b\n"), (read_options){0}, "--label takes a");
}

TEST(there_are_at_most_1024_coordinates)
{
    blob file = {0};
    for (int i = 1; i <= 2 * 1025; i++) {
        blob_print(&file, "%s%d%s", i <= 1025 ? "x" : "", i, i % 1025 == 0 ? "\n" : ",");
    }
    dataset *data = must_read(file, (read_options){.label = "x1025"});
    assert_int_equal(data->dim, 1024);
    assert_near(data->coords[1023], 1025 + 1024, 0);
    dataset_free(data);
    must_refuse(file, (read_options){.need = LABELS_UNUSED}, "than the limit of 1024");
    must_refuse(file, (read_options){.coords = "1"}, "'x24' and 1001 more");
    free(file.data);
}

TEST(each_command_gets_the_labels_that_it_needs)
{
    const char *table = "x,y,label,denoised,truth\n1,2,a,b,c\n";
    assert_reads(table, (read_options){.need = LABELS_UNUSED}, "1 2 NA", NULL);
    assert_reads("x,y\n1,2\n", (read_options){.need = LABELS_OPTIONAL}, "1 2 NA", NULL);
    assert_reads(table, (read_options){.prefer_denoised = true, .label = "label"}, "1 2 a", NULL);
    dataset *data =
        must_read(text_blob(table), (read_options){.prefer_denoised = true, .truth = "truth"});
    assert_true(data->from_denoised);
    assert_string_equal(data->label_name, "denoised");
    assert_string_equal(data->coord_names[1], "y");
    assert_int_equal(data->labels[0], 0);
    assert_int_equal(data->truth[0], 1);
    dataset_free(data);
}

TEST(wrong_options_are_usage_errors)
{
    static const struct {
        read_options options;
        const char *words;
    } CASES[] = {{{.label = "a", .value = "b", .threshold = "1"}, "not both"},
                 {{.value = "b"}, "--value needs --threshold"},
                 {{.threshold = "1"}, "--threshold needs --value"},
                 {{.value = "b", .threshold = "1,5"}, "not '1,5'"},
                 {{.value = "b", .threshold = "1e999"}, "not '1e999'"},
                 {{.coords = "a,,b"}, "leaves out a column"},
                 {{.coords = "a,b,c", .lonlat = true}, "--lonlat takes two"},
                 {{.separator = "colon"}, "not 'colon'"},
                 {{.decimal = "x"}, "--decimal takes"},
                 {{.header = "0"}, "--header takes"},
                 {{.encoding = "klingon"}, "'klingon' is not known"},
                 {{.encoding = ""}, "is not known"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        cli_error err;
        assert_false(read_options_check(&CASES[i].options, &err));
        assert_true(err.usage);
        must_refuse(text_blob("x,y,label\n1,2,a\n"), CASES[i].options, CASES[i].words);
    }
}

TEST(numbers_keep_their_value_and_words_take_the_free_ones)
{
    dataset *data = must_read(
        text_blob(
            "x;label\n0;2.000\n1;oak\n2;+2\n3;-1\n4;0\n5;Elm\n6;2,0\n7;12345678901\n8;\u22121\n"),
        (read_options){0});
    const int32_t expected[] = {2, 4, 2, -1, 0, 3, 2, 1, -1};
    assert_memory_equal(data->labels, expected, sizeof expected);
    assert_warning(data, "'2.000' and '+2' count as one class");

    int32_t value;
    cli_error err;
    assert_true(class_find(&data->classes, " ELM", &value, &err) && value == 3);
    assert_true(class_find(&data->classes, "2.0", &value, &err) && value == 2);
    assert_true(class_find(&data->classes, "77", &value, &err) && value == 77);
    assert_false(class_find(&data->classes, "3", &value, &err));
    assert_contains(err.message, "the classes are '-1', '0', '12345678901', '2', 'Elm', 'oak'");
    assert_false(class_find(&(class_list){0}, "oak", &value, &err));
    assert_contains(err.message, "whole numbers");
    dataset_free(data);
}

TEST(empty_and_na_labels_are_unlabelled)
{
    assert_reads("x,label\n1,\n2,NA\n3,\"n/a\"\n4,nan\n5,?\n6,None\n7,Na\n8,-\n", (read_options){0},
                 "1 NA|2 NA|3 NA|4 NA|5 NA|6 None|7 Na|8 -", NULL);
    assert_reads("x,label\n1,-9.0\n2,Unknown\n3,9\n4,0.5\n",
                 (read_options){.unlabeled = "-9, unknown,.5"}, "1 NA|2 NA|3 9|4 NA", NULL);
}

TEST(doubtful_classes_are_warned_of)
{
    const read_options none = {0};
    assert_reads("x,label\n1,oak\n2,Oak.\n", none, "1 oak|2 Oak.", "'oak' and 'Oak.' differ only");
    assert_reads("x,label\n1,pré\n2,pre\u0301\n", none, "1 pré|2 pre\u0301", "differ only");
    assert_reads("x,label\n1,A+\n2,A-\n3,\u00a0A-\n", none, "1 A+|2 A-|3 A-", NULL);
    assert_reads("x,label\n1,1.2\n2,12\n", none, "1 1.2|2 12", "use --value and --threshold");
}

/* Cut at that byte, two such labels would pass for one. */
TEST(a_label_with_a_zero_byte_is_refused)
{
    char file[] = "x,label\n1,oak\n2,oak\0red\n3,oak\0white\n4,pine\n5,pine\n6,pine\n";
    must_refuse((blob){file, sizeof file - 1}, (read_options){0},
                "line 3, column 2 (label): the label holds a zero byte");
}

TEST(there_are_at_most_256_classes)
{
    blob file = {0};
    blob_print(&file, "x,label\n");
    for (int i = 0; i < 256; i++) {
        blob_print(&file, "%d,%s%d\n", i, i % 2 == 0 ? "c" : "", 1024 * i);
    }
    dataset *data = must_read(file, (read_options){0});
    assert_int_equal(data->classes.count, 256);
    assert_int_equal(data->labels[255], 1024 * 255);
    cli_error err;
    assert_true(class_add(&data->classes, 0, "renamed", &err));
    assert_false(class_add(&data->classes, -5, "more", &err));
    dataset_free(data);
    blob_print(&file, "1,more\n");
    must_refuse(file, (read_options){0},
                "line 258, column 2 (label): there are more classes than the limit of 256");
    free(file.data);
}

TEST(a_threshold_gives_1_above_it)
{
    const read_options six = {.value = "v", .threshold = "6", .unlabeled = "-999,bdl"};
    assert_reads("x,v\n1,6\n2,6.001\n3,\n4,NaN\n5,-999\n6,BDL\n7,inf\n", six,
                 "1 0|2 1|3 NA|4 NA|5 NA|6 NA|7 1", NULL);
    assert_reads("x;v\n1;< 6\n2;<=5,5\n3;>6\n4;\u22657\n5;\u22646\n", six, "1 0|2 0|3 1|4 1|5 0",
                 NULL);
    assert_reads("x,v\n1,7\n2,< 6.5\n3,>5\n4,>=6\n", six, "1 1|2 NA|3 NA|4 NA",
                 "3 values such as '< 6' could lie on either side of the threshold, and are "
                 "unlabelled (the first at line 3)");
    must_refuse(text_blob("x,v\n1,7\n2,trace\n"), six,
                "line 3, column 2 (v): 'trace' is not a number");
}

/* The table has two points, whose labels are swapped. */
static void assert_written(const char *text, read_options reading, write_options writing,
                           const char *expected)
{
    dataset *data = must_read(text_blob(text), reading);
    assert_int_equal(data->n, 2);
    const int32_t swapped[] = {data->labels[1], data->labels[0]};
    assert_same_bytes(must_write(data, writing, swapped, (double[]){0.25, 1}), text_blob(expected));
    dataset_free(data);
}

TEST(a_table_comes_back_with_one_more_column)
{
    static const char *const CASES[][2] = {
        {"Title\r\n\r\nx;y;label\r\nm;m;\r\n1,50;2; a \r\n# c\r\n;;\r\n;3;b\r\n+4;5;2.0",
         "Title\r\n\r\nx;y;label;denoised\r\nm;m;;\r\n1,50;2; a ;2.0\r\n# "
         "c\r\n;;;\r\n;3;b;b\r\n+4;5;2.0;a"},
        {"\"x\" \"label\"\n\"1\" 1 \"red oak\" \n\"2\" 2 NA\n",
         "\"x\" \"label\" \"denoised\"\n\"1\" 1 \"red oak\" NA \n\"2\" 2 NA \"red oak\"\n"},
        {"x,label\n1,\"a,\"\"b\"\"\"\nx,label\n2,\n\nnote\n",
         "x,label,denoised\n1,\"a,\"\"b\"\"\",\nx,label,denoised\n2,,\"a,\"\"b\"\"\"\n\nnote\n"},
        {"x,Denoised,label,\n1,a,a,\n2,\"b\",b\n", "x,Denoised,label,\n1,b,a,\n2,a,b\n"},
        {"//X Class\n2\n1 7\n2 8\n", "//X Class denoised\n2\n1 7 8\n2 8 7\n"},
        {"t\r\n2\r\nx\r\nlabel\r\n1 7\r\n2 8\r\n",
         "t\r\n3\r\nx\r\nlabel\r\ndenoised\r\n1 7 8\r\n2 8 7\r\n"},
        {"1\ta\n2\tb\n", "1\ta\tb\n2\tb\ta\n"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        assert_written(CASES[i][0], (read_options){0}, (write_options){0}, CASES[i][1]);
    }
}

TEST(a_confidence_replaces_an_older_one_but_not_the_users_own)
{
    static const char *const CASES[][2] = {
        {"x;label\n1,5;a\n;c\n2;b\n",
         "x;label;denoised;confidence\n1,5;a;b;0,250000\n;c;c;\n2;b;a;1,000000\n"},
        {"x,label,denoised,confidence\n1,a,a,0\n2,b,b,0\n",
         "x,label,denoised,confidence\n1,a,b,0.250000\n2,b,a,1.000000\n"},
        {"x,label,confidence\n1,a,9\n2,b,9\n",
         "x,label,confidence,denoised,denoised_confidence\n1,a,9,b,0.250000\n2,b,9,a,1.000000\n"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        assert_written(CASES[i][0], (read_options){.coords = "x"},
                       (write_options){.confidence = true}, CASES[i][1]);
    }
}

TEST(a_label_never_becomes_a_formula)
{
    const char *guarded = "x,label,denoised\n1,=1+1,'@A1\n2,@A1,'=1+1\n";
    assert_written("x,label\n1,=1+1\n2,@A1\n", (read_options){0}, (write_options){0}, guarded);
    assert_reads(guarded, (read_options){.prefer_denoised = true}, "1 @A1|2 =1+1", NULL);
    assert_written("x,label\n1,-1\n2,+\n", (read_options){0}, (write_options){0},
                   "x,label,denoised\n1,-1,+\n2,+,-1\n");
    assert_written("x,label\n1,a;=B1\n2,-2+3\n", (read_options){0}, (write_options){0},
                   "x,label,denoised\n1,a;=B1,'-2+3\n2,-2+3,\"a;'=B1\"\n");
    assert_reads("x,label\n1,\"a;'=B1\"\n2,\"b;''=B1\"\n3,a;'b\n", (read_options){0},
                 "1 a;=B1|2 b;'=B1|3 a;'b", NULL);
    assert_written("x,label\n1,a;=B1\n2,\"\"\"=A1\"\"\"\n", (read_options){0},
                   (write_options){.labels_only = true}, "\"'\"\"=A1\"\"\"\na;'=B1\n");
}

TEST(labels_only_gives_a_line_for_every_row)
{
    const char *table = "x,label\n1,\"a,b\"\n,c\n2,-9\n";
    assert_written(table, (read_options){.unlabeled = "-9"}, (write_options){.labels_only = true},
                   "-9\nc\na,b\n");
    assert_written(table, (read_options){.unlabeled = "-9,c"},
                   (write_options){.labels_only = true, .confidence = true, .predicted = true},
                   "NA,0.250000\nNA,NA\n\"a,b\",1.000000\n");
    assert_written("x,v\n1,0\n2,5\n",
                   (read_options){.value = "v", .threshold = "9", .unlabeled = "0"},
                   (write_options){.labels_only = true}, "0\nNA\n");
}

TEST(predictions_take_the_models_names)
{
    class_list names = {0};
    cli_error err;
    assert_true(class_add(&names, 1, "wet", &err));
    dataset *data =
        must_read(text_blob("x,y\n1,2\n,4\n5,6\n"), (read_options){.need = LABELS_UNUSED});
    assert_same_bytes(must_write(data, (write_options){.predicted = true, .classes = &names},
                                 (int32_t[]){1, -7}, NULL),
                      text_blob("x,y,predicted\n1,2,wet\n,4,\n5,6,-7\n"));
    class_list_clear(&names);
    dataset_free(data);
}

TEST(suggestions_are_close_or_absent)
{
    static const char *const WORDS[] = {"rounds", "radius", "total_field_nt", "x"};
    assert_string_equal(nearest_spelling("raduis", WORDS, 4), "radius");
    assert_string_equal(nearest_spelling("ROUND", WORDS, 4), "rounds");
    assert_string_equal(nearest_spelling("field", WORDS, 4), "total_field_nt");
    assert_null(nearest_spelling("y", WORDS, 4));
    assert_null(nearest_spelling("colour", WORDS, 4));
}

TEST(only_a_column_of_classes_is_replaced)
{
    static const char *const CASES[][2] = {
        {"x,label,Denoised\n1,a,0.5\n2,b,0.25\n",
         "x,label,Denoised,denoised_2\n1,a,0.5,b\n2,b,0.25,a\n"},
        {"x,label,denoised\n1,1,1\n2,2,70\n", "x,label,denoised,denoised_2\n1,1,1,2\n2,2,70,1\n"},
        {"x,label,denoised,denoised_2\n1,a,yes,a\n2,b,no,\n",
         "x,label,denoised,denoised_2\n1,a,yes,b\n2,b,no,a\n"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        assert_written(CASES[i][0], (read_options){0}, (write_options){0}, CASES[i][1]);
    }
    assert_reads(CASES[0][1], (read_options){.prefer_denoised = true}, "1 b|2 a", NULL);
    must_refuse(text_blob(CASES[0][0]), (read_options){.prefer_denoised = true}, "--label");
    dataset *data =
        must_read(text_blob("x,label,denoised,denoised_2\n1,a,3,4\n"), (read_options){0});
    must_refuse_write(data, (write_options){0}, NULL, "hold something else");
    dataset_free(data);
}

TEST(an_earlier_confidence_does_not_stay_beside_new_labels)
{
    assert_written("x,label,denoised,confidence\n1,a,a,0.9\n2,b,b,0.8\n", (read_options){0},
                   (write_options){0}, "x,label,denoised,confidence\n1,a,b,\n2,b,a,\n");
}

TEST(a_label_keeps_its_spelling)
{
    dataset *data = must_read(text_blob("x,label\n1,0110\n2,110\n,110\n3,07\n4,110\n5,07\n"),
                              (read_options){0});
    assert_int_equal(data->classes.count, 2);
    const int32_t labels[] = {110, 110, 110, 7, 7};
    assert_same_bytes(must_write(data, (write_options){.labels_only = true}, labels, NULL),
                      text_blob("0110\n110\n110\n0110\n07\n07\n"));
    dataset_free(data);
    assert_written("x,label\n1,2.000\n2,07\n", (read_options){0},
                   (write_options){.labels_only = true}, "07\n2\n");
    assert_written("x,label\n1,\"1,0\"\n2,0110\n", (read_options){0}, (write_options){0},
                   "x,label,denoised\n1,\"1,0\",0110\n2,0110,\"1,0\"\n");
}

TEST(an_id_may_start_like_a_comment)
{
    const char *table = "id,x,y,label\n#0,0,0,a\n# "
                        "1,1,0,a\n#note,,,\n###,2,0,b\nP,3,0,b\n%4,4,0,a\nQ,5,0,b\nR,6,0,b\n";
    assert_reads(table, (read_options){0}, "0 0 a|2 0 b|3 0 b|4 0 a|5 0 b|6 0 b",
                 "line 2 starts like a comment, but is a whole row");
    assert_reads("#0,7,a\nP,8,b\nQ,9,b\nR,5,b\n", (read_options){.coords = "2", .label = "3"},
                 "7 a|8 b|9 b|5 b", "line 1");
    assert_written("id,x,label\n#0,0,a\nP,1,b\n", (read_options){0}, (write_options){0},
                   "id,x,label,denoised\n#0,0,a,b\nP,1,b,a\n");
    assert_reads("x,y,label\n#1,2,a\n3,4,b\n", (read_options){0}, "3 4 b", "starts as a comment");
}

TEST(a_column_may_hold_points_in_geojson)
{
#define GEO(type, place)                                                                           \
    "\"{\"\"geodesic\"\":false,\"\"type\"\":\"\"" type "\"\",\"\"coordinates\"\":" place "}\"\n"
    dataset *data = must_read(text_blob("system:index,label,.geo\n0,a," GEO(
                                  "Point", "[15.5,-48]") "1,b," GEO("Point", "[ 16, 4.5e1 ]")),
                              (read_options){0});
    assert_points(data, "15.5 -48 a|16 45 b");
    assert_int_equal(data->units, UNITS_DEGREES);
    dataset_free(data);
    must_refuse(text_blob("id,label,.geo\n0,a," GEO("LineString", "[[1,2],[3,4]]")),
                (read_options){0}, "is not a point");
}

TEST(spellings_of_one_word_are_one_class)
{
    dataset *data = must_read(
        text_blob("x,label\n1,CROP\n2,crop\n,crop.\n3,crop\n4,for\u00eat\n5,fore\u0302t\n"),
        (read_options){0});
    assert_contains(data->warnings[0], "'crop' and 'CROP' count as one class");
    assert_int_equal(data->classes.count, 2);
    assert_same_bytes(
        must_write(data, (write_options){.labels_only = true}, (int32_t[]){0, 0, 1, 0, 1}, NULL),
        text_blob("CROP\ncrop\ncrop.\nfor\u00eat\ncrop\nfore\u0302t\n"));
    dataset_free(data);
    assert_reads("x,label\n1,Co\n2,CO\n", (read_options){0}, "1 Co|2 CO", "count as two classes");
    assert_reads("x,label\n1,sand\n2,sand*\n", (read_options){0}, "1 sand|2 sand*",
                 "count as two classes");
}

TEST(measurements_are_not_classes_unasked)
{
    const char *table = "x,label\n1,0.1\n2,0.2\n3,0.3\n4,0.4\n5,0.5\n";
    must_refuse(text_blob(table), (read_options){0}, "use --value and --threshold");
    assert_reads(table, (read_options){.label = "label"}, "1 0.1|2 0.2|3 0.3|4 0.4|5 0.5",
                 "name of a class");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(columns_are_found_unasked),
        cmocka_unit_test(no_numbered_axis_is_left_out_unasked),
        cmocka_unit_test(columns_go_by_name_before_number),
        cmocka_unit_test(a_missing_or_doubtful_column_is_refused),
        cmocka_unit_test(there_are_at_most_1024_coordinates),
        cmocka_unit_test(each_command_gets_the_labels_that_it_needs),
        cmocka_unit_test(wrong_options_are_usage_errors),
        cmocka_unit_test(numbers_keep_their_value_and_words_take_the_free_ones),
        cmocka_unit_test(empty_and_na_labels_are_unlabelled),
        cmocka_unit_test(doubtful_classes_are_warned_of),
        cmocka_unit_test(a_label_with_a_zero_byte_is_refused),
        cmocka_unit_test(there_are_at_most_256_classes),
        cmocka_unit_test(a_threshold_gives_1_above_it),
        cmocka_unit_test(a_table_comes_back_with_one_more_column),
        cmocka_unit_test(a_confidence_replaces_an_older_one_but_not_the_users_own),
        cmocka_unit_test(a_label_never_becomes_a_formula),
        cmocka_unit_test(labels_only_gives_a_line_for_every_row),
        cmocka_unit_test(predictions_take_the_models_names),
        cmocka_unit_test(suggestions_are_close_or_absent),
        cmocka_unit_test(only_a_column_of_classes_is_replaced),
        cmocka_unit_test(an_earlier_confidence_does_not_stay_beside_new_labels),
        cmocka_unit_test(a_label_keeps_its_spelling),
        cmocka_unit_test(an_id_may_start_like_a_comment),
        cmocka_unit_test(a_column_may_hold_points_in_geojson),
        cmocka_unit_test(spellings_of_one_word_are_one_class),
        cmocka_unit_test(measurements_are_not_classes_unasked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
