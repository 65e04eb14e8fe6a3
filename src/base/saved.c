#include "base/saved.h"

#include "base/status.h"

#include <inttypes.h>
#include <string.h>

enum { FORMAT = 1, MAGIC_SIZE = 8, CHECKSUM_SIZE = 4, KINDS = 3 };

static const char *const MAGIC[KINDS] = {"BRDMODEL", "BRDLEARN", "BRDREVIE"};
static const char *const NOUN[KINDS] = {"model", "learner", "reviewer"};

const char *brdi_saved_noun(brdi_saved_kind kind)
{
    return NOUN[kind];
}

/* The CRC-32 of zlib and PNG. */
static uint32_t checksum(const uint8_t *bytes, size_t size)
{
    uint32_t table[256];
    for (uint32_t byte = 0; byte < 256; byte++) {
        table[byte] = byte;
        for (size_t bit = 0; bit < 8; bit++) {
            table[byte] = (table[byte] >> 1) ^ ((table[byte] & 1) != 0 ? 0xedb88320U : 0);
        }
    }
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < size; i++) {
        crc = (crc >> 8) ^ table[(crc ^ bytes[i]) & 0xff];
    }
    return ~crc;
}

void brdi_put(brdi_encoder *out, uint64_t value, size_t bytes)
{
    for (size_t i = 0; i < bytes; i++) {
        out->bytes[out->at++] = (uint8_t)(value >> (8 * i));
    }
}

void brdi_put_double(brdi_encoder *out, double value)
{
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    brdi_put(out, bits, 8);
}

void brdi_put_text(brdi_encoder *out, const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        brdi_put(out, (uint8_t)text[i], 1);
    }
}

brd_status brdi_save_begin(brdi_saved_kind kind, size_t size, void *buffer, size_t capacity,
                           brdi_encoder *out)
{
    BRDI_REQUIRE(buffer);
    if (capacity < size) {
        return BRDI_FAIL(BRD_ERR_ARGUMENT, "capacity is %zu, but the %s takes %zu bytes", capacity,
                         NOUN[kind], size);
    }
    *out = (brdi_encoder){buffer, 0};
    brdi_put_text(out, MAGIC[kind], MAGIC_SIZE);
    brdi_put(out, FORMAT, 4);
    brdi_put(out, size, 8);
    return BRD_OK;
}

void brdi_save_end(brdi_encoder *out)
{
    brdi_put(out, checksum(out->bytes, out->at), CHECKSUM_SIZE);
}

uint64_t brdi_get(brdi_decoder *in, size_t bytes)
{
    uint64_t value = 0;
    for (size_t i = 0; i < bytes; i++) {
        value |= (uint64_t)in->bytes[in->at++] << (8 * i);
    }
    return value;
}

double brdi_get_double(brdi_decoder *in)
{
    const uint64_t bits = brdi_get(in, 8);
    double value = 0;
    memcpy(&value, &bits, sizeof value);
    return value;
}

int32_t brdi_get_label(brdi_decoder *in)
{
    const uint32_t bits = (uint32_t)brdi_get(in, 4);
    int32_t label = 0;
    memcpy(&label, &bits, sizeof label);
    return label;
}

size_t brdi_get_budget(brdi_decoder *in)
{
    const uint64_t budget = brdi_get(in, 8);
    return (size_t)budget == budget ? (size_t)budget : SIZE_MAX;
}

brd_status brdi_load_text(brdi_decoder *in, size_t length, const char **text)
{
    BRDI_TRY(brdi_load_expect(in, length));
    *text = (const char *)in->bytes + in->at;
    in->at += length;
    return brdi_load_check(in, memchr(*text, 0, length) == NULL, "byte in a name", 0);
}

static brd_status check_magic(brdi_saved_kind kind, const void *buffer, size_t size)
{
    for (size_t other = 0; size >= MAGIC_SIZE && other < KINDS; other++) {
        if (other != kind && memcmp(buffer, MAGIC[other], MAGIC_SIZE) == 0) {
            return BRDI_FAIL(BRD_ERR_FORMAT, "this is a saved %s, not a %s", NOUN[other],
                             NOUN[kind]);
        }
    }
    if (size == 0 || memcmp(buffer, MAGIC[kind], size < MAGIC_SIZE ? size : MAGIC_SIZE) != 0) {
        return BRDI_FAIL(BRD_ERR_FORMAT, "this is not a saved %s: it does not begin with %s",
                         NOUN[kind], MAGIC[kind]);
    }
    return BRD_OK;
}

brd_status brdi_load_begin(brdi_saved_kind kind, const void *buffer, size_t size, brdi_decoder *in)
{
    BRDI_REQUIRE_ARRAY(buffer, size);
    BRDI_TRY(check_magic(kind, buffer, size));
    if (size < BRDI_ENVELOPE_SIZE) {
        return BRDI_FAIL(BRD_ERR_FORMAT, "the saved %s is cut short, at %zu bytes", NOUN[kind],
                         size);
    }
    *in = (brdi_decoder){buffer, MAGIC_SIZE, size - CHECKSUM_SIZE, kind};
    const uint64_t format = brdi_get(in, 4);
    if (format > FORMAT) {
        return BRDI_FAIL(BRD_ERR_FORMAT,
                         "the saved %s has format %" PRIu64 ", newer than this release's %d",
                         NOUN[kind], format, FORMAT);
    }
    BRDI_TRY(brdi_load_check(in, format == FORMAT, "format", (double)format));
    const uint64_t stated = brdi_get(in, 8);
    if (stated != size) {
        return BRDI_FAIL(BRD_ERR_FORMAT, "the saved %s is %s: it has %zu bytes, not %" PRIu64,
                         NOUN[kind], size < stated ? "cut short" : "too long", size, stated);
    }
    brdi_decoder tail = {buffer, in->end, size, kind};
    if (brdi_get(&tail, CHECKSUM_SIZE) != checksum(buffer, in->end)) {
        return BRDI_FAIL(BRD_ERR_FORMAT, "the saved %s was altered: its checksum is wrong",
                         NOUN[kind]);
    }
    return BRD_OK;
}

brd_status brdi_load_expect(const brdi_decoder *in, uint64_t bytes)
{
    if (bytes > in->end - in->at) {
        return BRDI_FAIL(BRD_ERR_FORMAT,
                         "the saved %s needs %" PRIu64 " bytes at offset %zu, but has only %zu",
                         NOUN[in->kind], bytes, in->at, in->end - in->at);
    }
    return BRD_OK;
}

brd_status brdi_load_expect_last(const brdi_decoder *in, uint64_t bytes)
{
    BRDI_TRY(brdi_load_expect(in, bytes));
    if (bytes < in->end - in->at) {
        return BRDI_FAIL(BRD_ERR_FORMAT, "the saved %s has %zu bytes after its last field",
                         NOUN[in->kind], in->end - in->at - (size_t)bytes);
    }
    return BRD_OK;
}

brd_status brdi_load_check(const brdi_decoder *in, bool valid, const char *field, double value)
{
    if (!valid) {
        return BRDI_FAIL(BRD_ERR_FORMAT, "the saved %s has an invalid %s: %.17g", NOUN[in->kind],
                         field, value);
    }
    return BRD_OK;
}
