/* Files that --truth, --answers, --probabilities and --mask name beside points. */
#include <stdlib.h>
#include <string.h>

#include "support/las_file.h"
#include "support/peers.h"
#include "support/shell.h"

#define POINTS "x,y,label\n0.5,0.5,oak\n,,oak\n1.5,0.5,red elm\n2.5,1.5,oak\n"

static dataset *read_with(const char *beside, read_options options)
{
    shell_write("beside", beside);
    return must_read(text_blob(POINTS), options);
}

static void assert_truth(dataset *data, const char *expected)
{
    memcpy(data->labels, data->truth, data->n * sizeof *data->labels);
    assert_points(data, expected);
    dataset_free(data);
}

TEST(the_truth_may_be_a_list_or_the_same_rows_again)
{
    static const char *const FILES[] = {
        "red elm\nash\nash\nNA\n", "truth\nred elm\nash\nash\nNA\n",
        "id;Class\n1;red elm\n2;ash\n3;ash\n4;\n",
        "x,y,label\n0.5001,0.5,red elm\n,,a\n1.5,0.5,ash\n2.5,1.5,\n"};
    for (size_t i = 0; i < COUNT_OF(FILES); i++) {
        assert_truth(read_with(FILES[i], (read_options){.truth_file = "beside"}),
                     "0.5 0.5 red elm|1.5 0.5 ash|2.5 1.5 NA");
    }
    const las_file scan = las_file_make(4, 6, 3);
    shell_write("beside", "6\n2\n9\n");
    dataset *data = must_read(scan.bytes, (read_options){.answers_file = "beside"});
    assert_memory_equal(data->answers, ((int32_t[]){6, 2, 9}), 3 * sizeof(int32_t));
    dataset_free(data);
    free(scan.bytes.data);
}

TEST(other_rows_are_refused_with_the_difference)
{
    const read_options options = {.truth_file = "beside"};
    shell_write("beside", "1\n2\n");
    must_refuse(text_blob(POINTS), options, "4 rows of data here, but 2 in beside");
    shell_write("beside", "x,y,label\n1.5,0.5,a\n,,a\n0.5,0.5,a\n2.5,1.5,a\n");
    must_refuse(text_blob(POINTS), options, "row 1 has x 0.5 here, but 1.5 in beside");
}

TEST(probabilities_are_matched_by_their_names)
{
    dataset *data = read_with("id,p_red_elm,p_oak\n1,0.25,0.75\n2,1,0\n3,0.5,0.5\n4,0,1\n",
                              (read_options){.probabilities_file = "beside"});
    assert_int_equal(data->classes.count, 2);
    assert_memory_equal(data->probability_classes, ((int32_t[]){1, 0}), 2 * sizeof(int32_t));
    assert_memory_equal(data->probabilities, ((float[]){0.25F, 0.75F, 0.5F, 0.5F, 0, 1}),
                        6 * sizeof(float));
    dataset_free(data);
    shell_write("beside", "depth,oak,elm\n9,1,0\n2,1,0\n3,1,0\n4,0,1\n");
    must_refuse(text_blob(POINTS), (read_options){.probabilities_file = "beside"},
                "sum to anything from 3 to 10");
}

TEST(a_masked_point_is_written_back_as_it_came)
{
    dataset *data = read_with("1\n1\n0\n1\n", (read_options){.mask_file = "beside"});
    assert_points(data, "0.5 0.5 oak|2.5 1.5 oak");
    assert_same_bytes(
        must_write(data, (write_options){.labels_only = true}, (int32_t[]){1, 0}, NULL),
        text_blob("red elm\noak\nred elm\noak\n"));
    dataset_free(data);
}

TEST(a_raster_is_read_under_the_points)
{
    require_gdal();
    const char *grid = "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n5 6\n7 0\n";
    assert_truth(read_with(grid, (read_options){.truth_file = "beside"}),
                 "0.5 0.5 7|1.5 0.5 0|2.5 1.5 NA");
    dataset *data = read_with(grid, (read_options){.mask_file = "beside"});
    assert_points(data, "0.5 0.5 oak");
    dataset_free(data);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        shell_test(the_truth_may_be_a_list_or_the_same_rows_again),
        shell_test(other_rows_are_refused_with_the_difference),
        shell_test(probabilities_are_matched_by_their_names),
        shell_test(a_masked_point_is_written_back_as_it_came),
        shell_test(a_raster_is_read_under_the_points),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
