/* A stream that takes the bytes of a LAS file, and passes on the same file as LAZ. */
#ifndef CLI_FORMATS_LAS_LAZ_PACK_H
#define CLI_FORMATS_LAS_LAZ_PACK_H

#include <stdio.h>

#include "cli/util/error.h"

typedef struct laz_packer laz_packer;

/* The packed points wait in memory until the last, because the header says where they end. Errors
 * of `target` are left for its owner to find. */
bool laz_packer_open(FILE *target, laz_packer **out, cli_error *err);

FILE *laz_packer_stream(const laz_packer *packer);

/* Frees the packer. If the caller's writing was `done`, this reports any failure to pack; if not,
 * it is false and leaves the error alone. */
bool laz_packer_close(laz_packer *packer, bool done, cli_error *err);

#endif
