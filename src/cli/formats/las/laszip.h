/* LASzip, loaded on demand, as a codec for point records. It sees nothing else of a file that is
 * written, because it would drop the extended records and reword the header. */
#ifndef CLI_FORMATS_LAS_LASZIP_H
#define CLI_FORMATS_LAS_LASZIP_H

#include "cli/formats/las/header.h"

/* It comes before the other calls. The failure names the package. */
bool laszip_load(cli_error *err);

/* Unpacks `count` records of the LAZ file at `path`, from `first`, into shared memory.
 * A child process does it, because damaged points can make LASzip overrun its buffers. */
bool laszip_decode(const char *path, const las_header *header, uint64_t first, size_t count,
                   void *records, cli_error *err);

typedef struct laszip_encoder {
    void *handle;
    struct laszip_point *point;
    las_header header;
} laszip_encoder;

/* Starts a LAZ file at `path` that has the header's point format, and no other of its facts. Free
 * the encoder after a failure too. */
bool laszip_encoder_open(const char *path, const las_header *header, laszip_encoder *encoder,
                         cli_error *err);

bool laszip_encode(laszip_encoder *encoder, const char *record, cli_error *err);

/* Completes the file. */
bool laszip_encoder_finish(laszip_encoder *encoder, cli_error *err);

void laszip_encoder_free(laszip_encoder *encoder);

#endif
