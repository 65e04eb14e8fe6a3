/* Runs code that may crash in a child process, so that the program can still say what is wrong. */
#ifndef CLI_UTIL_CHILD_PROCESS_H
#define CLI_UTIL_CHILD_PROCESS_H

#include "cli/util/error.h"

typedef bool (*child_task)(const void *user, cli_error *err);

/* Waits for `task`, whose only lasting effects are on shared memory, and gives its result. If it
 * dies, the failure is `if_crashed`. */
bool run_in_child(child_task task, const void *user, const char *if_crashed, cli_error *err);

#endif
