#include "cli/answers/kept_file.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

#include "cli/answers/prompt.h"
#include "cli/io/output.h"

typedef struct path_parts {
    char folder[PATH_MAX]; /* absolute, if it exists */
    char name[NAME_MAX + 1];
} path_parts;

static path_parts split_path(const char *path)
{
    path_parts parts;
    char given[PATH_MAX];
    size_t end = strlen(path);
    while (end > 1 && path[end - 1] == '/') {
        end--;
    }
    size_t start = end;
    while (start > 0 && path[start - 1] != '/') {
        start--;
    }
    (void)snprintf(parts.name, sizeof parts.name, "%.*s", (int)(end - start), path + start);
    (void)snprintf(given, sizeof given, "%.*s.", (int)start, path);
    if (realpath(given, parts.folder) == NULL) {
        memcpy(parts.folder, given, sizeof given);
    }
    return parts;
}

static path_parts split_real_path(const char *path)
{
    char real[PATH_MAX];
    return split_path(realpath(path, real) != NULL ? real : path);
}

char *kept_file_name(const char *input_path, const char *suffix)
{
    const path_parts given = split_path(input_path);
    const path_parts here = split_path("");
    char *name = NULL;
    if (strcmp(given.folder, here.folder) == 0) {
        return asprintf(&name, "%s%s", given.name, suffix) >= 0 ? name : NULL;
    }
    /* A folder inside the working one keeps its mark when both are moved. */
    const size_t shared = strlen(here.folder);
    const bool is_inside =
        strncmp(given.folder, here.folder, shared) == 0 && given.folder[shared] == '/';
    uint32_t hash = 2166136261U; /* FNV-1a */
    for (const char *at = given.folder + (is_inside ? shared + 1 : 0); *at != '\0'; at++) {
        hash = (hash ^ (unsigned char)*at) * 16777619U;
    }
    return asprintf(&name, "%s.%s-%08" PRIx32 "%s", given.name, split_path(given.folder).name, hash,
                    suffix) >= 0
               ? name
               : NULL;
}

void kept_file_point_to_earlier(const char *input_path, const char *suffix, const char *path)
{
    char earlier[2 * NAME_MAX];
    (void)snprintf(earlier, sizeof earlier, "%s%s", split_path(input_path).name, suffix);
    if (access(earlier, F_OK) == 0 && access(path, F_OK) != 0) {
        say("If %s holds earlier answers about this input, quit and add --state %s", earlier,
            earlier);
    }
}

/* The holder removes the lock's file at its end, so a lock counts only while it has that name. */
static int try_lock(const file_lock *lock)
{
    struct stat held;
    struct stat named;
    if (flock(lock->descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        return EWOULDBLOCK;
    }
    return fstat(lock->descriptor, &held) == 0 && lstat(lock->path, &named) == 0 &&
                   held.st_ino == named.st_ino
               ? 0
               : ESTALE;
}

bool kept_file_lock(const char *path, file_lock *out, cli_error *err)
{
    enum { MOST_TRIES = 8 };
    struct stat status;
    *out = (file_lock){0};
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode)) {
        return FAIL(err, "%s: answers need a plain file to be kept in", path);
    }
    if (!output_try(path, err)) {
        return false;
    }
    const path_parts parts = split_real_path(path);
    file_lock lock;
    if (asprintf(&lock.path, "%s/.%.240s.lock", parts.folder, parts.name) < 0) {
        return FAIL_MEMORY(err);
    }
    int error = ESTALE;
    for (int tries = 0; error == ESTALE && tries < MOST_TRIES; tries++) {
        lock.descriptor = open(lock.path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
        error = lock.descriptor < 0 ? errno : try_lock(&lock);
        if (error != 0 && lock.descriptor >= 0) {
            (void)close(lock.descriptor);
        }
    }
    if (error == 0) {
        *out = lock;
        return true;
    }
    free(lock.path);
    return error == EWOULDBLOCK
               ? FAIL(err, "another run is writing answers to %s; end it, or name another file",
                      path)
               : FAIL(err, "cannot lock %s: %s", path, strerror(error));
}

void kept_file_unlock(file_lock *lock)
{
    if (lock->path != NULL) {
        (void)unlink(lock->path);
        (void)close(lock->descriptor);
        free(lock->path);
        lock->path = NULL;
    }
}

bool kept_file_sync(const char *path, cli_error *err)
{
    const path_parts parts = split_real_path(path);
    const char *const paths[] = {path, parts.folder};
    for (size_t i = 0; i < 2; i++) {
        const int descriptor = open(paths[i], O_RDONLY | O_CLOEXEC);
        if (descriptor < 0) {
            continue; /* a folder need not be readable */
        }
        const int error = fsync(descriptor) == 0 ? 0 : errno;
        (void)close(descriptor);
        if (error != 0 && error != EINVAL) {
            return FAIL(err, "cannot write %s: %s", path, strerror(error));
        }
    }
    return true;
}
