#include "cli/serve/desktop.h"

#include <fcntl.h>
#include <spawn.h>
#include <stdlib.h>
#include <unistd.h>

static bool is_set(const char *variable)
{
    const char *value = getenv(variable);
    return value != NULL && value[0] != '\0';
}

/* The browser gets a session of its own, so that Ctrl-C here does not close it. */
bool desktop_open(const char *address)
{
    if (!isatty(STDOUT_FILENO) || !(is_set("DISPLAY") || is_set("WAYLAND_DISPLAY"))) {
        return false;
    }
    posix_spawnattr_t attributes;
    posix_spawn_file_actions_t files;
    bool done = posix_spawnattr_init(&attributes) == 0;
    done &= posix_spawn_file_actions_init(&files) == 0;
    for (int file = STDIN_FILENO; done && file <= STDERR_FILENO; file++) {
        done = posix_spawn_file_actions_addopen(&files, file, "/dev/null", O_RDWR, 0) == 0;
    }
    char *const arguments[] = {"xdg-open", (char *)address, NULL};
    pid_t child = 0;
    done = done && posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID) == 0 &&
           posix_spawnp(&child, arguments[0], &files, &attributes, arguments, environ) == 0;
    (void)posix_spawn_file_actions_destroy(&files);
    (void)posix_spawnattr_destroy(&attributes);
    return done;
}
