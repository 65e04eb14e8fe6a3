/* Parses the header of a PLY file. */
#include <inttypes.h>
#include <stdlib.h>

#include "cli/formats/ply/ply.h"
#include "cli/util/array.h"
#include "cli/util/number.h"

typedef struct parser {
    const input *file;
    ply_header *header;
    bool has_format;
} parser;

static ply_extent extent_of(const parser *self, string_view text)
{
    return (ply_extent){(size_t)(text.start - self->file->bytes),
                        (size_t)(text.end - self->file->bytes)};
}

static bool parse_type(string_view word, scalar_type *type, cli_error *err)
{
    static const struct {
        const char *names[3];
        scalar_type type;
    } TYPES[] = {
        {{"char", "int8"}, {SCALAR_SIGNED, 1}},    {{"uchar", "uint8"}, {SCALAR_UNSIGNED, 1}},
        {{"short", "int16"}, {SCALAR_SIGNED, 2}},  {{"ushort", "uint16"}, {SCALAR_UNSIGNED, 2}},
        {{"int", "int32"}, {SCALAR_SIGNED, 4}},    {{"uint", "uint32"}, {SCALAR_UNSIGNED, 4}},
        {{"int64"}, {SCALAR_SIGNED, 8}},           {{"uint64"}, {SCALAR_UNSIGNED, 8}},
        {{"float", "float32"}, {SCALAR_FLOAT, 4}}, {{"double", "float64"}, {SCALAR_FLOAT, 8}}};
    for (size_t i = 0; i < sizeof TYPES / sizeof *TYPES; i++) {
        if (sv_is_any(word, TYPES[i].names)) {
            *type = TYPES[i].type;
            return true;
        }
    }
    return FAIL(err, "'%.*s' is not a PLY type", SHOWN(word));
}

static bool parse_format(parser *self, string_view rest, cli_error *err)
{
    static const char *const NAMES[] = {[PLY_ASCII] = "ascii",
                                        [PLY_LITTLE_ENDIAN] = "binary_little_endian",
                                        [PLY_BIG_ENDIAN] = "binary_big_endian"};
    string_view words = rest;
    const string_view name = sv_take_word(&words);
    double version;
    const bool known = number_parse(sv_trim(words), '.', &version) && version == 1;
    for (size_t i = 0; known && i < sizeof NAMES / sizeof *NAMES; i++) {
        if (sv_is(name, NAMES[i])) {
            self->header->storage = (ply_storage)i;
            self->has_format = true;
            return true;
        }
    }
    return FAIL(err, "'%.*s' is not a PLY format", SHOWN(sv_trim(rest)));
}

static bool parse_element(parser *self, string_view rest, cli_error *err)
{
    ply_header *header = self->header;
    ply_element element = {.name = extent_of(self, sv_take_word(&rest)),
                           .first_property = header->property_count};
    if (!count_parse(sv_trim(rest), &element.count)) {
        return FAIL(err, "an element needs a name and a count");
    }
    if (!array_make_room(&header->elements, header->element_count, &header->element_capacity,
                         sizeof element)) {
        return FAIL_MEMORY(err);
    }
    header->elements[header->element_count++] = element;
    return true;
}

static bool parse_property(parser *self, string_view rest, cli_error *err)
{
    ply_header *header = self->header;
    if (header->element_count == 0) {
        return FAIL(err, "a property comes before any element");
    }
    ply_property property = {0};
    string_view word = sv_take_word(&rest);
    if (sv_is(word, "list")) {
        if (!parse_type(sv_take_word(&rest), &property.count_type, err)) {
            return false;
        }
        if (property.count_type.kind == SCALAR_FLOAT) {
            return FAIL(err, "the length of a list must have a whole type");
        }
        word = sv_take_word(&rest);
    }
    if (!parse_type(word, &property.type, err)) {
        return false;
    }
    property.name = extent_of(self, sv_trim(rest));
    if (property.name.start == property.name.end) {
        return FAIL(err, "a property needs a name");
    }
    if (!array_make_room(&header->properties, header->property_count, &header->property_capacity,
                         sizeof property)) {
        return FAIL_MEMORY(err);
    }
    header->properties[header->property_count++] = property;
    header->elements[header->element_count - 1].property_count++;
    return true;
}

