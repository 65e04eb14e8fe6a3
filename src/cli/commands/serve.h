/* --serve: a person answers the questions of `review` or `assess` in the browser. */
#ifndef CLI_COMMANDS_SERVE_H
#define CLI_COMMANDS_SERVE_H

#include "cli/answers/session.h"
#include "cli/commands/map/map.h"

/* Refuses, before the long work, a program that was built without the page, and an --image that
 * cannot be read. Without --serve it does nothing. */
bool serve_check(const options *settings, cli_error *err);

/* Serves a started session until the person has finished it, so that session_finish() has
 * succeeded. A map of one file of points must still have its `coords`. */
bool serve_session(whole_map *map, session *asking, cli_error *err);

#endif
