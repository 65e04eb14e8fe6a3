#include "cli/formats/columns.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "cli/util/array.h"
#include "cli/util/number.h"
#include "cli/util/spelling.h"

/* CloudCompare puts "scalar_" before the name of a PLY property. */
#define LABEL_NAMES                                                                                \
    "label,labels,class,classification,scalar_label,scalar_class,scalar_classification"
#define LONGITUDE_NAMES "longitude,lon,long,lng,decimalLongitude"
#define LATITUDE_NAMES "latitude,lat,decimalLatitude"
#define GEOMETRY_NAMES "wkt,geometry,geom,the_geom,wkt_geom,geo,geojson"
#define EASTING_NAMES "easting,east"
#define NORTHING_NAMES "northing,north"

bool columns_add(column_list *columns, char *name, cli_error *err)
{
    if (name == NULL ||
        !array_make_room(&columns->names, columns->count, &columns->capacity, sizeof name)) {
        free(name);
        return FAIL_MEMORY(err);
    }
    columns->names[columns->count++] = name;
    return true;
}

void columns_truncate(column_list *columns, size_t count)
{
    while (columns->count > count) {
        free(columns->names[--columns->count]);
    }
}

void columns_clear(column_list *columns)
{
    columns_truncate(columns, 0);
    free(columns->names);
    *columns = (column_list){0};
}

size_t columns_named(const column_list *columns, const char *name)
{
    for (size_t i = 0; i < columns->count; i++) {
        if (strcasecmp(columns->names[i], name) == 0) {
            return i;
        }
    }
    return NO_COLUMN;
}

/* "Depth (m)" and "Depth [m]" without their unit. */
static string_view without_unit(string_view name)
{
    string_view rest = name;
    while (!sv_is_empty(rest)) {
        const char *at = rest.start;
        const unsigned letter = sv_take_plain(&rest);
        if ((letter == '(' || letter == '[') && at > name.start) {
            return (string_view){name.start, at};
        }
    }
    return name;
}

/* From the closest to none. */
typedef enum likeness { SAME, SAME_BUT_CASE, SAME_LETTERS, SAME_BUT_UNIT, UNLIKE } likeness;

/* A name with its keys, which are worked out once for many comparisons. */
typedef struct keyed_name {
    string_view text;
    name_key whole;
    name_key bare;
} keyed_name;

static keyed_name keyed(string_view name)
{
    return (keyed_name){name, name_key_of(name), name_key_of(without_unit(name))};
}

static likeness compare(const keyed_name *name, string_view wanted, const name_key *key)
{
    if (sv_equals_any_case(name->text, wanted)) {
        return sv_equals(name->text, wanted) ? SAME : SAME_BUT_CASE;
    }
    /* A number is a place, unless a column has just that name. */
    if (key->text[strspn(key->text, "0123456789")] == '\0') {
        return UNLIKE;
    }
    if (strcmp(key->text, name->whole.text) == 0) {
        return SAME_LETTERS;
    }
    return strcmp(key->text, name->bare.text) == 0 ? SAME_BUT_UNIT : UNLIKE;
}

static bool is_listed(const keyed_name *name, const char *list)
{
    string_view items = list != NULL ? sv_of(list) : (string_view){0};
    string_view item;
    while (sv_take_item(&items, ',', &item)) {
        const name_key key = name_key_of(item);
        if (compare(name, item, &key) != UNLIKE) {
            return true;
        }
    }
    return false;
}

bool name_is_listed(string_view name, const char *list)
{
    const keyed_name keys = keyed(name);
    return is_listed(&keys, list);
}

bool name_is_expected(string_view name, const read_options *options)
{
    const keyed_name keys = keyed(name);
    return is_listed(&keys,
                     "x,y,z,x1,x2,denoised," LABEL_NAMES "," LONGITUDE_NAMES "," LATITUDE_NAMES
                     "," EASTING_NAMES "," NORTHING_NAMES "," GEOMETRY_NAMES) ||
           is_listed(&keys, options->coords) || is_listed(&keys, options->label) ||
           is_listed(&keys, options->value) || is_listed(&keys, options->truth) ||
           is_listed(&keys, options->answers) || is_listed(&keys, options->checked) ||
           is_listed(&keys, options->group);
}

