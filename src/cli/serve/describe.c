#include "cli/serve/describe.h"

#include <limits.h>
#include <math.h>
#include <unistd.h>

#include "cli/formats/details.h"
#include "cli/serve/giveaways.h"
#include "cli/serve/picture.h"
#include "cli/util/library_calls.h"
#include "cli/util/wording.h"

const char *const KIND_NAMES[QUESTION_KINDS] = {"chosen", "audit", "free"};
static const char *const STAGE_NAMES[] = {"review", "reviewed", "audit", "audited", "finished"};

/* A table of thousands of genes is no help in a side panel. */
enum { MOST_FACTS = 200 };

/* Jansson gives NULL for want of memory, and packs nothing that holds a NULL. */
static json_t *checked(json_t *value, cli_error *err)
{
    if (value == NULL) {
        (void)FAIL_MEMORY(err);
    }
    return value;
}

static void append(json_t **list, json_t *item)
{
    if (json_array_append_new(*list, item) != 0) {
        json_decref(*list);
        *list = NULL;
    }
}

static json_t *of_spot(xy spot)
{
    return json_pack("[ff]", spot.x, spot.y);
}

static json_t *of_label(int32_t label)
{
    return label == BRD_UNLABELED ? json_null() : json_integer(label);
}

/* From the root, since the browser does not know the program's folder. */
static json_t *of_path(const char *path)
{
    if (path == NULL) {
        return json_null();
    }
    char *folder = path[0] != '/' ? getcwd(NULL, 0) : NULL;
    char whole[2 * PATH_MAX];
    (void)snprintf(whole, sizeof whole, "%s%s%s", folder != NULL ? folder : "",
                   folder != NULL ? "/" : "", path);
    free(folder);
    return report_string(whole);
}

static json_t *of_image(const backdrop *image)
{
    json_t *names = json_array();
    for (size_t band = 0; band < image->file.band_count; band++) {
        const phrase name = phrase_format("%zu %s", band + 1, image_band_name(&image->file, band));
        append(&names, report_string(name.text));
    }
    size_t shown[RGB_CHANNELS];
    image_natural_bands(&image->file, shown);
    return json_pack("{so s[iii] sf si}", "bands", names, "shown", (int)shown[0], (int)shown[1],
                     (int)shown[2], "spacing", image->spacing, "leastZoom", image->least_zoom);
}

json_t *describe_scene(const desk *work, cli_error *err)
{
    const scene *map = &work->map;
    json_t *colorings = json_array();
    static const paint BY_USE[] = {PAINT_COLOR, PAINT_HEIGHT, PAINT_INTENSITY};
    for (size_t i = 0; i < sizeof BY_USE / sizeof *BY_USE; i++) {
        if (picture_offers(map, BY_USE[i])) {
            append(&colorings, json_string(PAINT_NAMES[BY_USE[i]]));
        }
    }
    if (!map->points.has_height) {
        append(&colorings, json_string(PAINT_NAMES[PAINT_PLAIN]));
    }
    const char *kind = map->source.grid != NULL ? "raster"
                       : map->points.has_height ? "scan"
                                                : "points";
    const bool is_partial = map->source.read_tile != NULL || map->source.about->group_of != NULL;
    return checked(json_pack("{so ss so sf sf sb sb si so so so so}", "name",
                             report_string(work->settings->input), "kind", kind, "size",
                             of_spot(map->plane.size), "spacing", map->spacing, "unit",
                             map->metres > 0 ? map->metres : map->plane.unit, "metric",
                             map->metres > 0, "partial", is_partial, "mendedZoom", map->mended_zoom,
                             "colorings", colorings, "image",
                             map->has_image ? of_image(&map->image) : json_null(), "table",
                             of_path(session_path(work->asking)), "output",
                             of_path(desk_mends(work) ? work->settings->output : NULL)),
                   err);
}

static void add_fact(json_t **facts, const char *name, const char *text)
{
    if (json_array_size(*facts) < MOST_FACTS) {
        append(facts, json_pack("[oo]", report_string(name), report_string(text)));
    }
}

static void add_position(const scene *map, const map_place *where, json_t **facts)
{
    const map_places *places = session_places(map->asking);
    xy spot = {where->coords[0], places->dim > 1 ? where->coords[1] : NAN};
    if (map->to_lonlat != NULL) {
        crs_transform_apply(map->to_lonlat, 1, &spot.x, &spot.y);
    }
    const bool is_on_earth = (map->to_lonlat != NULL || map->source.in_degrees) && !isnan(spot.y);
    if (is_on_earth) {
        /* With these letters the order cannot be mistaken, and web maps take it as it is. */
        add_fact(facts, "Lat, lon",
                 phrase_format("%.6f %c, %.6f %c", fabs(spot.y), spot.y < 0 ? 'S' : 'N',
                               fabs(spot.x), spot.x < 0 ? 'W' : 'E')
                     .text);
    }
    for (size_t axis = map->source.in_degrees ? 2 : 0; axis < places->dim; axis++) {
        add_fact(facts, places->coord_names[axis],
                 phrase_format("%.10g", where->coords[axis]).text);
    }
}

static void add_cell(const scene *map, const map_place *where, json_t **facts, json_t **corners)
{
    static const xy CORNERS[] = {{-0.5, -0.5}, {0.5, -0.5}, {0.5, 0.5}, {-0.5, 0.5}};
    const grid_shape *grid = map->source.grid;
    const xy cell = grid_from_map(grid, (xy){where->coords[0], where->coords[1]});
    add_fact(facts, "Cell",
             phrase_format("row %s, column %s", with_commas((uint64_t)cell.y + 1).text,
                           with_commas((uint64_t)cell.x + 1).text)
                 .text);
    for (size_t i = 0; i < sizeof CORNERS / sizeof *CORNERS; i++) {
        const xy corner = grid_to_map(grid, (xy){cell.x + CORNERS[i].x, cell.y + CORNERS[i].y});
        append(corners, of_spot(plane_from_map(&map->plane, corner)));
    }
}

