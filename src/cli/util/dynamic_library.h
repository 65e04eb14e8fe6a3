/* Libraries that are loaded only when a file needs them. The build needs none of their files. */
#ifndef CLI_UTIL_DYNAMIC_LIBRARY_H
#define CLI_UTIL_DYNAMIC_LIBRARY_H

#include "cli/util/error.h"

typedef struct dynamic_library {
    const char *variable; /* of the environment; if it is set, it names the one file to load */
    const char *stem;     /* the file is STEM.so.VERSION, or STEM.so */
    int newest_version;
    int oldest_version;
    const char *advice;           /* what to install */
    const char *const *functions; /* ending with NULL */
} dynamic_library;

/* For a list of ENTRY(result, name, parameters): the members of a struct of function pointers, and
 * the names of those functions. */
/* NOLINTNEXTLINE(bugprone-macro-parentheses): the arguments are parts of a declaration */
#define FUNCTION_POINTER(result, name, parameters) result(*name) parameters;
#define FUNCTION_NAME(result, name, parameters) #name,

/* Fills `pointers`, such a struct, in the order of the names. The library is never unloaded. */
bool dynamic_library_load(const dynamic_library *wanted, void *pointers, cli_error *err);

#endif
