#include "cli/formats/registry.h"

#include "cli/util/paths.h"

#define ADDRESS_OF_FORMAT(name) &name##_FORMAT,
static const file_format *const FORMATS[FILE_KIND_COUNT] = {FOR_EACH_FORMAT(ADDRESS_OF_FORMAT)};

const file_format *format_of_kind(file_kind kind)
{
    return FORMATS[kind];
}

file_kind recognize_kind(const input *file)
{
    file_kind kind = 0;
    while (kind + 1 < FILE_KIND_COUNT && !FORMATS[kind]->recognizes(file)) {
        kind++;
    }
    return kind;
}

bool names_other_format(const char *path, file_kind kind)
{
    static const char *const NEVER_WRITTEN[] = {"xlsx", "gz", "zip", NULL};
    for (file_kind other = 0; other < FILE_KIND_COUNT; other++) {
        if (has_extension(path, FORMATS[other]->extensions)) {
            return other != kind;
        }
    }
    return has_extension(path, NEVER_WRITTEN);
}
