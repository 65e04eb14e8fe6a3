/* libFuzzer target: the PLY reader and writer. */
#include "fuzz/round_trip.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const read_options by_number = {
        .coords = "1", .value = "2", .threshold = "0", .truth = "3", .group = "3"};
    check_in_place_format(FILE_PLY, bytes, size, &by_number);
    return 0;
}
