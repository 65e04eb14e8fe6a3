/* LAS files and folders of them: tiles without seams, and the classes that LAS reserves. */
#include "support/las_file.h"
#include "support/peers.h"
#include "support/rng.h"
#include "support/shell.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { TILES = 4, TILE_POINTS = 2500, POINTS = TILES * TILE_POINTS, TILE_SIDE = 50 };
enum { AT_SCALES = 131, AT_OFFSETS = 155, AT_INTENSITY = 12, AT_FLAGS = 15 };

/* The class that a point reads, given its number and its true class. */
typedef int (*reading_rule)(size_t point, int truth);

static int noisy(size_t point, int truth)
{
    rng random = {(point + 77777) << 20};
    return rng_unit(&random) < 0.35 ? 2 + 2 * (int)rng_below(&random, 3) : truth;
}

/* Writes a run of the survey's points, which come tile by tile. The intensity holds the truth. */
static void write_scan(const char *path, int format, size_t first, size_t count, reading_rule read)
{
    const las_file file = las_file_make(format < 6 ? 2 : 4, format, count);
    for (size_t axis = 0; axis < 3; axis++) {
        put_double(file.bytes.data + AT_SCALES + 8 * axis, 0x1p-8);
        put_double(file.bytes.data + AT_OFFSETS + 8 * axis, 0);
    }
    for (size_t point = first; point < first + count; point++) {
        rng random = {point << 20};
        const size_t tile = point / TILE_POINTS;
        const size_t corner[] = {tile % 2, tile / 2};
        const double coords[] = {TILE_SIDE * ((double)corner[0] + rng_unit(&random)),
                                 TILE_SIDE * ((double)corner[1] + rng_unit(&random)),
                                 0.1 * rng_unit(&random)};
        const int truth = 4 + 2 * (int)round(0.7 * sin(coords[0] / 8) + 0.7 * cos(coords[1] / 11));
        unsigned char *record = las_file_record(&file, point - first);
        for (size_t axis = 0; axis < 3; axis++) {
            put_unsigned(record + 4 * axis, 4, (uint64_t)(256 * coords[axis]));
        }
        put_unsigned(record + AT_INTENSITY, 2, (uint64_t)truth);
        record[AT_FLAGS] = 0;
        record[file.class_byte] = (unsigned char)read(point, truth);
        record[AT_FLAGS] |= point % 101 > 0 ? 0 : format < 6 ? 0x80 : 0x04; /* withheld */
    }
    FILE *stream = fopen(path, "wb");
    assert_non_null(stream);
    assert_int_equal(fwrite(file.bytes.data, 1, file.bytes.size, stream), file.bytes.size);
    assert_int_equal(fclose(stream), 0);
    free(file.bytes.data);
}

static void write_survey(void)
{
    static const char *const paths[] = {"tiles/a.las", "tiles/b.las", "tiles/d.las", "tiles/e.las"};
    assert_prints("mkdir tiles && echo > tiles/notes.txt", "");
    write_scan("whole.las", 6, 0, POINTS, noisy);
    write_scan("tiles/c.las", 6, 0, 0, noisy);
    for (size_t tile = 0; tile < TILES; tile++) {
        write_scan(paths[tile], tile == 1 ? 3 : 6, tile * TILE_POINTS, TILE_POINTS, noisy);
    }
}

static void assert_done(transcript run)
{
    if (run.status != 0) {
        fail_msg("status %d\n%s%s", run.status, run.out, run.err);
    }
}

TEST(a_vote_over_tiles_equals_that_on_the_merged_file)
{
    static const char *const methods[] = {
        "--radius 2 --rounds 3 --confidence --threads 1",
        "--radius 2 --rule randomized --beta 3 --seed 5 --only-change 2,4 --threads 3",
        "--neighbors 9 --rounds 3 --ignore 6", "--strength none --min-size 6"};
    write_survey();
    for (size_t i = 0; i < COUNT_OF(methods); i++) {
        assert_done(shell("o='--labels-only %s' && brdenoise denoise whole.las $o > expected && "
                          "brdenoise denoise tiles $o | cmp - expected",
                          methods[i]));
    }
    const json_t *one = shell_report("brdenoise denoise whole.las -o one.las --radius 1");
    const double degrees = report_number(one, "degree_sum");
    const double isolated = report_number(one, "isolated");
    const json_t *many = shell_report("brdenoise denoise tiles -o clean --radius 1");
    assert_near(report_number(many, "degree_sum"), degrees, 0);
    assert_near(report_number(many, "isolated"), isolated, 0);
    assert_near(report_number(many, "withheld"), 100, 0);
    assert_prints(
        "o='--labels-only --radius 0' && brdenoise denoise one.las $o > expected && "
        "brdenoise denoise clean $o | cmp - expected && cmp tiles/c.las clean/c.las && ls clean",
        "a.las\nb.las\nc.las\nd.las\ne.las\n");
}

TEST(four_tiles_have_the_errors_of_the_merged_file)
{
    write_survey();
    const json_t *one = shell_report("brdenoise denoise whole.las -o one.las --truth intensity");
    const double merged = report_number(one, "error");
    assert_true(merged < 0.4 * report_number(one, "error_before"));
    const json_t *many = shell_report(
        "brdenoise denoise tiles -o tiles --truth intensity --confidence --plot p.png");
    assert_true(report_number(many, "error") <= 1.03 * merged);
}

