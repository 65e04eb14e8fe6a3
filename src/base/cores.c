/* A container's CPU quota does not show in the set of cores, so it is read from the kernel's
 * control groups. These are the only files that the library opens. */
#include "base/cores.h"

#include "base/numbers.h"

#include <fcntl.h>
#include <limits.h>
#include <omp.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The start of the file `folder`/`name` as a string, which is empty if the file cannot be read. */
static char *read_text(const char *folder, const char *name, char *text, size_t capacity)
{
    char path[PATH_MAX];
    const bool fits = (size_t)snprintf(path, sizeof path, "%s/%s", folder, name) < sizeof path;
    const int file = fits ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    ssize_t size = 0;
    if (file >= 0) {
        size = read(file, text, capacity - 1);
        (void)close(file);
    }
    text[size > 0 ? size : 0] = '\0';
    return text;
}

/* A group may run for `quota` in each `period`. Version 2 keeps both in one file, and writes "max"
 * for no quota. Version 1 has a file for each, and writes -1. */
static size_t quota_of_group(const char *folder)
{
    char text[64];
    char *rest = NULL;
    long long quota = strtoll(read_text(folder, "cpu.max", text, sizeof text), &rest, 10);
    long long period = strtoll(rest, NULL, 10);
    if (text[0] == '\0') {
        quota = strtoll(read_text(folder, "cpu.cfs_quota_us", text, sizeof text), NULL, 10);
        period = strtoll(read_text(folder, "cpu.cfs_period_us", text, sizeof text), NULL, 10);
    }
    return quota > 0 && period > 0 ? (size_t)((quota - 1) / period + 1) : SIZE_MAX;
}

/* A group is held to its ancestors' quotas too. A container may see its own group as the top, and
 * then the folders below are missing. */
static size_t quota_along_path(const char *root, const char *mount, const char *group)
{
    char folder[PATH_MAX];
    if ((size_t)snprintf(folder, sizeof folder, "%s%s%s/", root, mount, group) >= sizeof folder) {
        return SIZE_MAX;
    }
    const char *below_mount = folder + strlen(root) + strlen(mount);
    size_t cores = SIZE_MAX;
    for (char *slash = strrchr(below_mount, '/'); slash != NULL;
         slash = strrchr(below_mount, '/')) {
        *slash = '\0';
        cores = brdi_min_size(cores, quota_of_group(folder));
    }
    return cores;
}

static bool lists_cpu(char *controllers)
{
    while (controllers != NULL) {
        if (strcmp(strsep(&controllers, ","), "cpu") == 0) {
            return true;
        }
    }
    return false;
}

size_t brdi_cpu_quota(const char *root)
{
    char text[PATH_MAX];
    char *lines = read_text(root, "proc/self/cgroup", text, sizeof text);
    size_t cores = SIZE_MAX;
    while (lines != NULL) {
        /* A line is NUMBER:CONTROLLERS:GROUP, and that of version 2 names no controller. */
        char *group = strsep(&lines, "\n");
        (void)strsep(&group, ":");
        char *controllers = strsep(&group, ":");
        if (group != NULL && controllers[0] == '\0') {
            cores = brdi_min_size(cores, quota_along_path(root, "/sys/fs/cgroup", group));
        } else if (group != NULL && lists_cpu(controllers)) {
            cores = brdi_min_size(cores, quota_along_path(root, "/sys/fs/cgroup/cpu", group));
        }
    }
    return cores;
}

size_t brdi_core_count(void)
{
    /* Not omp_get_max_threads(), which other libraries in the process set for their own ends. */
    const char *wish = getenv("OMP_NUM_THREADS");
    const long wanted = wish != NULL ? strtol(wish, NULL, 10) : 0;
    const size_t count = wanted > 0
                             ? (size_t)wanted
                             : brdi_min_size((size_t)omp_get_num_procs(), brdi_cpu_quota(""));
    return brdi_min_size(count, (size_t)omp_get_thread_limit());
}
