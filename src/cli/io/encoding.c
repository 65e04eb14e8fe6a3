#include "cli/io/encoding.h"

#include <errno.h>
#include <stdio.h>

#include "cli/util/array.h"

enum { PROBE_SIZE = 4096 };

typedef struct signature {
    const char *bytes;
    size_t size;
    const char *meaning;
} signature;

#define SIGNATURE(bytes, meaning)                                                                  \
    {                                                                                              \
        bytes, sizeof(bytes) - 1, meaning                                                          \
    }

static const signature MARKS[] = {
    SIGNATURE(UTF8_MARK, "UTF-8"),         SIGNATURE("\xff\xfe\0\0", "UTF-32LE"),
    SIGNATURE("\0\0\xfe\xff", "UTF-32BE"), SIGNATURE("\xff\xfe", "UTF-16LE"),
    SIGNATURE("\xfe\xff", "UTF-16BE"),     {0}};

#define A_RASTER "a raster of a kind that is not read: convert it with `gdal_translate IN out.tif`"

static const signature OTHER_KINDS[] = {
    SIGNATURE("PK\3\4", "a workbook or a zip archive: save the sheet as CSV, or unpack it"),
    SIGNATURE("\xd0\xcf\x11\xe0", "an Excel workbook: save the sheet as CSV"),
    SIGNATURE("\x1f\x8b", "compressed: unpack it, or pipe it in with `gzip -dc`"),
    SIGNATURE("BZh91AY", "compressed: unpack it, or pipe it in with `bzip2 -dc`"),
    SIGNATURE("\xfd"
              "7zXZ",
              "compressed: unpack it, or pipe it in with `xz -dc`"),
    SIGNATURE("\x28\xb5\x2f\xfd", "compressed: unpack it, or pipe it in with `zstd -dc`"),
    SIGNATURE("PAR1\x15", "a Parquet file: export it as CSV"),
    SIGNATURE("ASTM-E57", "an E57 file: convert it to LAS or PLY"),
    SIGNATURE("# .PCD", "a PCD file: convert it to PLY"),
    SIGNATURE("VERSION .", "a PCD file: convert it to PLY"),
    SIGNATURE("VERSION 0.", "a PCD file: convert it to PLY"),
    SIGNATURE("EHFA_HEADER_TAG", A_RASTER),
    SIGNATURE("\x89HDF", A_RASTER),
    SIGNATURE("CDF\1", A_RASTER),
    SIGNATURE("\0\0\0\x0cjP", A_RASTER),
    SIGNATURE("<VRTDataset", A_RASTER),
    SIGNATURE("SQLite format 3",
              "a database, but no GeoPackage: convert it with `ogr2ogr out.gpkg IN`"),
    SIGNATURE("<?xml", "XML: export the points as CSV"),
    SIGNATURE("{\"", "JSON: export the points as CSV"),
    SIGNATURE("{\n", "JSON: export the points as CSV"),
    SIGNATURE("[{", "JSON: export the points as CSV"),
    {0}};

static const char *match(string_view text, const signature *known)
{
    for (; known->bytes != NULL; known++) {
        if (sv_size(text) >= known->size && memcmp(text.start, known->bytes, known->size) == 0) {
            return known->meaning;
        }
    }
    return NULL;
}

bool encoding_check_text(string_view head, cli_error *err)
{
    const char *kind = match(head, OTHER_KINDS);
    if (kind != NULL) {
        return FAIL(err, "this is %s", kind);
    }
    const size_t size = sv_size(head) < PROBE_SIZE ? sv_size(head) : PROBE_SIZE;
    size_t controls = 0;
    for (size_t i = 0; i < size; i++) {
        const char byte = head.start[i];
        controls += (unsigned char)byte < '\x1a' && byte != '\t' && !is_line_end(byte);
    }
    return controls <= 1 + size / 32 || match(head, MARKS) != NULL ||
           FAIL(err, "this is not a text table, nor any other format that is read: LAS, LAZ, PLY, "
                     "GeoTIFF, PNG, GeoPackage or shapefile; for UTF-16 without a byte-order mark, "
                     "give --encoding utf-16le or utf-16be");
}

bool converter_open(const char *to, const char *from, iconv_t *converter, cli_error *err)
{
    *converter = iconv_open(to, from);
    if ((intptr_t)*converter == -1) {
        return FAIL(err, "cannot convert from %s to %s: %s", from, to, strerror(errno));
    }
    return true;
}

