#include "cli/util/paths.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

bool is_standard_stream(const char *path)
{
    return path != NULL && strcmp(path, "-") == 0;
}

bool has_extension(const char *path, const char *const *extensions)
{
    const char *dot = path != NULL ? strrchr(path, '.') : NULL;
    for (; dot != NULL && *extensions != NULL; extensions++) {
        if (strcasecmp(dot + 1, *extensions) == 0) {
            return true;
        }
    }
    return false;
}

size_t stem_size(const char *path)
{
    const char *dot = strrchr(basename(path), '.');
    return dot != NULL ? (size_t)(dot - path) : strlen(path);
}

static bool is_same_inode(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

static bool stat_folder_of(const char *path, struct stat *status)
{
    char folder[PATH_MAX];
    (void)snprintf(folder, sizeof folder, "%.*s.", (int)(basename(path) - path), path);
    return stat(folder, status) == 0;
}

bool is_same_file(const char *a, const char *b)
{
    if (a == NULL || b == NULL || is_standard_stream(a) || is_standard_stream(b)) {
        return false;
    }
    struct stat first;
    struct stat second;
    if (stat(a, &first) == 0 && stat(b, &second) == 0) {
        return S_ISREG(first.st_mode) && is_same_inode(&first, &second);
    }
    return strcmp(basename(a), basename(b)) == 0 && stat_folder_of(a, &first) &&
           stat_folder_of(b, &second) && is_same_inode(&first, &second);
}

void reserve_standard_streams(void)
{
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++) {
        if (fcntl(descriptor, F_GETFD) < 0) {
            /* Opened the wrong way round, it fails when used, as the closed stream would. */
            (void)open("/dev/null", descriptor == STDIN_FILENO ? O_WRONLY : O_RDONLY);
        }
    }
}
