/* The envelope and the fields of everything that the library saves; see docs/stability.md. */
#ifndef BRDI_SAVED_H
#define BRDI_SAVED_H

#include "brdenoise/common.h"

typedef enum brdi_saved_kind {
    BRDI_SAVED_MODEL = 0,
    BRDI_SAVED_LEARNER = 1,
    BRDI_SAVED_REVIEWER = 2
} brdi_saved_kind;

/* The bytes of the header and the checksum. */
enum { BRDI_ENVELOPE_SIZE = 24 };

typedef struct brdi_encoder {
    uint8_t *bytes;
    size_t at;
} brdi_encoder;

typedef struct brdi_decoder {
    const uint8_t *bytes;
    size_t at;
    size_t end; /* where the checksum begins */
    brdi_saved_kind kind;
} brdi_decoder;

/* "model", "learner" or "reviewer", for messages. */
const char *brdi_saved_noun(brdi_saved_kind kind);

/* Checks the caller's buffer, and writes the header of something that takes `size` bytes. */
brd_status brdi_save_begin(brdi_saved_kind kind, size_t size, void *buffer, size_t capacity,
                           brdi_encoder *out);
void brdi_put(brdi_encoder *out, uint64_t value, size_t bytes);
void brdi_put_double(brdi_encoder *out, double value);
void brdi_put_text(brdi_encoder *out, const char *text, size_t length);
void brdi_save_end(brdi_encoder *out);

/* Checks the envelope: what the bytes are, their format, their size and their checksum. */
brd_status brdi_load_begin(brdi_saved_kind kind, const void *buffer, size_t size, brdi_decoder *in);

/* Checks that `bytes` more can be read; the getters do not. */
brd_status brdi_load_expect(const brdi_decoder *in, uint64_t bytes);
/* The same, and that nothing follows them. */
brd_status brdi_load_expect_last(const brdi_decoder *in, uint64_t bytes);
uint64_t brdi_get(brdi_decoder *in, size_t bytes);
double brdi_get_double(brdi_decoder *in);
int32_t brdi_get_label(brdi_decoder *in);

/* Reads a budget. Where size_t is narrow, any budget beyond the points is as good as another. */
size_t brdi_get_budget(brdi_decoder *in);

/* Checks and passes over `length` bytes of names, and points `text` at them. */
brd_status brdi_load_text(brdi_decoder *in, size_t length, const char **text);

/* Fails with BRD_ERR_FORMAT unless `valid`, naming the field and its value. */
brd_status brdi_load_check(const brdi_decoder *in, bool valid, const char *field, double value);

#endif
