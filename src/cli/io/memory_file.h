/* A file in memory, for a library that takes only paths. It vanishes however the program ends. */
#ifndef CLI_IO_MEMORY_FILE_H
#define CLI_IO_MEMORY_FILE_H

#include "cli/util/error.h"
#include "cli/util/string_view.h"

/* Zeroed, it is closed. */
typedef struct memory_file {
    int descriptor;
    char path[32];
} memory_file;

/* Close it after a failure too. */
bool memory_file_create(string_view content, memory_file *file, cli_error *err);

void memory_file_close(memory_file *file);

#endif