typedef struct detail_list {
    json_t **facts;
    const json_t *hidden; /* by the names of its members; or NULL */
} detail_list;

static void add_detail(void *user, const char *column, const char *text)
{
    const detail_list *list = user;
    if (json_object_get(list->hidden, column) == NULL) {
        add_fact(list->facts, column, text);
    }
}

static bool add_details(desk *work, uint64_t row, json_t **facts, cli_error *err)
{
    const point_layer *points = &work->map.points;
    size_t point = 0;
    add_fact(facts, "Row", with_commas(row + 1).text);
    if (!scene_turn_to(&work->map, row, err)) {
        return false;
    }
    const bool is_blind = desk_is_blind(work);
    if (is_blind && work->giveaways == NULL) {
        work->giveaways = giveaway_columns(points->data, err);
    }
    detail_list list = {facts, is_blind ? work->giveaways : NULL};
    return (!is_blind || work->giveaways != NULL) &&
           (!point_layer_find(points, row, &point) ||
            dataset_visit_details(points->data, point, add_detail, &list, err));
}

json_t *describe_place(desk *work, uint64_t row, cli_error *err)
{
    scene *map = &work->map;
    const map_places *places = session_places(work->asking);
    map_place where = {0};
    if (row != NO_ROW && !places->at_row(places->self, row, &where, err)) {
        return NULL;
    }
    if (!where.exists) {
        return json_null();
    }
    int32_t before = BRD_UNLABELED;
    int32_t after = BRD_UNLABELED;
    json_t *facts = json_array();
    add_position(map, &where, &facts);
    if ((map->source.grid == NULL && !add_details(work, row, &facts, err)) ||
        (!desk_is_blind(work) && !session_labels(work->asking, &row, 1, &before, &after, err))) {
        json_decref(facts);
        return NULL;
    }
    json_t *corners = json_array();
    if (map->source.grid != NULL) {
        add_cell(map, &where, &facts, &corners);
    }
    return checked(json_pack("{sI so so so so so}", "row", (json_int_t)row, "at",
                             of_spot(scene_spot(map, &where)), "corners", corners, "facts", facts,
                             "before", of_label(before), "after", of_label(after)),
                   err);
}

static json_t *of_classes(const class_list *classes)
{
    json_t *list = json_array();
    for (size_t i = 0; i < classes->count; i++) {
        const int32_t value = classes->values[i];
        class_digits spare;
        append(&list, json_pack("{si so ss sb}", "value", value, "name",
                                report_string(class_title(classes, value, &spare)), "color",
                                phrase_format("#%06x", class_color(classes, value)).text,
                                "numbered", strcmp(classes->names[i], in_digits(value).text) == 0));
    }
    return list;
}

/* The result belongs to the desk. */
static json_t *spot_of_check(desk *work, uint64_t row, cli_error *err)
{
    const phrase key = with_commas(row);
    const map_places *places = session_places(work->asking);
    if (json_object_get(work->spots, key.text) == NULL) {
        map_place where = {0};
        if (!places->at_row(places->self, row, &where, err)) {
            return NULL;
        }
        (void)json_object_set_new(work->spots, key.text, of_spot(scene_spot(&work->map, &where)));
    }
    return checked(json_object_get(work->spots, key.text), err);
}

static json_t *of_checks(desk *work, cli_error *err)
{
    const question_list *all = session_questions(work->asking);
    json_t *list = json_array();
    for (size_t i = 0; i < all->count; i++) {
        const question *item = &all->items[i];
        const bool is_shown =
            work->stage == STAGE_FINISHED || desk_is_blind(work) == (item->kind == QUESTION_AUDIT);
        if (!is_shown || question_waits(item)) {
            continue;
        }
        json_t *spot = spot_of_check(work, item->row, err);
        if (spot == NULL) {
            json_decref(list);
            return NULL;
        }
        append(&list,
               json_pack("{sI ss so sO}", "row", (json_int_t)item->row, "kind",
                         KIND_NAMES[item->kind], "answer", of_label(item->answer), "at", spot));
    }
    return checked(list, err);
}

json_t *describe_state(desk *work, cli_error *err)
{
    json_t *checks = of_checks(work, err);
    if (checks == NULL) {
        return NULL;
    }
    json_t *asked = describe_place(work, work->asked.row, &work->trouble);
    const session_progress progress = session_progress_of(work->asking);
    return checked(json_pack("{sI ss sb sI sI so so so so so sb}", "revision",
                             (json_int_t)work->revision, "stage", STAGE_NAMES[work->stage], "blind",
                             desk_is_blind(work), "budget", (json_int_t)progress.budget,
                             "auditSize", (json_int_t)progress.audit_size, "classes",
                             of_classes(session_classes(work->asking)), "checks", checks,
                             "question", asked != NULL ? asked : json_null(), "trouble",
                             report_string(work->trouble.message), "summary",
                             report_string(work->summary != NULL ? work->summary : ""), "hasReport",
                             work->report_page != NULL),
                   err);
}

json_t *describe_changes(desk *work, cli_error *err)
{
    if (work->map.mended_zoom > 0 || work->map.source.read_tile != NULL) {
        return json_null();
    }
    double all = 0;
    double lately = 0;
    return desk_measure_changes(work, &all, &lately, err)
               ? checked(json_pack("{sf sf}", "all", all, "lately", lately), err)
               : NULL;
}
