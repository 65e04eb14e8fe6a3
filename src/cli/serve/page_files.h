/* The files of page/, and Leaflet's. embed.sh turns them into a source at build time. */
#ifndef CLI_SERVE_PAGE_FILES_H
#define CLI_SERVE_PAGE_FILES_H

#include <stddef.h>

typedef struct page_file {
    const char *name;
    const char *type;
    const unsigned char *bytes;
    size_t size;
} page_file;

/* It ends with a file whose name is NULL. */
extern const page_file PAGE_FILES[];

#endif