static bool is_attribute(const column_roles *roles, size_t column, size_t attribute_count)
{
    for (size_t i = 0; i < attribute_count; i++) {
        if (roles->attributes[i] == column) {
            return true;
        }
    }
    return false;
}

bool holds_true_classes(const column_roles *roles, size_t column)
{
    return is_attribute(roles, column, CLASS_ATTRIBUTE_COUNT);
}

static bool is_label_or_attribute(const column_roles *roles, size_t column)
{
    return column == roles->label || is_attribute(roles, column, roles->attribute_count);
}

string_view class_after_prefix(string_view name, const char *prefix)
{
    const size_t size = strlen(prefix);
    if (sv_size(name) < size || strncasecmp(name.start, prefix, size) != 0) {
        return sv_of("");
    }
    name.start += size;
    (void)(sv_skip(&name, "_") || sv_skip(&name, ".") || sv_skip(&name, ":"));
    return sv_trim(name);
}

typedef struct chooser {
    const column_list *columns;
    keyed_name *names;
    const read_options *options;
    column_roles *roles;
    cli_error *err;
} chooser;

static bool fail_two_columns(const chooser *self, size_t first, size_t second, const char *option)
{
    return FAIL(self->err,
                "columns %zu (%.*s) and %zu (%.*s) could both be meant; %s takes a number",
                first + 1, SHOWN(self->names[first].text), second + 1,
                SHOWN(self->names[second].text), option);
}

/* Ends a message with the columns that there are. */
static bool fail_listing(const chooser *self)
{
    const column_list *columns = self->columns;
    if (columns->unnamed) {
        return FAIL(self->err,
                    "%s; no header was found (--header gives its line), so the columns go by "
                    "number, from 1 to %zu",
                    self->err->message, columns->count);
    }
    error_set(self->err, false, "%s; the columns are ", self->err->message);
    error_append_list(self->err, (const char *const *)columns->names, columns->count);
    return false;
}

/* The column whose name is most like `wanted`, or NO_COLUMN. Fails if two are equally like it. */
static bool find_name(const chooser *self, string_view wanted, const char *option, size_t *found)
{
    const name_key key = name_key_of(wanted);
    likeness best = UNLIKE;
    size_t rival = NO_COLUMN;
    *found = NO_COLUMN;
    for (size_t i = 0; i < self->columns->count; i++) {
        const likeness like = compare(&self->names[i], wanted, &key);
        if (like < best) {
            best = like;
            *found = i;
            rival = NO_COLUMN;
        } else if (like == best && like != UNLIKE) {
            rival = i;
        }
    }
    return rival == NO_COLUMN || fail_two_columns(self, *found, rival, option);
}

/* The column that an option gives by name or by number. */
static bool find_given(const chooser *self, string_view wanted, const char *option, size_t *found)
{
    const column_list *columns = self->columns;
    if (!find_name(self, wanted, option, found)) {
        return false;
    }
    uint64_t number;
    const bool is_place = count_parse(wanted, &number);
    if (*found == NO_COLUMN && is_place && number >= 1 && number <= columns->count) {
        *found = (size_t)number - 1;
    }
    if (*found != NO_COLUMN) {
        return true;
    }
    char word[64];
    (void)snprintf(word, sizeof word, "%.*s", SHOWN(wanted));
    const char *guess =
        is_place ? NULL
                 : nearest_spelling(word, (const char *const *)columns->names, columns->count);
    error_set(self->err, false, "there is no column '%s' for %s", word, option);
    if (guess != NULL) {
        return FAIL(self->err, "%s; did you mean '%s'?", self->err->message, guess);
    }
    return fail_listing(self);
}

/* The one column that has any of the listed names, or NO_COLUMN. */
static bool find_listed(const chooser *self, const char *list, const char *option, size_t *found)
{
    string_view items = sv_of(list);
    string_view item;
    *found = NO_COLUMN;
    while (sv_take_item(&items, ',', &item)) {
        size_t column;
        if (!find_name(self, item, option, &column)) {
            return false;
        }
        if (column == NO_COLUMN || is_label_or_attribute(self->roles, column)) {
            continue;
        }
        if (*found != NO_COLUMN && *found != column) {
            return fail_two_columns(self, *found, column, option);
        }
        *found = column;
    }
    return true;
}

