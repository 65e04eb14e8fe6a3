/* Warnings about inputs that would give wrong results in silence, and degrees beside a height. */
#include "support/shell.h"

#include <math.h>
#include <string.h>

static void assert_warns(const char *arguments, const char *words)
{
    const transcript run = shell("brdenoise denoise %s --labels-only -q", arguments);
    assert_int_equal(run.status, 0);
    if (words != NULL) {
        assert_contains(run.err, words);
    } else {
        assert_null(strstr(run.err, "degrees"));
    }
}

TEST(degrees_beside_a_height_are_warned_of_under_every_method)
{
    static const char *const runs[] = {"in.csv", "in.csv --neighbors 1", "in.csv --degree 1",
                                       "in.csv --radius 0.001"};
    shell_write("in.csv", "X,Y,Z,label\n8.501,47.305,428.7,a\n8.507,47.301,401.7,b\n");
    for (size_t i = 0; i < COUNT_OF(runs); i++) {
        assert_warns(runs[i], "add --lonlat --coords X,Y,Z");
    }
    assert_warns("in.csv --lonlat --coords x,y,z", NULL);
    assert_warns("in.csv --coords x,y", NULL);
    assert_prints("brdenoise simulate --dim 3 --points 50 -q -o ball.csv", "");
    assert_warns("ball.csv", NULL);
}

TEST(columns_that_are_named_as_degrees_are_taken_so_or_warned_of)
{
    shell_write("in.csv", "lon,lat,label\n8.501,47.305,a\n8.507,47.301,b\n");
    assert_warns("in.csv --neighbors 1", "add --lonlat");
    assert_warns("in.csv --coords lat,lon", "add --lonlat");
    assert_says("brdenoise denoise in.csv", 0, "lon, lat (degrees on the sphere)");
    assert_warns("in.csv --lonlat", NULL);
}

/* A thousandth of a degree of the equator is 111.195 m, so with 50 m of height they are 121.9 m
 * apart. */
TEST(a_height_counts_in_metres_beside_the_degrees)
{
    shell_write("in.csv", "lon,lat,h,label\n179.9995,0,0,A\n-179.9995,0,50,B\n");
    assert_prints("vote() { brdenoise denoise in.csv --lonlat --coords lon,lat,h --rounds 1 "
                  "--labels-only --radius $1; }; vote 121.8; vote 122",
                  "A\nB\nB\nA\n");
    assert_says("brdenoise denoise in.csv --lonlat --height h", 0,
                "lon, lat, h (degrees, and a height in metres)");
    assert_says("brdenoise denoise in.csv --lonlat --height lat", 1, "the third of three");
    assert_says("brdenoise learn in.csv --budget 2 --lonlat --coords lon,lat,h", 2,
                "--lonlat takes two");
}

TEST(the_local_map_keeps_distances_along_the_sphere)
{
    static const double places[] = {10, 60, 1, 11, 60.5, 2, 9.25, 59.5, 3};
    double map[COUNT_OF(places)];
    int64_t center[3] = {0};
    assert_int_equal(brd_local_map_add(center, places, 3), BRD_OK);
    assert_int_equal(brd_local_map_project(center, places, 3, map), BRD_OK);
    for (size_t a = 0; a < 9; a += 3) {
        const size_t b = (a + 3) % 9;
        const double radians = M_PI / 180;
        const double haversine = pow(sin((places[a + 1] - places[b + 1]) * radians / 2), 2) +
                                 cos(places[a + 1] * radians) * cos(places[b + 1] * radians) *
                                     pow(sin((places[a] - places[b]) * radians / 2), 2);
        const double metres = 2 * BRD_EARTH_RADIUS * asin(sqrt(haversine));
        assert_near(hypot(map[a] - map[b], map[a + 1] - map[b + 1]), metres, 4e-5 * metres);
        assert_near(map[a + 2], places[a + 2], 0);
    }
}

TEST(the_overlap_class_of_the_older_las_formats_is_warned_of)
{
    static const struct {
        const char *seed;
        const char *flags;
        int class_byte;
        bool warns;
    } cases[] = {{"v12_format3", "", 15, true},
                 {"v12_format3", "--ignore 12", 15, false},
                 {"v14_format6", "", 16, false}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const transcript run =
            shell("cp \"$REPOSITORY\"/tests/fuzz/seeds/las/%s.las in.las && first=$(od -An -tu4 "
                  "-j96 -N4 in.las) && "
                  "printf '\\14' | dd of=in.las bs=1 seek=$((first + %d)) conv=notrunc 2>/dev/null "
                  "&& brdenoise denoise in.las --radius 0 --labels-only %s | head -n 1",
                  cases[i].seed, cases[i].class_byte, cases[i].flags);
        assert_string_equal(run.out, "12\n");
        assert_int_equal(strstr(run.err, "add --ignore 12") != NULL, cases[i].warns);
    }
}

TEST(labels_that_are_filled_in_are_counted)
{
    shell_write("in.xyz", "0 0 nan\n1 0 3\n2 0 nan\n");
    assert_says("brdenoise denoise in.xyz --radius 1", 0,
                "filled in        2 of those, which had no label; --ignore NA");
    assert_null(strstr(shell("brdenoise denoise in.xyz --radius 1 --ignore NA").err, "filled in"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        shell_test(degrees_beside_a_height_are_warned_of_under_every_method),
        shell_test(columns_that_are_named_as_degrees_are_taken_so_or_warned_of),
        shell_test(a_height_counts_in_metres_beside_the_degrees),
        shell_test(the_local_map_keeps_distances_along_the_sphere),
        shell_test(the_overlap_class_of_the_older_las_formats_is_warned_of),
        shell_test(labels_that_are_filled_in_are_counted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
