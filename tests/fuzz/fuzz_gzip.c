/* libFuzzer target: gzip. The input is unpacked as it is, and also packed and unpacked again. */
#include <string.h>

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

static void put(void *stream, const char *bytes, size_t size)
{
    REQUIRE(fwrite(bytes, 1, size, stream) == size);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const string_view text = {(const char *)bytes, (const char *)bytes + size};
    input file;
    (void)unpack(text, &file);
    input_free(&file);

    char *packed = NULL;
    size_t packed_size = 0;
    FILE *stream = open_memstream(&packed, &packed_size);
    gzip_writer *writer = gzip_writer_create(put, stream);
    REQUIRE(stream != NULL && writer != NULL);
    gzip_write(writer, text.start, size / 2);
    gzip_write(writer, text.start + size / 2, size - size / 2);
    gzip_finish(writer);
    gzip_writer_free(writer);
    REQUIRE(fclose(stream) == 0);
    REQUIRE(unpack((string_view){packed, packed + packed_size}, &file) &&
            sv_equals(input_view(&file), text));
    input_free(&file);
    REQUIRE(!unpack((string_view){packed, packed + 2 + size % (packed_size - 2)}, &file));
    input_free(&file);
    free(packed);
    return 0;
}