static bool parse_line(parser *self, string_view line, string_view line_end, cli_error *err)
{
    static const char *const REMARKS[] = {"", "comment", "obj_info", NULL};
    const string_view keyword = sv_take_word(&line);
    if (sv_is_any(keyword, REMARKS)) {
        return true;
    }
    if (sv_is(keyword, "format")) {
        return parse_format(self, line, err);
    }
    const bool is_element = sv_is(keyword, "element");
    if (!is_element && !sv_is(keyword, "property")) {
        return FAIL(err, "'%.*s' has no place in a PLY header", SHOWN(keyword));
    }
    if (!(is_element ? parse_element(self, line, err) : parse_property(self, line, err))) {
        return false;
    }
    ply_header *header = self->header;
    header->elements[header->element_count - 1].last_line_end = extent_of(self, line_end);
    return true;
}

static bool find_vertices(const parser *self, cli_error *err)
{
    static const char *const NAMES[] = {"vertex", "vertices", "point", "points", NULL};
    ply_header *header = self->header;
    if (!self->has_format) {
        return FAIL(err, "the PLY header has no format line");
    }
    for (const char *const *name = NAMES; *name != NULL; name++) {
        for (size_t i = 0; i < header->element_count; i++) {
            if (sv_is(ply_view(self->file, header->elements[i].name), *name) &&
                header->elements[i].property_count > 0) {
                header->vertices = i;
                return true;
            }
        }
    }
    return FAIL(err, "the PLY header has no vertex element with properties");
}

bool ply_header_parse(const input *file, ply_header *header, cli_error *err)
{
    *header = (ply_header){0};
    parser self = {.file = file, .header = header};
    cursor place = cursor_start(file);
    const string_view magic = cursor_take_line(&place);
    const bool bare_returns = place.at == magic.end + 1 && *magic.end == '\r';
    while (!cursor_at_end(&place)) {
        const size_t number = place.line;
        const string_view line = cursor_take_line(&place);
        if (place.at - file->bytes >= HEAD_SIZE) {
            return FAIL(err, "the PLY header is longer than the limit of %d MiB", HEAD_SIZE >> 20);
        }
        if (sv_is(sv_trim(line), "end_header")) {
            /* Where lines end in CR alone, an LF after the last is the body's first byte. */
            const char *body = bare_returns && place.at > line.end ? line.end + 1 : place.at;
            header->body = (size_t)(body - file->bytes);
            header->body_line = place.line;
            return find_vertices(&self, err);
        }
        if (!parse_line(&self, line, (string_view){line.end, place.at}, err)) {
            return FAIL_AT(err, "line %zu", number);
        }
    }
    return FAIL(err, "the file is cut at line %zu, inside its PLY header", place.line - 1);
}

void ply_header_free(ply_header *header)
{
    free(header->elements);
    free(header->properties);
}

bool ply_check_size(const input *file, const ply_header *header, uint64_t size, cli_error *err)
{
    /* A value in text takes a digit and a space, but for the last. */
    const bool ascii = header->storage == PLY_ASCII;
    uint64_t room = (size > header->body ? size - header->body : 0) + ascii;
    for (size_t i = 0; i < header->element_count; i++) {
        const ply_element *element = &header->elements[i];
        uint64_t least = 0;
        for (size_t j = 0; j < element->property_count; j++) {
            const ply_property *property = &header->properties[element->first_property + j];
            const scalar_type first = ply_is_list(property) ? property->count_type : property->type;
            least += ascii ? 2 : first.size;
        }
        if (least > 0 && element->count > room / least) {
            return FAIL(err,
                        "the header counts %" PRIu64 " of '%.*s', but the file is cut at byte "
                        "%" PRIu64 ", after %" PRIu64 " at most",
                        element->count, SHOWN(ply_view(file, element->name)), size, room / least);
        }
        room -= element->count * least;
    }
    return true;
}
