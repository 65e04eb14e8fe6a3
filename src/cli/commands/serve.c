#include "cli/commands/serve.h"

#include "cli/serve/desk.h"
#include "cli/serve/routes.h"
#include "cli/serve/server.h"
#include "cli/util/library_calls.h"

bool serve_check(const options *settings, cli_error *err)
{
    raster_file image = {0};
    const bool done = !settings->serve ||
                      (server_is_built(err) &&
                       (settings->image == NULL || raster_file_open(settings->image, &image, err)));
    raster_file_close(&image);
    return done;
}

/* The one tile of a survey that the page shows. */
typedef struct shown_tile {
    whole_map *map;
    map_window window;
} shown_tile;

static bool read_tile(void *user, uint64_t row, const dataset **data, uint64_t *first_row,
                      cli_error *err)
{
    shown_tile *tile = user;
    const bool done = map_read_at(tile->map, row, (window_halo){0}, &tile->window, err);
    *data = tile->window.points;
    *first_row = tile->window.first_row;
    return done;
}

static void introduce(job *work, const desk *page)
{
    if (page->map.image.least_zoom > 0) {
        report_warning(work->report,
                       "%s is large and has no overviews, so it is shown only close up; `gdaladdo` "
                       "adds them",
                       work->settings->image);
    }
    report_line(work->report, "answers", "are saved in %s", session_path(page->asking));
    report_note(work->report, "Open the address below in a browser. Ctrl-C stops, and the same "
                              "command goes on from there.");
    job_print_report(work);
}

bool serve_session(whole_map *map, session *asking, cli_error *err)
{
    job *work = map->work;
    const options *settings = work->settings;
    shown_tile tile = {.map = map};
    const scene_source source = {.about = work->data,
                                 .grid = map->is_grid ? &map->grid : NULL,
                                 .in_degrees =
                                     settings->read.lonlat || work->data->units == UNITS_DEGREES,
                                 .is_mosaic = map->is_grid && map->is_folder,
                                 .bounds = {{map->range.low[0], map->range.low[1]},
                                            {map->range.high[0], map->range.high[1]}},
                                 .read_tile = map->is_grid || map->is_one_window ? NULL : read_tile,
                                 .user = &tile};
    desk *page = allocate(1, sizeof *page, err);
    bool done = page != NULL && desk_open(settings, work->report, asking, &source, page, err);
    if (done) {
        introduce(work, page);
        done = server_run((uint16_t)settings->port, routes_answer, page, err);
    }
    if (page != NULL) {
        desk_close(page);
    }
    free(page);
    window_free(&tile.window);
    return done;
}
