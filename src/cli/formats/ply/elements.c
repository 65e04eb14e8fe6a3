/* Walks over the items of a PLY file, in text or in binary. */
#include <inttypes.h>
#include <stdlib.h>

#include "cli/formats/ply/ply.h"
#include "cli/util/array.h"
#include "cli/util/number.h"

bool ply_walk_start(const input *file, const ply_header *header, ply_walk *walk, cli_error *err)
{
    const cursor body = {file->bytes + header->body, file->bytes + file->size, header->body_line};
    *walk = (ply_walk){.file = file, .header = header, .place = body};
    return array_resize(&walk->values, header->property_count, sizeof *walk->values) ||
           FAIL_MEMORY(err);
}

void ply_walk_free(ply_walk *walk)
{
    free(walk->values);
}

static const ply_property *properties_of(const ply_walk *walk, const ply_element *element)
{
    return walk->header->properties + element->first_property;
}

static double load(const ply_walk *walk, const char *at, scalar_type type)
{
    return scalar_load(at, type, walk->header->storage == PLY_BIG_ENDIAN);
}

static bool take_binary(ply_walk *walk, const ply_element *element, cli_error *err)
{
    const ply_property *properties = properties_of(walk, element);
    const char *at = walk->place.at;
    for (size_t i = 0; i < element->property_count; i++) {
        const size_t room = (size_t)(walk->place.end - at);
        size_t size = properties[i].type.size;
        if (ply_is_list(&properties[i])) {
            const size_t count_size = properties[i].count_type.size;
            const double count = room >= count_size ? load(walk, at, properties[i].count_type) : 0;
            if (count < 0) {
                return FAIL(err, "the list at byte %td has a length of %.0f",
                            at - walk->file->bytes, count);
            }
            size =
                count * (double)size <= (double)room ? count_size + (size_t)count * size : SIZE_MAX;
        }
        if (size > room) {
            return FAIL(err, "the file is cut at byte %zu", walk->file->size);
        }
        walk->values[i] = (string_view){at, at + size};
        at += size;
    }
    walk->place.at = at;
    return true;
}

/* Empty at the end of the file. */
static string_view take_filled_line(ply_walk *walk)
{
    string_view line = {walk->place.at, walk->place.at};
    while (sv_is_empty(line) && !cursor_at_end(&walk->place)) {
        walk->line = walk->place.line;
        line = sv_trim(cursor_take_line(&walk->place));
    }
    return line;
}

static bool take_ascii(ply_walk *walk, const ply_element *element, cli_error *err)
{
    const ply_property *properties = properties_of(walk, element);
    string_view line = take_filled_line(walk);
    if (sv_is_empty(line)) {
        return FAIL(err, "the file is cut after line %zu", walk->place.line - 1);
    }
    if (sv_size(line) > MAX_LINE_SIZE) {
        return FAIL_LONG_LINE(err, walk->line);
    }
    for (size_t i = 0; i < element->property_count; i++) {
        const string_view first = sv_take_word(&line);
        string_view last = first;
        uint64_t count = 0;
        if (ply_is_list(&properties[i]) && !sv_is_empty(first) && !count_parse(first, &count)) {
            return FAIL(err, "line %zu gives a list a length of '%.*s'", walk->line, SHOWN(first));
        }
        for (; count > 0 && !sv_is_empty(last); count--) {
            last = sv_take_word(&line);
        }
        if (sv_is_empty(last)) {
            return FAIL(err, "line %zu lacks a value for '%.*s'", walk->line,
                        SHOWN(ply_view(walk->file, properties[i].name)));
        }
        walk->values[i] = (string_view){first.start, last.end};
    }
    return sv_is_empty(line) ||
           FAIL(err, "line %zu has more values than the header lists", walk->line);
}

bool ply_take_item(ply_walk *walk, const ply_element *element, uint64_t index, cli_error *err)
{
    return (walk->header->storage == PLY_ASCII ? take_ascii(walk, element, err)
                                               : take_binary(walk, element, err)) ||
           FAIL_AT(err, "%.*s %" PRIu64 " of %" PRIu64, SHOWN(ply_view(walk->file, element->name)),
                   index + 1, element->count);
}

bool ply_pass_elements(ply_walk *walk, size_t first, size_t last, cli_error *err)
{
    for (size_t i = first; i < last; i++) {
        const ply_element *element = &walk->header->elements[i];
        for (uint64_t item = 0; element->property_count > 0 && item < element->count; item++) {
            if (!ply_take_item(walk, element, item, err)) {
                return false;
            }
        }
    }
    return true;
}

bool ply_check_end(ply_walk *walk, cli_error *err)
{
    const char *end = walk->place.at;
    if (walk->header->storage == PLY_ASCII) {
        return sv_is_empty(take_filled_line(walk)) ||
               FAIL(err, "line %zu follows all that the header counts", walk->line);
    }
    const size_t left = (size_t)(walk->place.end - end);
    return sv_is_any((string_view){end, walk->place.end},
                     (const char *const[]){"", "\n", "\r\n", NULL}) ||
           FAIL(err, "%zu bytes follow all that the header counts, from byte %td", left,
                end - walk->file->bytes);
}

bool ply_value(const ply_walk *walk, const ply_element *element, size_t property, double *value,
               cli_error *err)
{
    const ply_property *wanted = &properties_of(walk, element)[property];
    const string_view text = walk->values[property];
    if (walk->header->storage != PLY_ASCII) {
        *value = load(walk, text.start, wanted->type);
        return true;
    }
    /* Some programs write their locale's decimal comma, which can mean nothing else here. */
    return number_parse(text, '.', value) || number_parse(text, ',', value) ||
           number_parse_special(text, value) ||
           FAIL(err, "line %zu, %.*s: '%.*s' is not a number", walk->line,
                SHOWN(ply_view(walk->file, wanted->name)), SHOWN(text));
}
