/* Input past a limit gets a refusal that names it, from the library and from the program, while
 * the system caps the memory and the processor time at far less than such input would take. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#include "support/shell.h"
#include "support/worlds.h"

enum { SPARE_BYTES = 512 << 20, SPARE_SECONDS = 10, MEMORY_LIMIT = 32 << 20 };

static struct rlimit usual_memory;
static struct rlimit usual_time;

static rlim_t address_space_in_use(void)
{
    char pages[32] = "";
    FILE *statm = fopen("/proc/self/statm", "r");
    assert_non_null(statm);
    assert_non_null(fgets(pages, sizeof pages, statm));
    assert_int_equal(fclose(statm), 0);
    return strtoull(pages, NULL, 10) * (rlim_t)sysconf(_SC_PAGESIZE);
}

/* Commands inherit the caps. These start from what is in use, as a sanitizer reserves terabytes. */
static void impose_caps(void)
{
    const struct rlimit memory = {address_space_in_use() + SPARE_BYTES, usual_memory.rlim_max};
    const struct rlimit time = {(rlim_t)(clock() / CLOCKS_PER_SEC) + SPARE_SECONDS,
                                usual_time.rlim_max};
    assert_int_equal(setrlimit(RLIMIT_AS, &memory), 0);
    assert_int_equal(setrlimit(RLIMIT_CPU, &time), 0);
}

static int enter(void **state)
{
    if (getrlimit(RLIMIT_AS, &usual_memory) != 0 || getrlimit(RLIMIT_CPU, &usual_time) != 0) {
        return -1;
    }
    /* Each thread takes address space, and how many there are depends on the machine. */
    return setenv("OPENBLAS_NUM_THREADS", "1", 1) == 0 ? shell_enter(state) : -1;
}

static int leave(void **state)
{
    const bool lifted =
        setrlimit(RLIMIT_AS, &usual_memory) == 0 && setrlimit(RLIMIT_CPU, &usual_time) == 0;
    return lifted ? shell_leave(state) : -1;
}

