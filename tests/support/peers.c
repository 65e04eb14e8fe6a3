#include "support/peers.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

#include "cli/util/scalar.h"
#include "support/datasets.h"
#include "support/shell.h"

static void skip_without(const char *program)
{
    if (getenv("BRD_TEST_NO_SKIP") != NULL) {
        fail_msg("%s is missing; `make deps-formats` installs it", program);
    }
    skip();
}

static void *open_laszip(void)
{
    const char *given = getenv("BRD_LASZIP");
    return dlopen(given != NULL && given[0] != '\0' ? given : "liblaszip.so.8", RTLD_LAZY);
}

void require_laszip(void)
{
    if (open_laszip() == NULL) {
        skip_without("LASzip");
    }
}

void require_gdal(void)
{
    if (shell("command -v gdal_translate && command -v ogr2ogr").status != 0) {
        skip_without("GDAL");
    }
}

typedef void (*any_function)(void);

static any_function laszip_function(const char *name)
{
    const void *symbol = dlsym(open_laszip(), name);
    assert_non_null(symbol);
    any_function function;
    memcpy(&function, &symbol, sizeof function);
    return function;
}

/* Headers and points pass from LASzip's reader to its writer unopened, so that nothing here shares
 * the program's idea of their layout. */
static void convert(const char *from, const char *to, uint32_t chunk_size, bool compatibly)
{
#define FUNCTION(name, ...) ((int32_t(*)(__VA_ARGS__))laszip_function("laszip_" #name))
    void *reader = NULL;
    void *writer = NULL;
    void *header = NULL;
    void *point = NULL;
    int is_packed = 0;
    assert_false(FUNCTION(create, void **)(&reader) || FUNCTION(create, void **)(&writer));
    assert_false(FUNCTION(request_compatibility_mode, void *, int)(reader, compatibly));
    assert_false(FUNCTION(open_reader, void *, const char *, int *)(reader, from, &is_packed));
    assert_false(FUNCTION(get_header_pointer, void *, void **)(reader, &header));
    assert_false(FUNCTION(get_point_pointer, void *, void **)(reader, &point));
    assert_false(FUNCTION(set_header, void *, void *)(writer, header));
    assert_false(FUNCTION(preserve_generating_software, void *, int)(writer, true));
    assert_false(
        FUNCTION(request_native_extension, void *, int)(writer, !compatibly || chunk_size == 0));
    assert_false(
        FUNCTION(request_compatibility_mode, void *, int)(writer, compatibly && chunk_size > 0));
    assert_false(chunk_size > 0 && FUNCTION(set_chunk_size, void *, uint32_t)(writer, chunk_size));
    assert_false(FUNCTION(open_writer, void *, const char *, int)(writer, to, chunk_size > 0));
    if (compatibly && chunk_size == 0) {
        /* The reader's point still counts the bytes that held the new attributes, and
         * laszip_set_point would copy them past the end of the writer's. */
        enum { NUM_EXTRA_BYTES = 80 }; /* its offset in a laszip_point */
        void *written = NULL;
        assert_false(FUNCTION(get_point_pointer, void *, void **)(writer, &written));
        memcpy((char *)point + NUM_EXTRA_BYTES, (char *)written + NUM_EXTRA_BYTES, sizeof(int32_t));
    }
    int32_t (*read_point)(void *) = FUNCTION(read_point, void *);
    int32_t (*set_point)(void *, void *) = FUNCTION(set_point, void *, void *);
    int32_t (*write_point)(void *) = FUNCTION(write_point, void *);
    const blob file = blob_load(from);
    const uint64_t legacy_count = load_unsigned(file.data + 107, 4);
    const uint64_t count =
        legacy_count > 0 || file.data[25] < 4 ? legacy_count : load_unsigned(file.data + 247, 8);
    free(file.data);
    for (uint64_t i = 0; i < count; i++) {
        assert_false(read_point(reader) || set_point(writer, point) || write_point(writer));
    }
    assert_false(FUNCTION(close_reader, void *)(reader) || FUNCTION(close_writer, void *)(writer));
    assert_false(FUNCTION(destroy, void *)(reader) || FUNCTION(destroy, void *)(writer));
}

void laszip_convert(const char *from, const char *to, uint32_t chunk_size)
{
    convert(from, to, chunk_size, false);
}

void laszip_convert_compatibly(const char *from, const char *to, uint32_t chunk_size)
{
    convert(from, to, chunk_size, true);
}