TEST(laz_tiles_stay_packed)
{
    require_laszip();
    write_survey();
    assert_done(shell("brdenoise denoise tiles -o plain --radius 2"));
    laszip_convert("tiles/b.las", "tiles/b.laz", 1000);
    assert_done(shell("rm tiles/b.las && brdenoise denoise tiles -o packed --radius 2"));
    laszip_convert("packed/b.laz", "b.las", 0);
    assert_done(shell("cmp b.las plain/b.las && ! cmp packed/b.laz b.las"));
}

TEST(a_failure_leaves_no_tile)
{
    write_survey();
    assert_says("TMPDIR=missing brdenoise denoise tiles -o clean --radius 2", 1, "see TMPDIR");
    assert_says("brdenoise denoise tiles -o clean --group intensity", 2, "--group needs the whole");
    assert_says("brdenoise denoise tiles -o clean --confidence-to sure", 1, "give --confidence");
    assert_says("truncate -s 5000 tiles/e.las && brdenoise denoise tiles -o clean", 1, "e.las");
    assert_prints("ls -A", "tiles\nwhole.las\n");
}

/* Two points in three were never classified, and some are noise or overlap. */
static int partly_classified(size_t point, int truth)
{
    static const int reserved[] = {7, 12, 18};
    return point % 3 > 0 ? 0 : point % 60 == 0 ? reserved[point / 60 % 3] : truth;
}

static double class_count(const json_t *facts, const char *name, const char *when)
{
    size_t index = 0;
    const json_t *entry = NULL;
    json_array_foreach(json_object_get(facts, "classes"), index, entry)
    {
        if (strcmp(report_word(entry, "class"), name) == 0) {
            return report_number(entry, when);
        }
    }
    return 0;
}

static bool stays(const json_t *facts, const char *name)
{
    const double before = class_count(facts, name, "before");
    return before > 0 && class_count(facts, name, "after") == before;
}

TEST(the_denoiser_leaves_the_reserved_classes_alone_unless_asked)
{
    write_scan("old.las", 3, 0, POINTS, partly_classified);
    write_scan("new.las", 6, 0, POINTS, partly_classified);
    assert_says("brdenoise denoise old.las -o out.las", 0, "neither vote nor change");
    const json_t *facts = shell_report("brdenoise denoise old.las -o out.las");
    assert_true(stays(facts, "0") && stays(facts, "7") && stays(facts, "12") && stays(facts, "18"));
    assert_int_equal(json_array_size(json_object_get(facts, "reserved_classes")), 4);

    facts = shell_report("brdenoise denoise new.las -o out.las --strength smooth");
    assert_true(stays(facts, "7") && !stays(facts, "12"));
    facts = shell_report("brdenoise denoise old.las -o out.las --unlabeled 0 --truth intensity");
    assert_true(report_number(facts, "error") < 0.1 && stays(facts, "7"));
    facts = shell_report("brdenoise denoise old.las -o out.las --only-change 'low noise'");
    assert_true(!stays(facts, "7") && stays(facts, "18"));
    facts = shell_report("brdenoise denoise old.las -o out.las --radius 3");
    assert_true(class_count(facts, "0", "after") > class_count(facts, "0", "before"));
}

TEST(a_layer_in_degrees_gets_true_distances_unasked)
{
    require_gdal();
    assert_done(
        shell("brdenoise simulate --points 2000 --rate 0.2 | awk -F, 'NR == 1 { print "
              "\"lon,lat,label\"; next } { print 10 + $1 \",\" 75 + $2 / 4 \",\" $3 }' > in.csv && "
              "ogr2ogr -a_srs EPSG:4326 -oo X_POSSIBLE_NAMES=lon -oo Y_POSSIBLE_NAMES=lat "
              "-oo KEEP_GEOM_COLUMNS=NO in.gpkg in.csv && "
              "brdenoise denoise in.csv --lonlat --labels-only --confidence > expected"));
    const transcript run =
        shell("brdenoise denoise in.gpkg --labels-only --confidence | cmp - expected");
    assert_done(run);
    assert_null(strstr(run.err, "warning"));
}

TEST(small_patches_of_points_join_their_neighbour)
{
    assert_prints(
        "{ echo x,label; seq 40 | awk '{ print $1 \",\" ($1 == 9 || ($1 > 20 && $1 < 24) ? "
        "\"b\" : \"a\") }'; } | brdenoise denoise - --strength none --min-size 3 "
        "--connectivity 4 --labels-only | grep -n b",
        "21:b\n22:b\n23:b\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        shell_test(a_vote_over_tiles_equals_that_on_the_merged_file),
        shell_test(four_tiles_have_the_errors_of_the_merged_file),
        shell_test(laz_tiles_stay_packed),
        shell_test(a_failure_leaves_no_tile),
        shell_test(the_denoiser_leaves_the_reserved_classes_alone_unless_asked),
        shell_test(a_layer_in_degrees_gets_true_distances_unasked),
        shell_test(small_patches_of_points_join_their_neighbour),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
