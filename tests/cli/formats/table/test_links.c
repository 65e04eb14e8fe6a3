/* Edge lists. */
#include <stdlib.h>
#include <string.h>

#include "cli/formats/table/links.h"
#include "support/datasets.h"

/* Row 2 is not a point. */
static bool read_links(const char *text, links *found, cli_error *err)
{
    dataset *data = must_read(text_blob("x,label\n1,a\n,a\n3,a\n4,a\n"), (read_options){0});
    const bool done = links_read_memory("links", text, strlen(text), data, found, err);
    dataset_free(data);
    return done;
}

TEST(rows_from_1_become_points_from_0)
{
    static const char *const FORMS[] = {"1,3\n2,4\n4,3\n",
                                        "# radio links\n1 3\r\n2\t4\r\n\r\n4 3",
                                        "a;b\n1;3\n2;4\n4;3\n",
                                        "1 3 0.5\n2 4 0.5\n4.0 3e0 0.5\n",
                                        "weight,Target,Source\n9,3,1\n9,4,2\n9,3,4\n",
                                        "edge_id,u,v\n1,1,3\n2,2,4\n3,4,3\n",
                                        "length,u,v\n1,1,3\n1,2,4\n1,4,3\n",
                                        "id,neighbour,distance\n1,3,1\n2,4,1\n4,3,1\n",
                                        "u,v,loss\n1,3,1\n2,4,70\n4,3,1\n",
                                        ",u,v\n0,1,3\n1,2,4\n2,4,3\n",
                                        "\"V1\" \"V2\"\n\"1\" 1 3\n\"2\" 2 4\n\"3\" 4 3\n"};
    for (size_t i = 0; i < COUNT_OF(FORMS); i++) {
        links found;
        cli_error err;
        assert_true(read_links(FORMS[i], &found, &err));
        assert_int_equal(found.count, 2);
        assert_int_equal(found.dropped, 1);
        const size_t expected[] = {0, 1, 2, 1};
        assert_memory_equal(found.ends, expected, sizeof expected);
        free(found.ends);
    }
}

TEST(a_bad_link_is_refused_with_its_line)
{
    static const char *const CASES[][2] = {
        {"1,3\n0,1\n",
         "links: line 2, column 1: there is no row 0; the rows of in are counted from 1"},
        {"from,to\n1,5\n", "line 2, column 2 (to): there is no row 5"},
        {"1,3\n1,2.5\n", "line 2, column 2: '2.5' is not a row number"},
        {"1,3\n1,\n", "line 2, column 2: '' is not a row number"},
        {"1 3\n4\n", "line 2 has 1 column"},
        {"4\n1 3\n", "line 1 announces 4 rows, but 1 follow"},
        {"1\n2\n", "line 1: a link needs two row numbers"},
        {"serial,u,v\n1,1,3\n2,4,3\n", "'serial', 'u' and 'v' all hold row numbers; name the two"},
        {"id,neighbour,rank\n1,3,1\n1,4,2\n", "all hold row numbers"},
        {"", "no rows"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        links found;
        cli_error err;
        assert_false(read_links(CASES[i][0], &found, &err));
        assert_contains(err.message, CASES[i][1]);
        assert_null(found.ends);
    }
}

TEST(a_missing_file_is_named)
{
    links found;
    cli_error err;
    assert_false(links_read("tests/no such file", NULL, &found, &err));
    assert_contains(err.message, "tests/no such file: cannot open: No such file");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rows_from_1_become_points_from_0),
        cmocka_unit_test(a_bad_link_is_refused_with_its_line),
        cmocka_unit_test(a_missing_file_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
