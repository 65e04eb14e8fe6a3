/* Files without a name, which vanish however the program ends. */
#ifndef CLI_IO_MEMORY_FILE_H
#define CLI_IO_MEMORY_FILE_H

#include "cli/util/error.h"
#include "cli/util/string_view.h"

/* An empty one in TMPDIR, for what may grow large: its descriptor, or -1 with errno. */
int scratch_file_open(void);

/* One in memory, for a library that takes only paths. Zeroed, it is closed. */
typedef struct memory_file {
    int descriptor;
    char path[32];
} memory_file;

/* Close it after a failure too. */
bool memory_file_create(string_view content, memory_file *file, cli_error *err);

void memory_file_close(memory_file *file);

#endif