static bool is_coordinate(const column_roles *roles, size_t column)
{
    for (size_t axis = 0; axis < roles->dim; axis++) {
        if (roles->coords[axis] == column) {
            return true;
        }
    }
    return false;
}

static bool add_coordinate(const chooser *self, size_t column)
{
    column_roles *roles = self->roles;
    if (roles->dim == BRD_MAX_DIM) {
        return FAIL(self->err, "there are more coordinates than the limit of %d", BRD_MAX_DIM);
    }
    if (is_coordinate(roles, column)) {
        return FAIL(self->err, "--coords names column %zu (%.*s) twice", column + 1,
                    SHOWN(self->names[column].text));
    }
    roles->coords[roles->dim++] = column;
    return true;
}

static bool choose_given_coordinates(const chooser *self)
{
    string_view items = sv_of(self->options->coords);
    string_view item;
    while (sv_take_item(&items, ',', &item)) {
        size_t column;
        if (!find_given(self, item, "--coords", &column) || !add_coordinate(self, column)) {
            return false;
        }
    }
    return true;
}

/* Each of the following does nothing once there are coordinates. */

static bool try_axes(const chooser *self, const char *first, const char *second, const char *third)
{
    size_t axes[3] = {NO_COLUMN, NO_COLUMN, NO_COLUMN};
    if (self->roles->dim > 0) {
        return true;
    }
    if (!find_listed(self, first, "--coords", &axes[0]) ||
        !find_listed(self, second, "--coords", &axes[1]) ||
        (third != NULL && !find_listed(self, third, "--coords", &axes[2]))) {
        return false;
    }
    if (axes[0] != NO_COLUMN && axes[1] != NO_COLUMN) {
        memcpy(self->roles->coords, axes, sizeof axes);
        self->roles->dim = axes[2] != NO_COLUMN ? 3 : 2;
    }
    return true;
}

bool column_has_role(const column_roles *roles, size_t column)
{
    return is_label_or_attribute(roles, column) || is_coordinate(roles, column);
}

/* Whether a column without a role is called x4, y1 or the like. */
static bool leaves_numbered_axis(const chooser *self)
{
    for (size_t i = 0; i < self->columns->count; i++) {
        string_view key = sv_of(self->names[i].bare.text);
        uint64_t number;
        if ((sv_skip(&key, "x") || sv_skip(&key, "y") || sv_skip(&key, "z")) &&
            count_parse(key, &number) && !column_has_role(self->roles, i)) {
            return true;
        }
    }
    return false;
}

/* An unbroken run from x0 or x1, which must be all the numbered axes that there are. */
static bool try_numbered_axes(const chooser *self)
{
    if (self->roles->dim > 0) {
        return true;
    }
    size_t column = NO_COLUMN;
    for (size_t number = 0; number <= 1 || column != NO_COLUMN; number++) {
        char name[32];
        (void)snprintf(name, sizeof name, "x%zu", number);
        if (!find_listed(self, name, "--coords", &column) ||
            (column != NO_COLUMN && !add_coordinate(self, column))) {
            return false;
        }
    }
    if (self->roles->dim == 1 || leaves_numbered_axis(self)) {
        self->roles->dim = 0;
    }
    return true;
}

/* The table's reader makes two or three coordinates of it. */
static bool try_geometry(const chooser *self)
{
    size_t column;
    return self->roles->dim > 0 || (find_listed(self, GEOMETRY_NAMES, "--coords", &column) &&
                                    (column == NO_COLUMN || add_coordinate(self, column)));
}

/* A lone x counts only if no other column could be a second axis under an unusual name. */
static bool try_lone_axis(const chooser *self)
{
    size_t x;
    if (self->roles->dim > 0) {
        return true;
    }
    if (!find_listed(self, "x,x0,x1", "--coords", &x)) {
        return false;
    }
    for (size_t i = 0; i < self->columns->count; i++) {
        if (i != x && !column_has_role(self->roles, i) &&
            !is_listed(
                &self->names[i],
                ",id,name,truth,denoised,denoised_2,predicted,predict_2,confidence," LABEL_NAMES)) {
            return true;
        }
    }
    return x == NO_COLUMN || add_coordinate(self, x);
}

