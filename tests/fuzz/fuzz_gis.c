/* libFuzzer target: the program's own parsers of GeoJSON, ASCII grids and a shapefile's parts. With
 * GDAL installed, the grids and shapefiles that pass them are read and written too. */
#include <jansson.h>
#include <unistd.h>

#include "cli/formats/gdal/dbase.h"
#include "cli/formats/gdal/json_features.h"
#include "cli/util/scalar.h"
#include "fuzz/round_trip.h"

static void give_json(void *count, const char **values)
{
    ++*(size_t *)count;
    values[0] = "7";
    values[1] = "null";
}

/* Jansson must find the same document, but for the new properties. */
static void check_json(string_view text)
{
    size_t count = 0;
    size_t given = 0;
    cli_error err;
    written file = {0};
    string_view array = {0};
    if (!json_count_features(text, &count, &array, &err)) {
        return;
    }
    FILE *stream = open_memstream(&file.bytes, &file.size);
    REQUIRE(json_set_properties(text, (const char *const[]){"denoised", "confidence"}, 2, give_json,
                                &given, stream, &err));
    REQUIRE(fclose(stream) == 0 && given == count);
    json_t *before = json_loadb(text.start, sv_size(text), JSON_REJECT_DUPLICATES, NULL);
    json_t *after = json_loadb(file.bytes, file.size, 0, NULL);
    REQUIRE(before == NULL || after != NULL);
    const json_t *features = json_object_get(before, "features");
    /* A name with an escape or in capitals is left to the check of the written file. */
    const bool is_plain = !sv_has(text, '\\') && strpbrk(file.bytes, "PROETIS") == NULL;
    for (size_t i = 0; is_plain && i < json_array_size(features); i++) {
        json_t *feature = json_array_get(features, i);
        if (!json_is_object(json_object_get(feature, "properties"))) {
            REQUIRE(json_object_set_new(feature, "properties", json_object()) == 0);
        }
        json_t *properties = json_object_get(feature, "properties");
        REQUIRE(json_object_set_new(properties, "denoised", json_integer(7)) == 0 &&
                json_object_set_new(properties, "confidence", json_null()) == 0);
    }
    REQUIRE(!is_plain || !json_is_array(features) || json_equal(before, after));
    json_decref(before);
    json_decref(after);
    free(file.bytes);
}

static void give_field(void *user, size_t record, const char **texts)
{
    (void)user;
    texts[record % 2] = "12345";
}

static void check_table(string_view bytes)
{
    static const dbase_field FIELDS[] = {{"label", true, 3, 0},
                                         {"denoised_confidence", false, 8, 6}};
    dbase_table table;
    dbase_table again;
    cli_error err;
    written file = {0};
    if (!dbase_parse(bytes, &table, &err)) {
        return;
    }
    FILE *stream = open_memstream(&file.bytes, &file.size);
    const bool done = dbase_write(&table, FIELDS, 2, give_field, NULL, stream, &err);
    REQUIRE(fclose(stream) == 0);
    REQUIRE(!done ||
            (dbase_parse((string_view){file.bytes, file.bytes + file.size}, &again, &err) &&
             again.record_count == table.record_count &&
             again.record_size - again.used_size == table.record_size - table.used_size &&
             file.size - again.header_size - again.record_count * again.record_size ==
                 sv_size(bytes) - table.header_size - table.record_count * table.record_size));
    free(file.bytes);
}

static void check_grid(const uint8_t *bytes, size_t size)
{
    dataset *data = read_checked(bytes, size, &(read_options){0});
    if (data != NULL && data->kind == FILE_ASCII_GRID) {
        int32_t *labels = shifted_labels(data);
        const written file = write_checked(data, (write_options){.predicted = size % 2}, labels);
        if (file.bytes != NULL && size % 2 == 0) {
            dataset *again = read_checked(file.bytes, file.size, &(read_options){0});
            check_same_points(data, labels, again);
            dataset_free(again);
        }
        free(file.bytes);
        free(labels);
    }
    dataset_free(data);
}

/* The .shp, .shx and .dbf files lie end to end. The first two start with their own lengths. */
static void check_shapefile(string_view bytes)
{
    static const char *const EXTENSIONS[] = {"shp", "shx", "dbf"};
    char folder[] = "/tmp/brdenoise-fuzz-XXXXXX";
    char paths[3][sizeof folder + 8];
    REQUIRE(mkdtemp(folder) != NULL);
    for (size_t i = 0; i < 3; i++) {
        const uint64_t stated = i < 2 && sv_size(bytes) >= 28
                                    ? 2 * reverse_bytes(load_unsigned(bytes.start + 24, 4), 4)
                                    : UINT64_MAX;
        const size_t size = stated < sv_size(bytes) ? (size_t)stated : sv_size(bytes);
        (void)snprintf(paths[i], sizeof paths[i], "%s/a.%s", folder, EXTENSIONS[i]);
        FILE *stream = fopen(paths[i], "wb");
        REQUIRE(stream != NULL && fwrite(bytes.start, 1, size, stream) == size &&
                fclose(stream) == 0);
        bytes.start += size;
    }
    dataset *data = NULL;
    cli_error err;
    if (dataset_read(paths[0], &(read_options){0}, &data, &err)) {
        written file = {0};
        FILE *stream = open_memstream(&file.bytes, &file.size);
        const bool done =
            dataset_write(data, &(write_options){0}, data->labels, NULL, stream, &err);
        REQUIRE(fclose(stream) == 0 && done == (file.size > 0));
        free(file.bytes);
    }
    dataset_free(data);
    REQUIRE((unlink(paths[0]) | unlink(paths[1]) | unlink(paths[2]) | rmdir(folder)) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const string_view text = {(const char *)bytes, (const char *)bytes + size};
    check_json(text);
    check_table(text);
    if (size > 4 && memcmp(bytes, "\0\0\x27\x0a", 4) == 0) {
        check_shapefile(text);
    } else if (size > 0 && (bytes[0] | ' ') == 'n') {
        check_grid(bytes, size);
    }
    return 0;
}
