#include "cli/formats/las/records.h"

#include <inttypes.h>

enum { EVLR_HEADER_SIZE = 60 };

bool las_vlr_is(const las_vlr *record, const char *user, uint64_t id)
{
    return memcmp(record->start + VLR_USER, user, strlen(user) + 1) == 0 &&
           load_unsigned(record->start + VLR_ID, 2) == id;
}

/* Follows a chain of records from byte `at` of `file`, which must hold them all. */
static bool visit_chain(string_view file, uint64_t at, uint32_t count, bool extended,
                        las_vlr_visitor visit, void *user, cli_error *err)
{
    const size_t header_size = extended ? EVLR_HEADER_SIZE : VLR_HEADER_SIZE;
    for (uint32_t i = 0; i < count; i++) {
        const uint64_t room = at < sv_size(file) ? sv_size(file) - at : 0;
        const uint64_t size =
            room >= header_size ? load_unsigned(file.start + at + VLR_LENGTH, extended ? 8 : 2) : 0;
        if (room < header_size || size > room - header_size) {
            return FAIL(err, "%s record %" PRIu32 " of %" PRIu32 ", at byte %" PRIu64 ", %s %zu",
                        extended ? "extended" : "variable-length", i + 1, count, at,
                        extended ? "is cut: the file ends at byte" : "runs into the points at byte",
                        sv_size(file));
        }
        const char *content = file.start + at + header_size;
        if (!visit(user, &(las_vlr){file.start + at, {content, content + size}, extended}, err)) {
            return false;
        }
        at += header_size + size;
    }
    return true;
}

bool las_visit_vlrs(const las_header *header, string_view file, las_vlr_visitor visit, void *user,
                    cli_error *err)
{
    const string_view before_points = {file.start, file.start + header->points_offset};
    return visit_chain(before_points, header->header_size, header->vlr_count, false, visit, user,
                       err);
}

bool las_visit_evlrs(const las_header *header, string_view file, las_vlr_visitor visit, void *user,
                     cli_error *err)
{
    /* In LAS 1.3 the waveforms are an extended record that the header does not count. */
    const bool lone_waveforms =
        header->minor_version == 3 && header->waveform_offset >= las_least_end_of_points(header);
    return visit_chain(file, header->evlr_offset, header->evlr_count, true, visit, user, err) &&
           visit_chain(file, header->waveform_offset, lone_waveforms, true, visit, user, err);
}

const char *las_end_of_vlrs(const las_header *header, const char *file)
{
    const char *at = file + header->header_size;
    for (uint32_t i = 0; i < header->vlr_count; i++) {
        at += VLR_HEADER_SIZE + load_unsigned(at + VLR_LENGTH, 2);
    }
    return at;
}
