#include "cli/commands/serve.h"

bool serve_check(const options *settings, cli_error *err)
{
    return !settings->serve || FAIL(err, "this program was built without the page of --serve");
}

bool serve_session(whole_map *map, session *asking, cli_error *err)
{
    (void)asking;
    return serve_check(map->work->settings, err);
}
