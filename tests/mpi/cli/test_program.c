/* brdenoise-mpi, which is in $BRDENOISE_MPI, against brdenoise. */
#include "support/las_file.h"
#include "support/peers.h"
#include "support/rng.h"
#include "support/shell.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define MPIRUN "\"$REPOSITORY/tests/mpi/mpirun.sh\" "
#define PROGRAM " \"$BRDENOISE_MPI\" "
#define ON(ranks) MPIRUN "-n " #ranks PROGRAM "denoise "

enum { POINTS = 2400, STRIP = 10, WITHHELD_EVERY = 97 };
enum { AT_SCALES = 131, AT_OFFSETS = 155, AT_FLAGS = 15 };

/* The survey is a row of strips, one for each tile. Scales are powers of two, so that a point has
 * the very same coordinates in its tile as in the whole file. */
typedef struct tile_plan {
    const char *name;
    size_t first;
    size_t count;
    int minor_version;
    int point_format;
    double scale;
    double offset;
} tile_plan;

static const tile_plan whole_plan = {"whole.las", 0, POINTS, 4, 6, 0x1p-6, 0};
static const tile_plan tile_plans[] = {{"A.LAS", 0, 1500, 4, 8, 0x1p-6, -8},
                                       {"a b.las", 1500, 1, 2, 0, 0x1p-7, 1000},
                                       {"b.las", 1501, 0, 4, 6, 0x1p-6, 0},
                                       {"c.las", 1501, 499, 2, 3, 0x1p-10, 30.5},
                                       {"d.las", 2000, 400, 3, 1, 0x1p-8, -4096}};

static void fill_record(const las_file *file, const tile_plan *plan, size_t index, int label)
{
    const size_t point = plan->first + index;
    rng random = {point << 20};
    const double coords[3] = {
        STRIP * floor((double)point / 500) + (double)rng_below(&random, 640) / 64,
        (double)rng_below(&random, 640) / 64, (double)rng_below(&random, 64) / 64};
    unsigned char *record = las_file_record(file, index);
    for (size_t axis = 0; axis < 3; axis++) {
        put_unsigned(record + 4 * axis, 4,
                     (uint64_t)(int64_t)((coords[axis] - plan->offset) / plan->scale));
    }
    const int truth = coords[1] < 5 ? 2 : 6;
    const int noise = 1 + (int)rng_below(&random, 3) + 8 * (point >= 2000);
    const int reading = rng_unit(&random) < 0.4 ? noise : truth;
    put_unsigned(record + 12, 2, (uint64_t)truth);              /* the intensity */
    put_unsigned(record + file->record_size - 2, 2, point % 7); /* the height */
    record[AT_FLAGS] = 0;
    record[file->class_byte] = (unsigned char)(label >= 0 ? label : reading);
    if (point % WITHHELD_EVERY == 0) {
        record[AT_FLAGS] |= plan->point_format < 6 ? 0x80 : 0x04;
    }
}

/* `labels` has one for each record of the survey, or is NULL for the readings. */
static void write_tile(const char *folder, const tile_plan *plan, const int *labels)
{
    const las_file file = las_file_make(plan->minor_version, plan->point_format, plan->count);
    for (size_t axis = 0; axis < 3; axis++) {
        put_double(file.bytes.data + AT_SCALES + 8 * axis, plan->scale);
        put_double(file.bytes.data + AT_OFFSETS + 8 * axis, plan->offset);
    }
    for (size_t index = 0; index < plan->count; index++) {
        fill_record(&file, plan, index, labels != NULL ? labels[plan->first + index] : -1);
    }
    char path[64];
    (void)snprintf(path, sizeof path, "%s/%s", folder, plan->name);
    FILE *stream = fopen(path, "wb");
    assert_non_null(stream);
    assert_int_equal(fwrite(file.bytes.data, 1, file.bytes.size, stream), file.bytes.size);
    assert_int_equal(fclose(stream), 0);
    free(file.bytes.data);
}

static void write_tiles(const char *folder, const int *labels)
{
    (void)mkdir(folder, S_IRWXU);
    for (size_t index = 0; index < COUNT_OF(tile_plans); index++) {
        write_tile(folder, &tile_plans[index], labels);
    }
}

static void write_survey(void)
{
    write_tile(".", &whole_plan, NULL);
    write_tiles("tiles", NULL);
}

