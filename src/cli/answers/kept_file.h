/* The file that keeps a person's answers: its name, its one writer, and its way to the disk. */
#ifndef CLI_ANSWERS_KEPT_FILE_H
#define CLI_ANSWERS_KEPT_FILE_H

#include "cli/util/error.h"

/* A name in the working folder, since the input's may be read-only, that no other input gets. To
 * free(); NULL when memory is short. */
char *kept_file_name(const char *input_path, const char *suffix);

/* Says so if answers lie under the input's bare name, where release 1.1 kept them, and `path` is
 * another file. */
void kept_file_point_to_earlier(const char *input_path, const char *suffix, const char *path);

/* Zeroed, it holds nothing. */
typedef struct file_lock {
    char *path;
    int descriptor;
} file_lock;

/* Refuses a file that cannot be written, or that another run holds. The lock is on a hidden file
 * beside it, since each save replaces the file itself. It ends with the process. */
bool kept_file_lock(const char *path, file_lock *out, cli_error *err);
void kept_file_unlock(file_lock *lock);

/* Waits until the file and its name are on the disk. */
bool kept_file_sync(const char *path, cli_error *err);

#endif
