/* libFuzzer target: all that surrounds LASzip. A LAS or LAZ file is read, packed and read again. */
#include "fuzz/round_trip.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const read_options options = {0};
    dataset *data =
        size >= 4 && memcmp(bytes, "LASF", 4) == 0 ? read_checked(bytes, size, &options) : NULL;
    if (data != NULL) {
        int32_t *labels = shifted_labels(data);
        const written packed = write_checked(data, (write_options){.name = "out.laz"}, labels);
        dataset *again = NULL;
        cli_error err;
        if (packed.bytes != NULL &&
            dataset_read_memory("in", packed.bytes, packed.size, &options, &again, &err)) {
            check_same_points(data, labels, again);
        } else if (packed.bytes != NULL) {
            /* Packing keeps what is wrong with a header, which counts for more in LAZ. */
            REQUIRE(strstr(err.message, "the header's bounds") != NULL ||
                    strstr(err.message, "LASzip cannot read") != NULL);
        }
        dataset_free(again);
        free(packed.bytes);
        free(labels);
    }
    dataset_free(data);
    return 0;
}