/* Fills the folder `expected` with the labels that one process gives the whole file. */
static void write_expected_tiles(const char *options)
{
    static int labels[POINTS];
    const transcript run = shell("brdenoise denoise whole.las --labels-only %s", options);
    assert_int_equal(run.status, 0);
    char *at = (char *)run.out;
    for (size_t point = 0; point < POINTS; point++) {
        labels[point] = (int)strtol(at, &at, 10);
    }
    write_tiles("expected", labels);
    assert_int_equal(shell("diff -rq expected tiles").status, 1);
}

static void assert_done(transcript run)
{
    if (run.status != 0) {
        fail_msg("status %d\n%s%s", run.status, run.out, run.err);
    }
}

static const struct {
    int ranks;
    const char *options;
} trials[] = {{1, "--radius 1 --rounds 100"},
              {2, "--radius 1 --rounds 101 --rule weighted --ignore 3"},
              {3, "--radius 1.5 --rule randomized --beta 4 --seed 7 --only-change 1,2,9"},
              {5, "--radius 1 --rule conservative --coords x,y --threads 2"},
              {2, "--radius 1.5 --rule orthant --rounds 3"},
              {3, "--neighbors 9 --rule weighted --rounds 5 --ignore 3"},
              {2, "--neighbors 20 --lonlat --coords x,y,z"},
              {5, "--radius 12 --unlabeled 1"}};

static double threads_of_a_rank(const char *environment, int ranks)
{
    char command[512];
    (void)snprintf(command, sizeof command,
                   "env -u OMP_NUM_THREADS %s " MPIRUN "-n %d" PROGRAM
                   "denoise whole.las -o out.las --radius 1",
                   environment, ranks);
    return report_number(shell_report(command), "threads");
}

TEST(the_default_thread_count_follows_openmps_settings)
{
    write_survey();
    assert_near(threads_of_a_rank("OMP_PROC_BIND=true", 1), threads_of_a_rank("", 1), 0);
    assert_near(threads_of_a_rank("OMP_NUM_THREADS=3", 2), 3, 0);
}

TEST(one_file_comes_back_as_from_one_process)
{
    write_survey();
    for (size_t index = 0; index < COUNT_OF(trials); index++) {
        const char *options = trials[index].options;
        assert_done(shell("brdenoise denoise whole.las -o one.las %s", options));
        assert_done(shell(MPIRUN "-n %d" PROGRAM "denoise whole.las -o many.las %s",
                          trials[index].ranks, options));
        assert_done(shell("cmp one.las many.las"));
    }
}

TEST(tiles_come_back_with_the_labels_of_the_whole)
{
    write_survey();
    for (size_t index = 0; index < COUNT_OF(trials); index++) {
        write_expected_tiles(trials[index].options);
        assert_done(shell(MPIRUN "-n %d" PROGRAM "denoise tiles -o clean %s", trials[index].ranks,
                          trials[index].options));
        assert_done(shell("diff -r expected clean"));
    }
}

TEST(tiles_may_be_replaced_in_place)
{
    write_survey();
    write_expected_tiles("--radius 1");
    assert_done(shell("for f in tiles expected; do echo > $f/notes.txt; echo > $f/._A.las; done"));
    /* Root may take any group, and others the last that they belong to. */
    assert_done(shell("chgrp 1 tiles/c.las || chgrp \"$(id -G | sed 's/.* //')\" tiles/c.las"));
    assert_done(shell("chmod 640 tiles/c.las && stat -c '%%a %%g' tiles/c.las > before"));
    assert_done(shell(ON(3) "tiles/ -o tiles --radius 1 && diff -r expected tiles"));
    assert_done(shell("stat -c '%%a %%g' tiles/c.las | cmp - before"));
}

TEST(labels_and_confidence_go_to_standard_output_in_order)
{
#define OPTIONS "--labels-only --confidence --lonlat --radius 1e5 --value height --threshold 11"
    write_survey();
    assert_done(shell("brdenoise denoise whole.las > one.txt " OPTIONS));
    assert_done(shell(ON(3) "tiles > many.txt " OPTIONS " && cmp one.txt many.txt"));
#undef OPTIONS
}

