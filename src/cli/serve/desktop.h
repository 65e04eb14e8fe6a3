/* Opens an address in the user's browser. */
#ifndef CLI_SERVE_DESKTOP_H
#define CLI_SERVE_DESKTOP_H

#include <stdbool.h>

/* It does nothing, and is false, without a desktop or when a script reads standard output. */
bool desktop_open(const char *address);

#endif