static bool choose_named_coordinates(const chooser *self)
{
    if (self->options->lonlat) {
        return try_axes(self, LONGITUDE_NAMES, LATITUDE_NAMES, NULL) &&
               try_axes(self, "x", "y", NULL) && try_geometry(self);
    }
    return try_axes(self, "x", "y", "z") && try_numbered_axes(self) &&
           try_axes(self, EASTING_NAMES, NORTHING_NAMES, NULL) &&
           try_axes(self, LONGITUDE_NAMES, LATITUDE_NAMES, NULL) && try_lone_axis(self) &&
           try_geometry(self);
}

/* Without a header only the plainest layouts are assumed: up to three coordinates, and a label
 * that is either given or the last of at most three columns. */
static void assume_places(const chooser *self)
{
    column_roles *roles = self->roles;
    const size_t count = self->columns->count;
    const label_need need = self->options->need;
    if (roles->label == NO_COLUMN && (need == LABELS_REQUIRED || need == LABELS_EXPECTED)) {
        if (count < 2 || count > 3 || column_has_role(roles, count - 1)) {
            return;
        }
        roles->label = count - 1;
        roles->assumed = true;
    }
    size_t others = 0;
    for (size_t i = 0; i < count; i++) {
        others += !is_label_or_attribute(roles, i);
    }
    if (roles->dim > 0 || others > 3 || (self->options->lonlat && others != 2)) {
        return;
    }
    for (size_t i = 0; i < count; i++) {
        if (!is_label_or_attribute(roles, i)) {
            roles->coords[roles->dim++] = i;
        }
    }
    roles->assumed = true;
}

static bool choose_label(const chooser *self)
{
    const read_options *options = self->options;
    column_roles *roles = self->roles;
    if (options->label != NULL || options->value != NULL) {
        const char *given = options->label != NULL ? options->label : options->value;
        return find_given(self, sv_trim(sv_of(given)),
                          options->label != NULL ? "--label" : "--value", &roles->label);
    }
    if (options->need == LABELS_UNUSED) {
        return true;
    }
    const char *const choices[] = {options->prefer_denoised ? "denoised_2" : NULL,
                                   options->prefer_denoised ? "denoised" : NULL,
                                   options->prefer_predicted ? "predict_2" : NULL,
                                   options->prefer_predicted ? "predicted" : NULL,
                                   options->usual_label,
                                   LABEL_NAMES};
    size_t column = NO_COLUMN;
    for (size_t i = 0; column == NO_COLUMN && i < sizeof choices / sizeof *choices; i++) {
        if (choices[i] != NULL && !find_listed(self, choices[i], "--label", &column)) {
            return false;
        }
        roles->from_denoised = i < 2 && column != NO_COLUMN;
    }
    roles->label = column;
    return true;
}

static bool choose_attribute(const chooser *self, size_t attribute, const char *given,
                             const char *option)
{
    if (given == NULL) {
        return true;
    }
    self->roles->attribute_count = attribute + 1;
    return find_given(self, sv_trim(sv_of(given)), option, &self->roles->attributes[attribute]);
}

static bool add_probability(const chooser *self, size_t column)
{
    column_roles *roles = self->roles;
    if (roles->probability_count == BRD_MAX_CLASSES) {
        return FAIL(self->err, "--probabilities names more columns than the limit of %d classes",
                    BRD_MAX_CLASSES);
    }
    if (column_has_role(roles, column)) {
        return FAIL(self->err, "--probabilities names column %zu (%.*s), which is in use already",
                    column + 1, SHOWN(self->names[column].text));
    }
    roles->attributes[ATTRIBUTE_PROBABILITIES + roles->probability_count++] = column;
    roles->attribute_count = ATTRIBUTE_PROBABILITIES + roles->probability_count;
    return true;
}

static bool follows_prefix(const chooser *self, size_t column, const char *prefix)
{
    return !column_has_role(self->roles, column) &&
           (prefix[0] != '\0' ||
            !is_listed(&self->names[column], "id,fid,row,index,z,predicted," LABEL_NAMES)) &&
           !sv_is_empty(class_after_prefix(self->names[column].text, prefix));
}

