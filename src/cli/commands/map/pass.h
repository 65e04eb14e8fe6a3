/* A pass over a map's windows, for a module that writes between its readings. */
#ifndef CLI_COMMANDS_MAP_PASS_H
#define CLI_COMMANDS_MAP_PASS_H

#include "cli/commands/map/map.h"

/* A raster is used by one thread at a time, so a `take` that writes holds this lock. */
void lock_files(void);
void unlock_files(void);

/* The plan of a pass, which map_visit() makes for itself. */
bool pass_plan(whole_map *map, const map_pass *pass, window_plan *out, cli_error *err);
bool pass_run(whole_map *map, const map_pass *pass, const window_plan *plan, cli_error *err);

#endif
