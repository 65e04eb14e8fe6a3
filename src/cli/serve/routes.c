#include "cli/serve/routes.h"

#include <math.h>

#include "brdenoise.h"
#include "cli/serve/describe.h"
#include "cli/serve/page_files.h"
#include "cli/serve/picture.h"
#include "cli/util/number.h"
#include "cli/util/wording.h"

/* JavaScript counts exactly up to here. */
#define MOST_WHOLE 0x1p53

#define REFUSE(call, code, err, ...) ((call)->status = (code), FAIL(err, __VA_ARGS__))

static bool has(const exchange *call, const char *name)
{
    return call->argument(call->query, name) != NULL;
}

static bool read_number(exchange *call, const char *name, double least, double most, double *value,
                        cli_error *err)
{
    const char *text = call->argument(call->query, name);
    return (text != NULL && number_parse(sv_of(text), '.', value) && *value >= least &&
            *value <= most) ||
           REFUSE(call, HTTP_BAD_REQUEST, err, "'%s' must be a number from %.16g to %.16g", name,
                  least, most);
}

static bool read_whole(exchange *call, const char *name, double least, double most, int64_t *whole,
                       cli_error *err)
{
    double value = 0;
    if (!read_number(call, name, least, most, &value, err)) {
        return false;
    }
    *whole = (int64_t)value;
    return value == floor(value) || REFUSE(call, HTTP_BAD_REQUEST, err, "'%s' must be whole", name);
}

static bool read_choice(exchange *call, const char *name, const char *const *choices, size_t count,
                        size_t *choice, cli_error *err)
{
    const char *text = call->argument(call->query, name);
    for (*choice = 0; text != NULL && *choice < count; ++*choice) {
        if (strcmp(text, choices[*choice]) == 0) {
            return true;
        }
    }
    return REFUSE(call, HTTP_BAD_REQUEST, err, "there is no such '%s'", name);
}

static bool read_row(desk *work, exchange *call, uint64_t *row, cli_error *err)
{
    const map_places *places = session_places(work->asking);
    int64_t whole = 0;
    map_place where = {0};
    if (!read_whole(call, "row", 0, MOST_WHOLE, &whole, err)) {
        return false;
    }
    *row = (uint64_t)whole;
    return *row == work->asked.row ||
           (places->at_row(places->self, *row, &where, err) &&
            (where.exists || REFUSE(call, HTTP_BAD_REQUEST, err, "the map has no such place")));
}

/* `x` and `y` count in steps of so many pixels. */
static bool read_viewpoint(desk *work, exchange *call, double step, viewpoint *view, cli_error *err)
{
    const double farthest = MOST_WHOLE / TILE_SIDE;
    int64_t zoom = 0;
    *view = (viewpoint){.row = NO_ROW};
    const bool done =
        read_whole(call, "z", 0, MOST_ZOOM, &zoom, err) &&
        read_number(call, "x", -farthest, farthest, &view->corner.x, err) &&
        read_number(call, "y", -farthest, farthest, &view->corner.y, err) &&
        (!has(call, "row") || read_row(work, call, &view->row, err)) &&
        (!has(call, "reach") || (read_number(call, "reach", 0, 32 * TILE_SIDE, &view->reach, err) &&
                                 read_number(call, "angle", 0, 180, &view->angle, err)));
    view->corner = (xy){view->corner.x * step, view->corner.y * step};
    view->magnification = exp2((double)zoom);
    view->angle *= M_PI / 180;
    return done;
}

static bool send_json(exchange *call, json_t *value)
{
    call->type = "application/json";
    const bool done =
        value != NULL && json_dumpf(value, call->body, JSON_COMPACT | JSON_ENCODE_ANY) == 0;
    json_decref(value);
    return done;
}

static bool check_sighted(const desk *work, exchange *call, cli_error *err)
{
    return (desk_mends(work) && !desk_is_blind(work)) ||
           REFUSE(call, HTTP_CONFLICT, err, "the audit is blind");
}

static bool get_scene(desk *work, exchange *call, cli_error *err)
{
    return send_json(call, describe_scene(work, err));
}

