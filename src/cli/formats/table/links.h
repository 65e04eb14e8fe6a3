/* An edge list: a table whose rows each name two rows of a dataset, counted from 1. */
#ifndef CLI_FORMATS_TABLE_LINKS_H
#define CLI_FORMATS_TABLE_LINKS_H

#include "cli/formats/dataset.h"

typedef struct links {
    size_t count;
    size_t *ends;   /* 2 * count points of the dataset, counted from 0: a link's two side by side */
    size_t dropped; /* links left out because a row that they name is not a point */
} links;

/* Reads `path`, or standard input for "-". Release `out->ends` with free(). */
bool links_read(const char *path, const dataset *data, links *out, cli_error *err);

/* The same from a copy of `size` bytes. */
bool links_read_memory(const char *name, const void *bytes, size_t size, const dataset *data,
                       links *out, cli_error *err);

#endif