TEST(report_has_the_figures_of_one_process)
{
#define OPTIONS "--radius 0.5 --rounds 99 --truth intensity --ignore 77"
    write_survey();
    json_t *one = json_deep_copy(shell_report("brdenoise denoise whole.las -o one.las " OPTIONS));
    assert_says(ON(3) "tiles -o clean --report clean/report.json " OPTIONS, 0, "halo points");
#undef OPTIONS
    json_t *many = json_load_file("clean/report.json", 0, NULL);
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(one, key, value)
    {
        if (strcmp(key, "input") != 0 && !json_equal(value, json_object_get(many, key))) {
            fail_msg("the reports differ in %s", key);
        }
    }
    assert_near(report_number(many, "withheld"), 25, 0);
    assert_near(report_number(many, "tiles"), 5, 0);
    assert_near(report_number(many, "ranks"), 3, 0);
    assert_near(report_number(many, "largest_share"), ceil((POINTS - 25) / 3.0), 0);
    assert_true(report_number(many, "halo_points") > 0);
    assert_true(report_number(many, "bytes_exchanged") > 0);
    json_decref(one);
    json_decref(many);
}

TEST(the_default_denoiser_does_as_well_as_in_one_process)
{
#define OPTIONS "--truth intensity --strength smooth --height none --ignore 3"
    write_survey();
    json_t *one = json_deep_copy(shell_report("brdenoise denoise whole.las -o one.las " OPTIONS));
    assert_done(shell(ON(1) "whole.las -o many.las " OPTIONS " && cmp one.las many.las"));
    const json_t *many = shell_report(ON(3) "tiles -o clean " OPTIONS);
#undef OPTIONS
    assert_true(report_number(one, "error") < 0.5 * report_number(one, "error_before"));
    assert_near(report_number(many, "error"), report_number(one, "error"), 0.003);
    assert_near(report_number(many, "estimated_noise"), report_number(one, "estimated_noise"),
                0.003);
    assert_near(report_number(many, "disagreeing"), report_number(one, "disagreeing"), 10);
    assert_true(report_number(many, "halo_points") > 0);
    assert_null(json_object_get(many, "bytes_exchanged"));
    json_decref(one);
#define OPTIONS "--labels-only --confidence --lonlat --only-change 1,9"
    assert_done(shell("brdenoise denoise whole.las > one.txt " OPTIONS));
    assert_done(shell(ON(1) "tiles > many.txt " OPTIONS " && cmp one.txt many.txt"));
#undef OPTIONS
}

TEST(rasters_get_the_labels_of_one_process)
{
    static const char *const methods[] = {"--min-size 4", "--radius 1.5 --rounds 3 --ignore 2"};
    require_gdal();
    assert_done(shell(
        "awk 'BEGIN { print \"ncols 60\\nnrows 50\\nxllcorner 0\\nyllcorner 0\\ncellsize 1\"; "
        "for (i = 0; i < 3000; i++) print rand() < 0.3 ? 1 + int(3 * rand()) : 1 + "
        "int(i %% 60 / 20) }' > map.asc && gdal_translate -q map.asc map.tif && mkdir tiles && "
        "gdal_translate -q -srcwin 0 0 25 50 map.tif tiles/a.tif && "
        "gdal_translate -q -srcwin 25 0 35 50 map.tif tiles/b.tif"));
    for (size_t index = 0; index < COUNT_OF(methods); index++) {
        const char *input = index == 0 ? "map.tif" : "tiles";
        const char *ending = index == 0 ? ".tif" : "";
        assert_done(
            shell("export BRD_WINDOW_ROWS=7 && o='%s %s' && e='%s' && "
                  "brdenoise denoise $o -o one$e --confidence-to one_sure$e && " ON(
                      3) "$o -o many$e --confidence-to many_sure$e && diff -r one$e many$e && "
                         "diff -r one_sure$e many_sure$e",
                  input, methods[index], ending));
    }
    assert_says("BRD_WINDOW_ROWS=7 " ON(3) "map.tif -o /dev/full", 1, "No space left");
    assert_says(ON(2) "map.tif -o out.tif --neighbors 8", 1, "cannot go by windows");
}

TEST(more_ranks_than_records)
{
    write_tile(".", &(tile_plan){"few.las", 0, 3, 4, 6, 0x1p-6, 0}, NULL);
    assert_done(shell("brdenoise denoise few.las -o one.las --radius 99 --ignore 9"));
    assert_done(shell(ON(5) "few.las -o few.las --radius 99 --ignore 9 && cmp one.las few.las"));
    assert_says(ON(5) "few.las -o few.las --height z && cmp one.las few.las", 0,
                "too few labelled");
}