/* With `since`, it is null unless there is news. */
static bool get_state(desk *work, exchange *call, cli_error *err)
{
    int64_t since = 0;
    if (work->trouble.message[0] != '\0') {
        desk_advance(work);
    }
    return (!has(call, "since") || read_whole(call, "since", 0, MOST_WHOLE, &since, err)) &&
           send_json(call,
                     (uint64_t)since == work->revision ? json_null() : describe_state(work, err));
}

static bool get_place(desk *work, exchange *call, cli_error *err)
{
    uint64_t row = 0;
    return read_row(work, call, &row, err) && send_json(call, describe_place(work, row, err));
}

static bool get_pick(desk *work, exchange *call, cli_error *err)
{
    viewpoint view;
    uint64_t row = 0;
    return read_viewpoint(work, call, 1, &view, err) && scene_pick(&work->map, view, &row, err) &&
           send_json(call, describe_place(work, row, err));
}

static bool get_changes(desk *work, exchange *call, cli_error *err)
{
    return check_sighted(work, call, err) && send_json(call, describe_changes(work, err));
}

static bool get_tile(desk *work, exchange *call, cli_error *err)
{
    picture_order order = {.is_outlined = has(call, "outline")};
    size_t choice = 0;
    bool done = read_choice(call, "paint", PAINT_NAMES, PAINT_COUNT, &choice, err) &&
                read_viewpoint(work, call, TILE_SIDE, &order.view, err);
    order.paint = (paint)choice;
    done = done && (order.paint < PAINT_BEFORE || check_sighted(work, call, err)) &&
           (picture_offers(&work->map, order.paint) ||
            REFUSE(call, HTTP_BAD_REQUEST, err, "the map has no %s", PAINT_NAMES[choice]));
    for (size_t i = 0; done && order.paint == PAINT_IMAGE && i < RGB_CHANNELS; i++) {
        int64_t band = 0;
        done = read_whole(call, phrase_format("band%zu", i).text, 0,
                          (double)work->map.image.file.band_count - 1, &band, err);
        order.bands[i] = (size_t)band;
    }
    call->type = "image/png";
    return done && picture_draw(&work->map, &order, call->body, err);
}

static bool get_report(desk *work, exchange *call, cli_error *err)
{
    call->type = "text/html; charset=utf-8";
    call->is_report = true;
    return work->report_page != NULL ? fputs(work->report_page, call->body) >= 0
                                     : REFUSE(call, HTTP_NOT_FOUND, err, "there is no report");
}

/* The review's answers stay as they are during the audit, which measures the map that they made. */
static bool read_check(desk *work, exchange *call, uint64_t *row, question_kind *kind,
                       cli_error *err)
{
    size_t choice = 0;
    const bool done = read_row(work, call, row, err) &&
                      read_choice(call, "kind", KIND_NAMES, QUESTION_KINDS, &choice, err);
    *kind = (question_kind)choice;
    return done && ((*kind == QUESTION_AUDIT) == desk_is_blind(work) ||
                    REFUSE(call, HTTP_CONFLICT, err, "that check belongs to another stage"));
}

static bool go_on(desk *work, exchange *call, cli_error *err)
{
    desk_advance(work);
    return send_json(call, describe_state(work, err));
}

/* Without a label, it is a skip. */
static bool post_answer(desk *work, exchange *call, cli_error *err)
{
    uint64_t row = 0;
    question_kind kind = QUESTION_CHOSEN;
    int64_t label = BRD_UNLABELED;
    return read_check(work, call, &row, &kind, err) &&
           ((kind != QUESTION_FREE && !has(call, "label")) ||
            (read_whole(call, "label", -INT32_MAX, INT32_MAX, &label, err) &&
             (class_is_listed(session_classes(work->asking), (int32_t)label) ||
              REFUSE(call, HTTP_BAD_REQUEST, err, "there is no such class")))) &&
           session_answer(work->asking, row, kind, (int32_t)label, err) && go_on(work, call, err);
}

