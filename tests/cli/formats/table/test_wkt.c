/* A column of points in well-known text. */
#include "support/datasets.h"

TEST(points_are_read_as_each_program_writes_them)
{
    static const struct {
        const char *table;
        const char *points;
        read_options options;
    } CASES[] = {{"WKT,class\n\"POINT (8 47)\",dry\n\"POINT (8.1 -4e1)\",wet\n",
                  "8 47 dry|8.1 -40 wet",
                  {0}},
                 {"class,geometry\n1,POINT Z (1 2 3)\n2,POINT (4 5 6)\n", "1 2 3 1|4 5 6 2", {0}},
                 {"wkt_geom\tfid\tlabel\nPointZM (1 2 3 9)\t1\ta\n", "1 2 3 a", {0}},
                 {"geom;label\n\"SRID=4326;POINTM(1.5 2 9)\";a\n", "1.5 2 a", {0}},
                 {"WKT,label\nPOINT EMPTY,a\n,a\nPOINT ( 1 2 ),b\n", "1 2 b", {0}},
                 {"WKT,label\nPOINT\xc2\xa0(1\xc2\xa0\xe2\x88\x92"
                  "2),a\n",
                  "1 -2 a",
                  {0}},
                 {"WKT,x,y,label\nPOINT (1 2),3,4,a\n", "3 4 a", {0}},
                 {"place,label\nPOINT (1 2),a\n", "1 2 a", {.coords = "place"}},
                 {"WKT,label\nPOINT Z (1 2 3),a\n", "1 2 a", {.lonlat = true}},
                 {"WKT;depth;label\nPOINT (1.5 2);0,5;a\n", "1.5 2 0.5 a", {.height = "depth"}}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        dataset *data = must_read(text_blob(CASES[i].table), CASES[i].options);
        assert_points(data, CASES[i].points);
        dataset_free(data);
    }
}

TEST(the_table_comes_back_with_its_points_as_they_were)
{
    dataset *data = must_read(text_blob("WKT,class\n\"POINT (8 47)\",dry\n"), (read_options){0});
    assert_warning(data, NULL);
    assert_same_bytes(must_write(data, (write_options){0}, NULL, NULL),
                      text_blob("WKT,class,denoised\n\"POINT (8 47)\",dry,dry\n"));
    dataset_free(data);
}

TEST(what_is_no_point_is_refused_with_its_line)
{
    static const char *const CASES[][2] = {
        {"WKT,class\n\"LINESTRING (1 2,3 4)\",1\n",
         "line 2, column 1 (WKT): 'LINESTRING (1 2,3 4)' is not a point"},
        {"WKT,class\nPOINT (1 2),a\nPOINT (1),a\n", "line 3"},
        {"WKT,class\nPOINT (1 2),a\nPOINT Z (1 2),a\n", "is not a point"},
        {"WKT,class\nPOINT (1 2),a\nPOINT (1 2 3 4 5),a\n", "is not a point"},
        {"WKT,class\nPOINT (1 2),a\nPOINT (1 2 3),a\n", "has 3 coordinates, but the first has 2"},
        {"WKT,class\nPOINT (1 2e200),a\n", "past the limit"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        must_refuse(text_blob(CASES[i][0]), (read_options){0}, CASES[i][1]);
    }
    must_refuse(text_blob("geom,class\n1,a\n"), (read_options){.lonlat = true}, "the only one");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(points_are_read_as_each_program_writes_them),
        cmocka_unit_test(the_table_comes_back_with_its_points_as_they_were),
        cmocka_unit_test(what_is_no_point_is_refused_with_its_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
