/* The header of a PLY file, and a walk over the items of its elements. */
#ifndef CLI_FORMATS_PLY_PLY_H
#define CLI_FORMATS_PLY_PLY_H

#include "cli/io/input.h"
#include "cli/util/scalar.h"

typedef enum ply_storage { PLY_ASCII, PLY_LITTLE_ENDIAN, PLY_BIG_ENDIAN } ply_storage;

/* Bytes of the file, by offsets, which stay right when the rest of it is read. */
typedef struct ply_extent {
    size_t start;
    size_t end;
} ply_extent;

typedef struct ply_property {
    ply_extent name;
    scalar_type type;
    scalar_type count_type; /* of size 0 unless it is a list */
} ply_property;

typedef struct ply_element {
    ply_extent name;
    uint64_t count;
    size_t first_property;
    size_t property_count;
    ply_extent last_line_end; /* of its lines in the header */
} ply_element;

typedef struct ply_header {
    ply_storage storage;
    size_t element_count;
    size_t element_capacity;
    ply_element *elements;
    size_t property_count;
    size_t property_capacity;
    ply_property *properties;
    size_t vertices; /* the index of their element */
    size_t body;     /* its offset */
    size_t body_line;
} ply_header;

/* From the head of `file`. Free the header after a failure too. */
bool ply_header_parse(const input *file, ply_header *header, cli_error *err);

void ply_header_free(ply_header *header);

/* Refuses counts that a file of this size could not hold, even with the shortest of values. */
bool ply_check_size(const input *file, const ply_header *header, uint64_t size, cli_error *err);

static inline string_view ply_view(const input *file, ply_extent extent)
{
    return (string_view){file->bytes + extent.start, file->bytes + extent.end};
}

static inline bool ply_is_list(const ply_property *property)
{
    return property->count_type.size != 0;
}

typedef struct ply_walk {
    const input *file;
    const ply_header *header;
    cursor place;
    string_view *values; /* where the last item keeps each of its properties */
    size_t line;         /* of the last item, in an ASCII file */
} ply_walk;

/* Starts at the body of a file that has been read to its end. Free after a failure too. */
bool ply_walk_start(const input *file, const ply_header *header, ply_walk *walk, cli_error *err);

void ply_walk_free(ply_walk *walk);

/* Takes item `index`, counted from 0, which is the next. */
bool ply_take_item(ply_walk *walk, const ply_element *element, uint64_t index, cli_error *err);

/* Passes over the elements from `first` up to `last`, which is left. */
bool ply_pass_elements(ply_walk *walk, size_t first, size_t last, cli_error *err);

/* Refuses anything but empty lines after the last element. */
bool ply_check_end(ply_walk *walk, cli_error *err);

/* The value of a property of the last item, which is not a list. */
bool ply_value(const ply_walk *walk, const ply_element *element, size_t property, double *value,
               cli_error *err);

#endif
