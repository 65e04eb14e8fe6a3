/* libFuzzer target: gzip. The input is unpacked as it is, and also packed and unpacked again. */
#include <string.h>
#include <zlib.h>

#include "cli/io/input.h"
#include "cli/io/memory_file.h"
#include "fuzz/target.h"

static bool unpack(string_view bytes, input *file)
{
    memory_file copy;
    cli_error err;
    REQUIRE(memory_file_create(bytes, &copy, &err));
    const bool done =
        input_open_unpacking(copy.path, file, &err) && input_read_rest(file, true, &err);
    REQUIRE(done ? file->bytes[file->size] == '\n' : strstr(err.message, "gzip") != NULL);
    memory_file_close(&copy);
    return done;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const string_view text = {(const char *)bytes, (const char *)bytes + size};
    input file;
    (void)unpack(text, &file);
    input_free(&file);

    z_stream packer = {.next_in = (Bytef *)bytes, .avail_in = (uInt)size};
    REQUIRE(deflateInit2(&packer, 1, Z_DEFLATED, MAX_WBITS + 16, 8, Z_DEFAULT_STRATEGY) == Z_OK);
    packer.avail_out = (uInt)deflateBound(&packer, size) + 16;
    char *packed = malloc(packer.avail_out);
    packer.next_out = (Bytef *)packed;
    REQUIRE(deflate(&packer, Z_FINISH) == Z_STREAM_END && deflateEnd(&packer) == Z_OK);
    const size_t packed_size = packer.total_out;
    REQUIRE(unpack((string_view){packed, packed + packed_size}, &file) &&
            sv_equals(input_view(&file), text));
    input_free(&file);
    REQUIRE(!unpack((string_view){packed, packed + 2 + size % (packed_size - 2)}, &file));
    input_free(&file);
    free(packed);
    return 0;
}