bool encoding_check_name(const char *name, cli_error *err)
{
    iconv_t converter;
    /* An empty name would mean the locale's encoding, and a slash asks for lossy conversions. */
    if (*name == '\0' || strlen(name) >= sizeof(encoding){0}.name || strchr(name, '/') != NULL ||
        !converter_open("UTF-8", name, &converter, err)) {
        return FAIL_USAGE(
            err,
            "--encoding '%s' is not known; `iconv -l` lists the names, such as utf-8, "
            "utf-16le and windows-1252",
            name);
    }
    (void)iconv_close(converter);
    return true;
}

/* Converts all of `text` into `out`, which the caller frees. Returns 0 or an errno. */
static int convert(iconv_t converter, string_view text, input *out)
{
    char *from = (char *)text.start;
    size_t left = sv_size(text);
    int error = E2BIG;
    while (error == E2BIG) {
        out->capacity = out->size + left + left / 8 + 16;
        if (!array_resize(&out->bytes, out->capacity + 1, 1)) {
            return ENOMEM;
        }
        char *to = out->bytes + out->size;
        size_t room = out->capacity - out->size;
        /* A count above 0 is of characters that were replaced, as musl does where glibc fails.
         * Some converters hold the last letter back, in case an accent follows. */
        size_t replaced = iconv(converter, &from, &left, &to, &room);
        replaced = replaced == 0 ? iconv(converter, NULL, NULL, &to, &room) : replaced;
        error = replaced == 0 ? 0 : replaced == SIZE_MAX ? errno : EILSEQ;
        out->size = out->capacity - room;
        *to = '\n';
    }
    return error;
}

static bool decode_as(input *file, const char *name, encoding *found, cli_error *err)
{
    iconv_t converter;
    if (!converter_open("UTF-8", name, &converter, err)) {
        return false;
    }
    input text = {0};
    const int error = convert(converter, input_view(file), &text);
    (void)iconv_close(converter);
    if (error == 0) {
        input_free(file);
        *file = text;
        (void)snprintf(found->name, sizeof found->name, "%s", name);
        return true;
    }
    const size_t line = error == ENOMEM ? 0 : 1 + count_line_ends(input_view(&text));
    input_free(&text);
    if (error == ENOMEM) {
        return FAIL_MEMORY(err);
    }
    if (error == EINVAL) {
        return FAIL(err, "line %zu: the file is cut inside a %s character", line, name);
    }
    return FAIL(err, "line %zu is not %s text; --encoding names the right one", line, name);
}

static bool convert_between(const char *to, const char *from, string_view text, input *out)
{
    iconv_t converter;
    cli_error ignored;
    if (!converter_open(to, from, &converter, &ignored)) {
        return false;
    }
    const int error = convert(converter, text, out);
    (void)iconv_close(converter);
    return error == 0;
}

bool encoding_decode(input *file, const char *name, encoding *found, cli_error *err)
{
    static const char *const UTF8_NAMES[] = {"utf-8", "utf8", NULL};
    const string_view text = input_view(file);
    name = match(text, MARKS) != NULL ? match(text, MARKS) : name;
    *found = (encoding){.guessed = name == NULL && !sv_is_utf8(text)};
    name = found->guessed ? "Windows-1252" : name;
    return name == NULL || sv_is_any_case(sv_of(name), UTF8_NAMES) ||
           decode_as(file, name, found, err);
}

bool encoding_was_utf8(const encoding *found, const char *text)
{
    input bytes = {0};
    const bool was = convert_between(found->name, "UTF-8", sv_of(text), &bytes) &&
                     sv_is_utf8(input_view(&bytes));
    input_free(&bytes);
    return was;
}

/* There and back, since a converter may also put a look-alike in silence. */
bool encoding_check_fits(const encoding *target, const char *text, cli_error *err)
{
    if (target->name[0] == '\0') {
        return true;
    }
    input there = {0};
    input back = {0};
    const bool fits = convert_between(target->name, "UTF-8", sv_of(text), &there) &&
                      convert_between("UTF-8", target->name, input_view(&there), &back) &&
                      sv_is(input_view(&back), text);
    input_free(&back);
    input_free(&there);
    return fits ||
           FAIL(err, "'%s' cannot be written in %s; save the table as UTF-8", text, target->name);
}
