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

static ply_extent extent_of(const parser *self, span text)
{
    return (ply_extent){(size_t)(text.start - self->file->bytes),
                        (size_t)(text.end - self->file->bytes)};
}

static bool parse_type(span word, scalar_type *type, problem *why)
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
        if (span_is_any(word, TYPES[i].names)) {
            *type = TYPES[i].type;
            return true;
        }
    }
    return FAIL(why, "'%.*s' is not a PLY type", SHOWN(word));
}

static bool parse_format(parser *self, span rest, problem *why)
{
    static const char *const NAMES[] = {[PLY_ASCII] = "ascii",
                                        [PLY_LITTLE_ENDIAN] = "binary_little_endian",
                                        [PLY_BIG_ENDIAN] = "binary_big_endian"};
    span words = rest;
    const span name = span_take_word(&words);
    double version;
    const bool known = number_parse(span_trim(words), '.', &version) && version == 1;
    for (size_t i = 0; known && i < sizeof NAMES / sizeof *NAMES; i++) {
        if (span_is(name, NAMES[i])) {
            self->header->storage = (ply_storage)i;
            self->has_format = true;
            return true;
        }
    }
    return FAIL(why, "'%.*s' is not a PLY format", SHOWN(span_trim(rest)));
}

static bool parse_element(parser *self, span rest, problem *why)
{
    ply_header *header = self->header;
    ply_element element = {.name = extent_of(self, span_take_word(&rest)),
                           .first_property = header->property_count};
    if (!count_parse(span_trim(rest), &element.count)) {
        return FAIL(why, "an element needs a name and a count");
    }
    if (!array_make_room(&header->elements, header->element_count, &header->element_capacity,
                         sizeof element)) {
        return FAIL_MEMORY(why);
    }
    header->elements[header->element_count++] = element;
    return true;
}

static bool parse_property(parser *self, span rest, problem *why)
{
    ply_header *header = self->header;
    if (header->element_count == 0) {
        return FAIL(why, "a property comes before any element");
    }
    ply_property property = {0};
    span word = span_take_word(&rest);
    if (span_is(word, "list")) {
        if (!parse_type(span_take_word(&rest), &property.count_type, why)) {
            return false;
        }
        if (property.count_type.kind == SCALAR_FLOAT) {
            return FAIL(why, "the length of a list must have a whole type");
        }
        word = span_take_word(&rest);
    }
    if (!parse_type(word, &property.type, why)) {
        return false;
    }
    property.name = extent_of(self, span_trim(rest));
    if (property.name.start == property.name.end) {
        return FAIL(why, "a property needs a name");
    }
    if (!array_make_room(&header->properties, header->property_count, &header->property_capacity,
                         sizeof property)) {
        return FAIL_MEMORY(why);
    }
    header->properties[header->property_count++] = property;
    header->elements[header->element_count - 1].property_count++;
    return true;
}

static bool parse_line(parser *self, span line, span line_end, problem *why)
{
    static const char *const REMARKS[] = {"", "comment", "obj_info", NULL};
    const span keyword = span_take_word(&line);
    if (span_is_any(keyword, REMARKS)) {
        return true;
    }
    if (span_is(keyword, "format")) {
        return parse_format(self, line, why);
    }
    const bool is_element = span_is(keyword, "element");
    if (!is_element && !span_is(keyword, "property")) {
        return FAIL(why, "'%.*s' has no place in a PLY header", SHOWN(keyword));
    }
    if (!(is_element ? parse_element(self, line, why) : parse_property(self, line, why))) {
        return false;
    }
    ply_header *header = self->header;
    header->elements[header->element_count - 1].last_line_end = extent_of(self, line_end);
    return true;
}

static bool find_vertices(const parser *self, problem *why)
{
    static const char *const NAMES[] = {"vertex", "vertices", "point", "points", NULL};
    ply_header *header = self->header;
    if (!self->has_format) {
        return FAIL(why, "the PLY header has no format line");
    }
    for (const char *const *name = NAMES; *name != NULL; name++) {
        for (size_t i = 0; i < header->element_count; i++) {
            if (span_is(ply_span(self->file, header->elements[i].name), *name) &&
                header->elements[i].property_count > 0) {
                header->vertices = i;
                return true;
            }
        }
    }
    return FAIL(why, "the PLY header has no vertex element with properties");
}

bool ply_header_parse(const input *file, ply_header *header, problem *why)
{
    *header = (ply_header){0};
    parser self = {.file = file, .header = header};
    cursor place = cursor_start(file);
    const span magic = cursor_take_line(&place);
    const bool bare_returns = place.at == magic.end + 1 && *magic.end == '\r';
    while (!cursor_at_end(&place)) {
        const size_t number = place.line;
        const span line = cursor_take_line(&place);
        if (place.at - file->bytes >= HEAD_SIZE) {
            return FAIL(why, "the PLY header is longer than the limit of %d MiB", HEAD_SIZE >> 20);
        }
        if (span_is(span_trim(line), "end_header")) {
            /* Where lines end in CR alone, an LF after the last is the body's first byte. */
            const char *body = bare_returns && place.at > line.end ? line.end + 1 : place.at;
            header->body = (size_t)(body - file->bytes);
            header->body_line = place.line;
            return find_vertices(&self, why);
        }
        if (!parse_line(&self, line, (span){line.end, place.at}, why)) {
            return FAIL_AT(why, "line %zu", number);
        }
    }
    return FAIL(why, "the file is cut at line %zu, inside its PLY header", place.line - 1);
}

void ply_header_free(ply_header *header)
{
    free(header->elements);
    free(header->properties);
}

bool ply_check_size(const input *file, const ply_header *header, uint64_t size, problem *why)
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
            return FAIL(why,
                        "the header counts %" PRIu64 " of '%.*s', but the file is cut at byte "
                        "%" PRIu64 ", after %" PRIu64 " at most",
                        element->count, SHOWN(ply_span(file, element->name)), size, room / least);
        }
        room -= element->count * least;
    }
    return true;
}
