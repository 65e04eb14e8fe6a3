/* Finds a file format by its kind, by the start of a file or by a file's name. */
#ifndef CLI_FORMATS_REGISTRY_H
#define CLI_FORMATS_REGISTRY_H

#include "cli/formats/format.h"

const file_format *format_of_kind(file_kind kind);

/* The first kind that recognises the head of `file`. */
file_kind recognize_kind(const input *file);

/* Whether the extension of `path`, which may be NULL, promises another format than `kind`. */
bool names_other_format(const char *path, file_kind kind);

#endif