/* Zeros that take no memory until they are read. */
static void *map_zeros(size_t size, int protection)
{
    void *zeros = mmap(NULL, size, protection, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    assert_true(zeros != MAP_FAILED);
    return zeros;
}

static brd_context *limited_context(void)
{
    brd_context *context = context_with_threads(1);
    assert_ok(brd_context_set_memory_limit(context, MEMORY_LIMIT));
    return context;
}

static brd_cloud *uniform_cloud(size_t n)
{
    double *coords = make_points(SHAPE_UNIFORM, n, 2, &(rng){1});
    brd_cloud *cloud = NULL;
    assert_ok(brd_cloud_create(NULL, coords, n, 2, &cloud));
    free(coords);
    return cloud;
}

static void assert_shape_is_refused(size_t n, size_t dim, const char *words)
{
    void *forbidden = map_zeros(1, PROT_NONE);
    brd_cloud *cloud = NULL;
    assert_fails(brd_cloud_create(NULL, forbidden, n, dim, &cloud), BRD_ERR_LIMIT, words);
    assert_fails(brd_cloud_create_float(NULL, forbidden, n, dim, &cloud), BRD_ERR_LIMIT, words);
    assert_fails(brd_denoise(NULL, forbidden, n, dim, forbidden, forbidden), BRD_ERR_LIMIT, words);
    assert_fails(brd_sim_ball(0, forbidden, n, dim), BRD_ERR_LIMIT, words);
    assert_fails(brd_sim_sine_labels(forbidden, n, dim, forbidden), BRD_ERR_LIMIT, words);
    assert_fails(brd_sim_adversary_order(NULL, forbidden, n, dim, (double[]){1, 0}, forbidden),
                 BRD_ERR_LIMIT, words);
    if (dim == 2) {
        assert_fails(brd_cloud_create_lonlat(NULL, forbidden, n, &cloud), BRD_ERR_LIMIT, words);
    }
    assert_int_equal(munmap(forbidden, 1), 0);
}

TEST(too_many_points_or_dimensions_are_refused_unread)
{
    impose_caps();
    assert_shape_is_refused((size_t)BRD_MAX_POINTS + 1, 2, "limit of 2147483647");
    assert_shape_is_refused(SIZE_MAX, 2, "limit of 2147483647");
    assert_shape_is_refused(BRD_MAX_POINTS, BRD_MAX_DIM + 1, "limit of 1024");
    assert_shape_is_refused(1, SIZE_MAX, "limit of 1024");
}

TEST(a_cloud_past_the_memory_limit_is_refused_at_once)
{
    const size_t n = BRD_MAX_POINTS;
    const size_t size = n * 3 * sizeof(double);
    void *zeros = map_zeros(size, PROT_READ);
    brd_context *context = limited_context();
    brd_cloud *cloud = NULL;
    impose_caps();
    const char *words = "memory limit of 33554432";
    assert_fails(brd_cloud_create(context, zeros, n, 3, &cloud), BRD_ERR_LIMIT, words);
    assert_fails(brd_cloud_create_lonlat(context, zeros, n, &cloud), BRD_ERR_LIMIT, words);
    assert_fails(brd_denoise(context, zeros, n, 3, zeros, zeros), BRD_ERR_LIMIT, words);
    brd_context_free(context);
    assert_int_equal(munmap(zeros, size), 0);
}

TEST(a_graph_past_the_memory_limit_is_refused_early)
{
    brd_cloud *cloud = uniform_cloud(1000000);
    brd_context *context = limited_context();
    brd_graph *graph = NULL;
    impose_caps();
    const char *words = "memory limit of 33554432";
    assert_fails(brd_graph_create_radius(context, cloud, 0.5, &graph), BRD_ERR_LIMIT, words);
    assert_fails(brd_graph_create_knn(context, cloud, 1000, &graph), BRD_ERR_LIMIT, words);
    brd_context_free(context);
    brd_cloud_free(cloud);
}

TEST(too_many_classes_or_kernel_labels_are_refused)
{
    enum { N = 100000 };
    brd_cloud *cloud = uniform_cloud(N);
    int32_t *labels = must_calloc(N, sizeof *labels);
    for (int32_t i = 0; i < N; i++) {
        labels[i] = i;
    }
    brd_graph *graph = NULL;
    brd_dynamics *dynamics = NULL;
    brd_denoiser *denoiser = NULL;
    brd_learner *learner = NULL;
    impose_caps();
    assert_ok(brd_graph_create_radius(NULL, cloud, 0, &graph));
    assert_fails(brd_dynamics_create(NULL, graph, labels, N, &dynamics), BRD_ERR_LIMIT,
                 "limit of 256");
    assert_fails(brd_denoiser_create(NULL, cloud, labels, N, &denoiser), BRD_ERR_LIMIT,
                 "limit of 256");
    assert_ok(brd_learner_create(NULL, cloud, BRD_MAX_KERNEL_LABELS + 1, &learner));
    assert_fails(brd_learner_set_gaussian_kernel(learner, 1), BRD_ERR_LIMIT, "4096");
    brd_learner_free(learner);
    brd_graph_free(graph);
    brd_cloud_free(cloud);
    free(labels);
}

#define DENOISE " | brdenoise denoise - --threads 1"

TEST(the_program_refuses_a_table_past_each_limit)
{
    impose_caps();
    assert_says("printf 'x,y,label\\n1,2,0\\n3,2e150,1\\n'" DENOISE, 1, "limit of 1e+150");
    assert_says("{ echo x,label; seq 100000 | sed 's/.*/&,&/'; }" DENOISE, 1, "256");
    assert_says("{ seq -s, -f x%g 1025 | sed s/$/,label/; seq -s, 1026; }" DENOISE, 1, "1024");
    assert_says("{ seq -s, -f c%g 100000; seq -s, 100000; }" DENOISE, 1, "16384");
}

TEST(the_program_refuses_options_past_each_limit)
{
    impose_caps();
    assert_says("brdenoise simulate --points 2147483648", 2, "2147483647");
    assert_says("brdenoise simulate --dim 1025", 2, "1024");
    assert_says("brdenoise simulate --points 5000 --threads 1 | "
                "brdenoise learn - --budget 4097 --kernel gaussian --threads 1",
                1, "4096");
}

TEST(a_line_of_a_gigabyte_is_refused)
{
    impose_caps();
    assert_says("{ echo x,y,label; yes 1 | tr -d '\\n' | head -c 1G; }" DENOISE, 1,
                "line 2 is longer than the limit of 16 MiB");
    assert_says("{ printf 'ply\\ncomment '; yes | tr -d '\\n' | head -c 1G; }" DENOISE, 1, "MiB");
    assert_says("printf 'x,y,label\\n1,2,0\\n' > points.csv; yes 1 | tr -d '\\n' | head -c 1G | "
                "brdenoise denoise points.csv --links - --threads 1",
                1, "line 1 is longer than the limit of 16 MiB");
}

/* The four bytes at offset 107 of a LAS 1.2 file are its point count. */
static void claim_las_points(const char *octal_bytes)
{
    const transcript made =
        shell("cp \"$REPOSITORY\"/tests/fuzz/seeds/las/v12_format3.las in.las && chmod u+w in.las "
              "&& printf '%s' | dd of=in.las bs=1 seek=107 conv=notrunc",
              octal_bytes);
    assert_int_equal(made.status, 0);
}

#define PLY_CLAIMING(count)                                                                        \
    "printf 'ply\\nformat binary_little_endian 1.0\\nelement vertex " count "\\n"                  \
    "property float x\\nproperty float y\\nproperty uchar label\\nend_header\\n123456789'"

TEST(a_header_that_claims_billions_of_points_is_refused)
{
    impose_caps();
    claim_las_points("\\377\\377\\377\\377");
    assert_says("brdenoise denoise in.las --threads 1", 1, "4294967295 points");
    claim_las_points("\\377\\377\\377\\177");
    assert_says("brdenoise denoise in.las --threads 1", 1, "2147483647");
    assert_says("cat in.las" DENOISE, 1, "2147483647");
    assert_says(PLY_CLAIMING("9000000000") DENOISE, 1, "9000000000 points");
    assert_says(PLY_CLAIMING("2000000000") DENOISE, 1, "2000000000");
}

#define capped_test(name) cmocka_unit_test_setup_teardown(name, enter, leave)

int main(void)
{
    const struct CMUnitTest tests[] = {
        capped_test(too_many_points_or_dimensions_are_refused_unread),
        capped_test(a_cloud_past_the_memory_limit_is_refused_at_once),
        capped_test(a_graph_past_the_memory_limit_is_refused_early),
        capped_test(too_many_classes_or_kernel_labels_are_refused),
        capped_test(the_program_refuses_a_table_past_each_limit),
        capped_test(the_program_refuses_options_past_each_limit),
        capped_test(a_line_of_a_gigabyte_is_refused),
        capped_test(a_header_that_claims_billions_of_points_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
