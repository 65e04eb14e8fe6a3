#include "cli/formats/gdal/json_features.h"

typedef struct scanner {
    string_view rest;
    size_t feature_count;
    string_view features;
    /* Only for writing: */
    FILE *stream;
    const char *copied;
    const char *const *names;
    size_t name_count;
    json_values_fn next_values;
    void *user;
    const char *values[JSON_MAX_NEW_PROPERTIES];
    bool is_set[JSON_MAX_NEW_PROPERTIES];
} scanner;

static bool is_space(char letter)
{
    return is_gap(letter) || is_line_end(letter);
}

/* The next character that is not a space, or 0 at the end. */
static char peek(scanner *self)
{
    while (!sv_is_empty(self->rest) && is_space(*self->rest.start)) {
        self->rest.start++;
    }
    return (char)(sv_is_empty(self->rest) ? '\0' : *self->rest.start);
}

static bool take(scanner *self, char letter)
{
    const bool found = peek(self) == letter;
    self->rest.start += found;
    return found;
}

/* Gives the text between the quotes, with its escapes. */
static bool take_string(scanner *self, string_view *text)
{
    if (!take(self, '"')) {
        return false;
    }
    text->start = self->rest.start;
    for (bool escaped = false; !sv_is_empty(self->rest); self->rest.start++) {
        if (*self->rest.start == '"' && !escaped) {
            text->end = self->rest.start++;
            return true;
        }
        escaped = !escaped && *self->rest.start == '\\';
    }
    return false;
}

static bool is_in_literal(char letter)
{
    return !is_space(letter) && strchr("{}[],:\"", letter) == NULL;
}

static bool skip_value(scanner *self)
{
    size_t depth = 0;
    do {
        const char next = peek(self);
        string_view ignored;
        if (next == '"') {
            if (!take_string(self, &ignored)) {
                return false;
            }
        } else if (is_in_literal(next)) {
            while (!sv_is_empty(self->rest) && is_in_literal(*self->rest.start)) {
                self->rest.start++;
            }
        } else if (next == '{' || next == '[' || (next != '\0' && depth > 0)) {
            depth += next == '{' || next == '[';
            depth -= next == '}' || next == ']';
            self->rest.start++;
        } else {
            return false;
        }
    } while (depth > 0);
    return true;
}

/* What is written next takes the place of the text from `start` to the scanner's position. */
static void cut_from(scanner *self, const char *start)
{
    if (self->stream != NULL) {
        (void)fwrite(self->copied, 1, (size_t)(start - self->copied), self->stream);
    }
    self->copied = self->rest.start;
}

/* Takes the value of a member, from its first character. It may note in `found` that this was the
 * member that its caller looks for. */
typedef bool (*member_fn)(scanner *self, string_view name, bool *found);

/* Stops straight after the last value, before any space and the brace. */
static bool take_members(scanner *self, member_fn take_value, bool *found, bool *is_empty)
{
    if (!take(self, '{')) {
        return false;
    }
    const char *end = self->rest.start;
    *is_empty = peek(self) == '}';
    for (bool more = !*is_empty; more; more = take(self, ',')) {
        string_view name;
        if (!take_string(self, &name) || !take(self, ':') || peek(self) == '\0' ||
            !take_value(self, name, found)) {
            return false;
        }
        end = self->rest.start;
    }
    self->rest.start = end;
    return true;
}

static bool take_property(scanner *self, string_view name, bool *found)
{
    const char *start = self->rest.start;
    *found = skip_value(self);
    for (size_t i = 0; *found && i < self->name_count; i++) {
        if (sv_is(name, self->names[i])) {
            cut_from(self, start);
            (void)fputs(self->values[i], self->stream);
            self->is_set[i] = true;
        }
    }
    return *found;
}

static void put_new_properties(const scanner *self, bool is_first)
{
    for (size_t i = 0; i < self->name_count; i++) {
        if (!self->is_set[i]) {
            (void)fprintf(self->stream, "%s\"%s\": %s", is_first ? "" : ", ", self->names[i],
                          self->values[i]);
            is_first = false;
        }
    }
}

static void put_new_object(scanner *self, const char *before)
{
    if (self->stream == NULL) {
        return;
    }
    memset(self->is_set, 0, sizeof self->is_set);
    (void)fprintf(self->stream, "%s{", before);
    put_new_properties(self, true);
    (void)fputc('}', self->stream);
}

static bool take_member_of_feature(scanner *self, string_view name, bool *has_properties)
{
    const char *start = self->rest.start;
    if (!sv_equals_any_case(name, sv_of("properties"))) {
        return skip_value(self);
    }
    *has_properties = true;
    bool taken = false;
    bool is_empty = false;
    if (*start != '{') {
        taken = skip_value(self);
        cut_from(self, start);
        put_new_object(self, "");
        return taken;
    }
    memset(self->is_set, 0, sizeof self->is_set);
    if (!take_members(self, take_property, &taken, &is_empty)) {
        return false;
    }
    cut_from(self, self->rest.start);
    put_new_properties(self, is_empty);
    return take(self, '}');
}

static bool take_feature(scanner *self)
{
    bool has_properties = false;
    bool is_empty = false;
    self->feature_count++;
    if (self->stream != NULL) {
        self->next_values(self->user, self->values);
    }
    if (!take_members(self, take_member_of_feature, &has_properties, &is_empty)) {
        return false;
    }
    if (!has_properties) {
        cut_from(self, self->rest.start);
        put_new_object(self, is_empty ? "\"properties\": " : ", \"properties\": ");
    }
    return take(self, '}');
}

static bool take_member_of_collection(scanner *self, string_view name, bool *has_features)
{
    if (!sv_is(name, "features") || !take(self, '[')) {
        return skip_value(self);
    }
    *has_features = true;
    self->features.start = self->rest.start - 1;
    for (bool more = peek(self) != ']'; more; more = take(self, ',')) {
        if (!take_feature(self)) {
            return false;
        }
    }
    const bool closed = take(self, ']');
    self->features.end = self->rest.start;
    return closed;
}

static bool scan(scanner *self, cli_error *err)
{
    const string_view text = self->rest;
    (void)sv_skip(&self->rest, UTF8_MARK);
    const string_view root = self->rest;
    bool is_collection = false;
    bool is_empty = false;
    bool done =
        take_members(self, take_member_of_collection, &is_collection, &is_empty) && take(self, '}');
    if (done && !is_collection) {
        self->rest = root;
        done = take_feature(self);
    }
    (void)peek(self);
    const size_t at = (size_t)(self->rest.start - text.start);
    if (!done) {
        return sv_is_empty(self->rest) ? FAIL(err, "the JSON is cut at byte %zu", at)
                                       : FAIL(err, "the JSON is damaged at byte %zu", at + 1);
    }
    return sv_is_empty(self->rest) ||
           FAIL(err, "more follows the JSON at byte %zu; put all features in one FeatureCollection",
                at + 1);
}

bool json_count_features(string_view text, size_t *count, string_view *features, cli_error *err)
{
    scanner self = {.rest = text};
    const bool done = scan(&self, err);
    *count = self.feature_count;
    *features = self.features;
    return done;
}

bool json_set_properties(string_view text, const char *const *names, size_t count,
                         json_values_fn next_values, void *user, FILE *stream, cli_error *err)
{
    scanner self = {.rest = text,
                    .stream = stream,
                    .copied = text.start,
                    .names = names,
                    .name_count = count,
                    .next_values = next_values,
                    .user = user};
    if (!scan(&self, err)) {
        return false;
    }
    cut_from(&self, text.end);
    return true;
}
