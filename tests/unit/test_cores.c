/* The meaning of a thread count of 0: the environment, and CPU quotas in made-up control groups. */
#include "base/cores.h"
#include "support/shell.h"

#include <omp.h>
#include <stdlib.h>

static void write_file(const char *path, const char *text)
{
    assert_int_equal(shell("mkdir -p $(dirname %s)", path).status, 0);
    shell_write(path, text);
}

static size_t threads_under(const char *omp_num_threads)
{
    assert_int_equal(setenv("OMP_NUM_THREADS", omp_num_threads, 1), 0);
    brd_context *context = context_with_threads(0);
    const size_t threads = brd_context_threads(context);
    brd_context_free(context);
    return threads;
}

TEST(omp_num_threads_is_followed)
{
    assert_int_equal(threads_under("1"), 1);
    assert_int_equal(threads_under(" 5,2"), 5);
    assert_int_equal(threads_under("99999999999999999999"), BRD_MAX_THREADS);
    const size_t cores = (size_t)omp_get_num_procs();
    const size_t usable = cores < brdi_cpu_quota("") ? cores : brdi_cpu_quota("");
    assert_int_equal(threads_under(""), usable);
    assert_int_equal(threads_under("0"), usable);
    assert_int_equal(threads_under("-3"), usable);
}

TEST(the_tightest_quota_of_version_2_counts_and_is_rounded_up)
{
    assert_true(brdi_cpu_quota(".") == SIZE_MAX);
    write_file("proc/self/cgroup", "0::/jobs/a:b\n");
    write_file("sys/fs/cgroup/jobs/a:b/cpu.max", "max 100000\n");
    assert_true(brdi_cpu_quota(".") == SIZE_MAX);
    write_file("sys/fs/cgroup/jobs/cpu.max", "250000 100000\n");
    assert_int_equal(brdi_cpu_quota("."), 3);
    write_file("sys/fs/cgroup/jobs/a:b/cpu.max", "400000 100000\n");
    assert_int_equal(brdi_cpu_quota("."), 3);
    write_file("sys/fs/cgroup/jobs/a:b/cpu.max", "1000 100000\n");
    assert_int_equal(brdi_cpu_quota("."), 1);
}

TEST(a_container_of_version_1_finds_its_quota_at_the_top)
{
    write_file("proc/self/cgroup", "no colon\n5:cpuset:/other\n4:cpu,cpuacct:/docker/1f\n0::/\n");
    write_file("sys/fs/cgroup/cpu/other/cpu.cfs_quota_us", "1\n");
    write_file("sys/fs/cgroup/cpu/other/cpu.cfs_period_us", "1\n");
    write_file("sys/fs/cgroup/cpu/cpu.cfs_period_us", "50000\n");
    write_file("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n");
    assert_true(brdi_cpu_quota(".") == SIZE_MAX);
    write_file("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "100000\n");
    assert_int_equal(brdi_cpu_quota("."), 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(omp_num_threads_is_followed),
        shell_test(the_tightest_quota_of_version_2_counts_and_is_rounded_up),
        shell_test(a_container_of_version_1_finds_its_quota_at_the_top),
    };
    return cmocka_run_group_tests_name("cores", tests, NULL, NULL);
}
