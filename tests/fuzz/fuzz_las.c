/* libFuzzer target: the LAS reader and writer. */
#include "fuzz/round_trip.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const read_options extra_bytes = {
        .coords = "x,scan_angle", .value = "height", .threshold = "11", .truth = "user_data"};
    /* LAZ has a target of its own. */
    enum { AT_POINT_FORMAT = 104, COMPRESSION_BITS = 0xc0 };
    if (size <= AT_POINT_FORMAT || (bytes[AT_POINT_FORMAT] & COMPRESSION_BITS) == 0) {
        check_in_place_format(FILE_LAS, bytes, size, &extra_bytes);
    }
    return 0;
}
