#include "cli/util/dynamic_library.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *open_newest(const dynamic_library *wanted)
{
    char name[64];
    for (int version = wanted->newest_version; version >= wanted->oldest_version; version--) {
        (void)snprintf(name, sizeof name, "%s.so.%d", wanted->stem, version);
        void *library = dlopen(name, RTLD_LAZY);
        if (library != NULL) {
            return library;
        }
    }
    (void)snprintf(name, sizeof name, "%s.so", wanted->stem);
    return dlopen(name, RTLD_LAZY);
}

bool dynamic_library_load(const dynamic_library *wanted, void *pointers, cli_error *err)
{
    const char *given = getenv(wanted->variable);
    const bool is_given = given != NULL && given[0] != '\0';
    void *library = is_given ? dlopen(given, RTLD_LAZY) : open_newest(wanted);
    if (library == NULL) {
        return is_given ? FAIL(err, "%s (%s: %s)", wanted->advice, wanted->variable, dlerror())
                        : FAIL(err, "%s", wanted->advice);
    }
    for (size_t i = 0; wanted->functions[i] != NULL; i++) {
        void *function = dlsym(library, wanted->functions[i]);
        if (function == NULL) {
            return FAIL(err, "%s (the %s that was found lacks %s)", wanted->advice, wanted->stem,
                        wanted->functions[i]);
        }
        memcpy((char *)pointers + i * sizeof function, &function, sizeof function);
    }
    return true;
}