/* The option is the start of several names, or else a list of one column or more. */
static bool choose_probabilities(const chooser *self)
{
    const char *given = self->options->probabilities;
    size_t count = 0;
    for (size_t i = 0; i < self->columns->count; i++) {
        count += follows_prefix(self, i, given);
    }
    const bool by_prefix = count >= (self->options->is_beside ? 1U : 2U);
    bool done = true;
    for (size_t i = 0; done && by_prefix && i < self->columns->count; i++) {
        done = !follows_prefix(self, i, given) || add_probability(self, i);
    }
    string_view items = by_prefix ? (string_view){0} : sv_of(given);
    string_view item;
    size_t column = NO_COLUMN;
    while (done && sv_take_item(&items, ',', &item)) {
        done = find_given(self, item, "--probabilities", &column) && add_probability(self, column);
    }
    if (done || column != NO_COLUMN || by_prefix || strchr(given, ',') != NULL) {
        return done;
    }
    error_set(self->err, false,
              "--probabilities needs a list of columns, or a column for each class, named '%.60s' "
              "and the class, but finds %s",
              given, count == 0 ? "none" : "only one");
    return fail_listing(self);
}

/* A height that is not among the coordinates becomes the last of them. */
static bool choose_height(const chooser *self)
{
    const char *given = given_height_column(self->options);
    column_roles *roles = self->roles;
    if (given == NULL || roles->dim == 0) {
        return true;
    }
    if (!find_given(self, sv_trim(sv_of(given)), "--height", &roles->height)) {
        return false;
    }
    if (is_coordinate(roles, roles->height)) {
        return true;
    }
    return is_label_or_attribute(roles, roles->height)
               ? FAIL(self->err, "--height names column %zu (%.*s), which has another role",
                      roles->height + 1, SHOWN(self->names[roles->height].text))
               : add_coordinate(self, roles->height);
}

static bool choose(const chooser *self)
{
    const read_options *options = self->options;
    column_roles *roles = self->roles;
    if (!choose_attribute(self, ATTRIBUTE_TRUTH, options->truth, "--truth") ||
        !choose_attribute(self, ATTRIBUTE_ANSWER, options->answers, "--answers") ||
        !choose_attribute(self, ATTRIBUTE_CHECKED, options->checked, "--checked") ||
        !choose_attribute(self, ATTRIBUTE_GROUP, options->group, "--group") ||
        !choose_label(self) ||
        !(options->coords != NULL ? choose_given_coordinates(self)
                                  : choose_named_coordinates(self))) {
        return false;
    }
    if (options->is_beside && self->columns->count == 1 && options->probabilities == NULL) {
        roles->label = 0;
        roles->dim = 0;
    } else if (self->columns->unnamed && !(options->is_beside && options->probabilities != NULL)) {
        assume_places(self);
    }
    if (!choose_height(self) || (options->probabilities != NULL && !choose_probabilities(self))) {
        return false;
    }
    const bool lacks_label = roles->label == NO_COLUMN && options->need == LABELS_REQUIRED &&
                             roles->probability_count == 0 && options->probabilities_file == NULL;
    if (options->is_beside && lacks_label) {
        error_set(self->err, false,
                  "a file beside the input needs a single column, or one called label");
        return fail_listing(self);
    }
    if ((roles->dim > 0 || options->is_beside) && !lacks_label) {
        return true;
    }
    error_set(self->err, false, "%s%s%s",
              roles->dim == 0 ? "name the coordinates with --coords A,B" : "",
              roles->dim == 0 && lacks_label ? ", and " : "",
              lacks_label ? "name the labels with --label, or with --value and --threshold" : "");
    return fail_listing(self);
}

bool columns_choose(const column_list *columns, const read_options *options, column_roles *roles,
                    cli_error *err)
{
    *roles = (column_roles){.label = NO_COLUMN, .height = NO_COLUMN};
    for (size_t i = 0; i < MAX_ATTRIBUTES; i++) {
        roles->attributes[i] = NO_COLUMN;
    }
    chooser self = {.columns = columns, .options = options, .roles = roles, .err = err};
    if (!array_resize(&self.names, columns->count, sizeof *self.names)) {
        return FAIL_MEMORY(err);
    }
    for (size_t i = 0; i < columns->count; i++) {
        self.names[i] = keyed(sv_of(columns->names[i]));
    }
    const bool chosen = choose(&self);
    free(self.names);
    return chosen;
}
