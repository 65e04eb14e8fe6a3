/* The list of file formats. A new format is a file that defines NAME_FORMAT, a file_format, and
 * one line here. */
#ifndef CLI_FORMATS_KINDS_H
#define CLI_FORMATS_KINDS_H

/* They are tried in this order. Any text may be a table, so that comes last. */
#define FOR_EACH_FORMAT(ENTRY)                                                                     \
    ENTRY(LAS)                                                                                     \
    ENTRY(PLY)                                                                                     \
    ENTRY(GEOTIFF)                                                                                 \
    ENTRY(PNG)                                                                                     \
    ENTRY(ASCII_GRID)                                                                              \
    ENTRY(GEOPACKAGE)                                                                              \
    ENTRY(SHAPEFILE)                                                                               \
    ENTRY(GEOJSON)                                                                                 \
    ENTRY(TABLE)

#define KIND_OF_FORMAT(name) FILE_##name,
typedef enum file_kind { FOR_EACH_FORMAT(KIND_OF_FORMAT) FILE_KIND_COUNT } file_kind;
#undef KIND_OF_FORMAT

#endif
