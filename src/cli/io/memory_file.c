#include "cli/io/memory_file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

int scratch_file_open(void)
{
    const char *folder = getenv("TMPDIR");
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/brdenoise-XXXXXX",
                   folder != NULL && *folder != '\0' ? folder : P_tmpdir);
    const int descriptor = mkostemp(path, O_CLOEXEC);
    if (descriptor >= 0) {
        (void)unlink(path);
    }
    return descriptor;
}

bool memory_file_create(string_view content, memory_file *file, cli_error *err)
{
    *file = (memory_file){.descriptor = memfd_create("brdenoise", MFD_CLOEXEC)};
    bool done = file->descriptor >= 0;
    if (done) {
        (void)snprintf(file->path, sizeof file->path, "/proc/self/fd/%d", file->descriptor);
    }
    while (done && !sv_is_empty(content)) {
        const ssize_t count = write(file->descriptor, content.start, sv_size(content));
        done = count > 0;
        content.start += done ? count : 0;
    }
    return done || FAIL(err, "cannot make a file in memory: %s", strerror(errno));
}

void memory_file_close(memory_file *file)
{
    if (file->path[0] != '\0') {
        (void)close(file->descriptor);
    }
    *file = (memory_file){0};
}