static bool post_withdraw(desk *work, exchange *call, cli_error *err)
{
    uint64_t row = 0;
    question_kind kind = QUESTION_CHOSEN;
    return read_check(work, call, &row, &kind, err) &&
           session_withdraw(work->asking, row, kind, err) && go_on(work, call, err);
}

/* The state that it sends has the class as its `label`. */
static bool post_class(desk *work, exchange *call, cli_error *err)
{
    const char *name = call->argument(call->query, "name");
    json_t *text = json_string(name); /* NULL unless it is UTF-8 */
    const bool is_fit = text != NULL && name[0] != '\0' && strlen(name) <= BRD_MAX_CLASS_NAME;
    json_decref(text);
    if (!is_fit) {
        return REFUSE(call, HTTP_BAD_REQUEST, err, "a class needs a name of at most %d bytes",
                      BRD_MAX_CLASS_NAME);
    }
    int32_t label = 0;
    if (!session_add_class(work->asking, name, &label, err)) {
        return false;
    }
    desk_advance(work);
    json_t *state = describe_state(work, err);
    (void)json_object_set_new(state, "label", json_integer(label));
    return send_json(call, state);
}

static bool post_budget(desk *work, exchange *call, cli_error *err)
{
    int64_t budget = 0;
    return check_sighted(work, call, err) &&
           read_whole(call, "budget", 0, INT32_MAX, &budget, err) &&
           session_set_budget(work->asking, (size_t)budget, err) && go_on(work, call, err);
}

static bool post_audit(desk *work, exchange *call, cli_error *err)
{
    if (work->stage != STAGE_REVIEWED || session_progress_of(work->asking).audit_size == 0) {
        return REFUSE(call, HTTP_CONFLICT, err, "no audit is due");
    }
    work->wants_audit = true;
    return go_on(work, call, err);
}

static bool post_finish(desk *work, exchange *call, cli_error *err)
{
    call->is_over = desk_finish(work, err);
    return call->is_over && send_json(call, describe_state(work, err));
}

static const struct {
    const char *path;
    bool is_post;
    bool outlasts_work; /* it needs nothing of the map, which finishing may have used up */
    bool (*handle)(desk *work, exchange *call, cli_error *err);
} ROUTES[] = {{"scene", false, true, get_scene},        {"state", false, true, get_state},
              {"report", false, true, get_report},      {"place", false, false, get_place},
              {"pick", false, false, get_pick},         {"changes", false, false, get_changes},
              {"tile", false, false, get_tile},         {"answer", true, false, post_answer},
              {"withdraw", true, false, post_withdraw}, {"class", true, false, post_class},
              {"budget", true, false, post_budget},     {"audit", true, false, post_audit},
              {"finish", true, false, post_finish}};

/* A change names the revision that its page showed, so that it cannot mean an unseen question. */
static bool check_revision(const desk *work, exchange *call, cli_error *err)
{
    int64_t seen = 0;
    return read_whole(call, "revision", 0, MOST_WHOLE, &seen, err) &&
           ((uint64_t)seen == work->revision ||
            REFUSE(call, HTTP_CONFLICT, err,
                   "another tab was ahead, and this one has now caught up"));
}

bool routes_answer(void *open_desk, exchange *call, cli_error *err)
{
    desk *work = open_desk;
    for (size_t i = 0; i < sizeof ROUTES / sizeof *ROUTES; i++) {
        if (strcmp(call->path, ROUTES[i].path) == 0 && call->is_post == ROUTES[i].is_post) {
            return (work->stage != STAGE_FINISHED || ROUTES[i].outlasts_work ||
                    REFUSE(call, HTTP_CONFLICT, err, "the work is finished")) &&
                   (!call->is_post || check_revision(work, call, err)) &&
                   ROUTES[i].handle(work, call, err);
        }
    }
    const char *name = call->path[0] != '\0' ? call->path : "index.html";
    for (const page_file *file = PAGE_FILES; !call->is_post && file->name != NULL; file++) {
        if (strcmp(name, file->name) == 0) {
            call->type = file->type;
            return fwrite(file->bytes, 1, file->size, call->body) == file->size;
        }
    }
    return REFUSE(call, HTTP_NOT_FOUND, err, "there is no such page");
}
