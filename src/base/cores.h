/* How many cores the process may use, which a thread count of 0 stands for. */
#ifndef BRDI_CORES_H
#define BRDI_CORES_H

#include <stddef.h>

/* OMP_NUM_THREADS if that is set. Otherwise the cores that the process may run on, or its CPU quota
 * if that is less. It is at least 1, and never above OMP_THREAD_LIMIT. */
size_t brdi_core_count(void);

/* The tightest CPU quota of the process's control groups, in cores rounded up; SIZE_MAX without
 * one. `root` goes in front of /proc and /sys, and is "" but in tests. */
size_t brdi_cpu_quota(const char *root);

#endif
