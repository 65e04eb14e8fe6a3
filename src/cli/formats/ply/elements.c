#include <inttypes.h>
#include <stdlib.h>

#include "cli/formats/ply/ply.h"
#include "cli/util/array.h"
#include "cli/util/number.h"

bool ply_walk_start(const input *file, const ply_header *header, ply_walk *walk, problem *why)
{
    const cursor body = {file->bytes + header->body, file->bytes + file->size, header->body_line};
    *walk = (ply_walk){.file = file, .header = header, .place = body};
    return array_resize(&walk->values, header->property_count, sizeof *walk->values) ||
           FAIL_MEMORY(why);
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

static bool take_binary(ply_walk *walk, const ply_element *element, problem *why)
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
                return FAIL(why, "the list at byte %td has a length of %.0f",
                            at - walk->file->bytes, count);
            }
            size =
                count * (double)size <= (double)room ? count_size + (size_t)count * size : SIZE_MAX;
        }
        if (size > room) {
            return FAIL(why, "the file is cut at byte %zu", walk->file->size);
        }
        walk->values[i] = (span){at, at + size};
        at += size;
    }
    walk->place.at = at;
    return true;
}

/* Empty at the end of the file. */
static span take_filled_line(ply_walk *walk)
{
    span line = {walk->place.at, walk->place.at};
    while (span_is_empty(line) && !cursor_at_end(&walk->place)) {
        walk->line = walk->place.line;
        line = span_trim(cursor_take_line(&walk->place));
    }
    return line;
}

static bool take_ascii(ply_walk *walk, const ply_element *element, problem *why)
{
    const ply_property *properties = properties_of(walk, element);
    span line = take_filled_line(walk);
    if (span_is_empty(line)) {
        return FAIL(why, "the file is cut after line %zu", walk->place.line - 1);
    }
    if (span_size(line) > MAX_LINE_SIZE) {
        return FAIL_LONG_LINE(why, walk->line);
    }
    for (size_t i = 0; i < element->property_count; i++) {
        const span first = span_take_word(&line);
        span last = first;
        uint64_t count = 0;
        if (ply_is_list(&properties[i]) && !span_is_empty(first) && !count_parse(first, &count)) {
            return FAIL(why, "line %zu gives a list a length of '%.*s'", walk->line, SHOWN(first));
        }
        for (; count > 0 && !span_is_empty(last); count--) {
            last = span_take_word(&line);
        }
        if (span_is_empty(last)) {
            return FAIL(why, "line %zu lacks a value for '%.*s'", walk->line,
                        SHOWN(ply_span(walk->file, properties[i].name)));
        }
        walk->values[i] = (span){first.start, last.end};
    }
    return span_is_empty(line) ||
           FAIL(why, "line %zu has more values than the header lists", walk->line);
}

bool ply_take_item(ply_walk *walk, const ply_element *element, uint64_t index, problem *why)
{
    return (walk->header->storage == PLY_ASCII ? take_ascii(walk, element, why)
                                               : take_binary(walk, element, why)) ||
           FAIL_AT(why, "%.*s %" PRIu64 " of %" PRIu64, SHOWN(ply_span(walk->file, element->name)),
                   index + 1, element->count);
}

bool ply_pass_elements(ply_walk *walk, size_t first, size_t last, problem *why)
{
    for (size_t i = first; i < last; i++) {
        const ply_element *element = &walk->header->elements[i];
        for (uint64_t item = 0; element->property_count > 0 && item < element->count; item++) {
            if (!ply_take_item(walk, element, item, why)) {
                return false;
            }
        }
    }
    return true;
}

bool ply_check_end(ply_walk *walk, problem *why)
{
    const char *end = walk->place.at;
    if (walk->header->storage == PLY_ASCII) {
        return span_is_empty(take_filled_line(walk)) ||
               FAIL(why, "line %zu follows all that the header counts", walk->line);
    }
    const size_t left = (size_t)(walk->place.end - end);
    return span_is_any((span){end, walk->place.end},
                       (const char *const[]){"", "\n", "\r\n", NULL}) ||
           FAIL(why, "%zu bytes follow all that the header counts, from byte %td", left,
                end - walk->file->bytes);
}

bool ply_value(const ply_walk *walk, const ply_element *element, size_t property, double *value,
               problem *why)
{
    const ply_property *wanted = &properties_of(walk, element)[property];
    const span text = walk->values[property];
    if (walk->header->storage != PLY_ASCII) {
        *value = load(walk, text.start, wanted->type);
        return true;
    }
    /* Some programs write their locale's decimal comma, which can mean nothing else here. */
    return number_parse(text, '.', value) || number_parse(text, ',', value) ||
           number_parse_special(text, value) ||
           FAIL(why, "line %zu, %.*s: '%.*s' is not a number", walk->line,
                SHOWN(ply_span(walk->file, wanted->name)), SHOWN(text));
}