TEST(advice_names_no_option_that_is_refused)
{
    write_survey();
    assert_says(ON(1) "tiles -o clean --radius 0", 0, "; try a larger --radius\n");
    assert_prints(ON(1) "tiles -o clean --only-change 77 2>&1 | grep -o -e 'brdenoise review' -e "
                        "--probabilities",
                  "brdenoise review\n");
}

TEST(warning_about_a_shared_tile_is_given_once)
{
    write_survey();
    assert_prints(
        "head -c 99 whole.las >> tiles/d.las && head -c 99 whole.las >> tiles/c.las &&" ON(
            5) "tiles -o clean --radius 1 2>&1 | grep -c 'bytes follow'",
        "2\n");
}

/* The job fails, and says so once. */
static void assert_job_fails(const char *command, int status, const char *words)
{
    const transcript run = shell("%s", command);
    assert_contains(run.err, words);
    assert_null(strstr(strstr(run.err, words) + 1, words));
    assert_int_equal(run.status, status);
}

TEST(laz_tiles_get_the_labels_of_one_process_and_stay_packed)
{
    require_laszip();
    write_survey();
    write_expected_tiles("--radius 1");
    laszip_convert("tiles/c.las", "tiles/c.laz", 100);
    laszip_convert("tiles/d.las", "tiles/d.laz", 100);
    assert_done(
        shell("rm tiles/[cd].las && brdenoise denoise tiles/A.LAS --radius 0 -o tiles/A.laz "
              "&& rm tiles/A.LAS &&" ON(3) "tiles -o clean --radius 1"));
    laszip_convert("clean/c.laz", "c.las", 0);
    assert_prints(
        "cmp c.las expected/c.las && brdenoise denoise expected/A.LAS --radius 0 -o A.laz "
        "&& cmp A.laz clean/A.laz && cmp clean/b.las expected/b.las",
        "");
    assert_done(shell(ON(2) "tiles/d.laz -o d.laz --radius 1"));
    assert_prints("brdenoise denoise tiles/d.laz --radius 1 | cmp - d.laz", "");
}

TEST(bad_tile_ends_the_job_and_leaves_nothing)
{
    write_survey();
    assert_job_fails("truncate -s 5000 tiles/d.las &&" ON(3) "tiles -o clean --radius 1", 1,
                     "tiles/d.las: the header counts 400 points, but the file is cut");
    write_survey();
    assert_job_fails("cp whole.las tiles/z.laz && printf '\\206' | dd of=tiles/z.laz bs=1 seek=104 "
                     "conv=notrunc &&" ON(2) "tiles -o clean --radius 1",
                     1, "LASzip's record is missing");
    assert_job_fails("rm tiles/z.laz &&" ON(3) "tiles -o clean --radius 1 --truth red", 1, "red");
    assert_job_fails(ON(2) "tiles --radius 1 --labels-only --label height", 1, "whole number");
    assert_job_fails("mkdir none &&" ON(2) "none -o clean --radius 1", 1,
                     "there is no .las or .laz file");
    assert_prints("ls -A", "none\ntiles\nwhole.las\n");
}

TEST(failure_while_writing_leaves_every_tile_as_it_was)
{
    /* Class 40 spreads from the first tile into others, whose records have only 5 bits for it. */
    int labels[POINTS];
    for (size_t point = 0; point < POINTS; point++) {
        labels[point] = point < tile_plans[0].count ? 40 : 1;
    }
    write_tiles("tiles", labels);
    write_tiles("before", labels);
    assert_job_fails(ON(3) "tiles -o tiles --radius 99", 1, "class 40 does not fit");
    assert_done(shell("diff -r before tiles"));

    write_survey();
    write_tiles("before", NULL);
    assert_job_fails(ON(2) "tiles -o tiles --radius 1 --report /dev/full", 1, "No space left");
    assert_done(shell("diff -r before tiles"));
    assert_job_fails(ON(2) "whole.las -o /dev/full --radius 1", 1, "No space left");
    assert_job_fails("mkdir -p clean/d.las &&" ON(2) "tiles -o clean --radius 1", 1,
                     "clean/d.las: it is not a plain file");
    assert_prints("ls -A clean", "d.las\n");
    assert_job_fails(ON(2) "tiles -o merged.las --radius 1", 1, "tiles are not merged");
    assert_job_fails(ON(2) "tiles -o tiles/c.las --labels-only --radius 1", 2, "overwrite a tile");
}

TEST(tile_that_is_cut_short_by_the_disk_does_not_appear)
{
    /* The limit of 8 MiB leaves room for Open MPI's shared memory, which is a file too. */
    write_survey();
    assert_job_fails("truncate -s 9M tiles/d.las &&" MPIRUN "-n 2 prlimit --fsize=8388608" PROGRAM
                     "denoise tiles -o clean --radius 1",
                     1, "cannot write clean/d.las: File too large");
    assert_prints("ls -A", "tiles\nwhole.las\n");
}

TEST(what_cannot_work_across_ranks_is_refused_with_the_reason)
{
    static const char *const cases[][2] = {
        {"denoise a.las -o b.las --radius 1 --group 10", "--group does not work across ranks"},
        {"denoise a.las -o b.las --probabilities p_", "--probabilities is not read across"},
        {"denoise", "a LAS file, or a folder"},
        {"denoise a.las -o b.las --links c.csv", "a link may reach beyond any halo"},
        {"denoise a.las -o b.las --radius 1 --schedule random-pick", "each update waits"},
        {"denoise - -o b.las --radius 1", "each rank reads its own part"},
        {"denoise a.las --radius 1 -o /dev/stdout", "with -o"},
        {"learn a.las", "the one command is denoise"},
        {"denoise a.las -o b.las --radius 1 : -n 1" PROGRAM "--help", "rank 2 has other arg"}};
    for (size_t index = 0; index < COUNT_OF(cases); index++) {
        char command[256];
        (void)snprintf(command, sizeof command, MPIRUN "-n 2" PROGRAM "%s", cases[index][0]);
        assert_job_fails(command, 2, cases[index][1]);
    }
}

TEST(manual_offers_what_the_help_does_and_explains_the_rest)
{
    shell_write("compare.sh",
                "names() { sed 's/\\\\//g' | grep -oE -e '--[a-z-]+' | sort -u; }\n"
                "listed() { grep -oE '^  (-., )?--[a-z-]+' | names; }\n"
                "section() {\n"
                "    sed -n \"/^.SH $1/,/^.SH/p\" \"$REPOSITORY/docs/brdenoise-mpi.1\" | names\n"
                "}\n"
                "listed < help > offered\n"
                "brdenoise denoise --help | listed | comm -23 - offered > others\n"
                "section OPTIONS | diff offered - && section LIMITS | diff others - &&\n"
                "grep -x -e --degree others\n");
    assert_prints(ON(1) "--help > help && . ./compare.sh", "--degree\n");
}

TEST(help_lists_only_what_works)
{
    assert_prints(ON(2) "--help | grep -c -e '^  --radius' -e '^  --links' -e '^  --plot'", "1\n");
    assert_prints(MPIRUN "-n 2" PROGRAM "--version | grep -c brdenoise-mpi", "1\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        shell_test(the_default_thread_count_follows_openmps_settings),
        shell_test(one_file_comes_back_as_from_one_process),
        shell_test(tiles_come_back_with_the_labels_of_the_whole),
        shell_test(tiles_may_be_replaced_in_place),
        shell_test(labels_and_confidence_go_to_standard_output_in_order),
        shell_test(report_has_the_figures_of_one_process),
        shell_test(the_default_denoiser_does_as_well_as_in_one_process),
        shell_test(rasters_get_the_labels_of_one_process),
        shell_test(more_ranks_than_records),
        shell_test(advice_names_no_option_that_is_refused),
        shell_test(warning_about_a_shared_tile_is_given_once),
        shell_test(laz_tiles_get_the_labels_of_one_process_and_stay_packed),
        shell_test(bad_tile_ends_the_job_and_leaves_nothing),
        shell_test(failure_while_writing_leaves_every_tile_as_it_was),
        shell_test(tile_that_is_cut_short_by_the_disk_does_not_appear),
        shell_test(what_cannot_work_across_ranks_is_refused_with_the_reason),
        shell_test(manual_offers_what_the_help_does_and_explains_the_rest),
        shell_test(help_lists_only_what_works),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
