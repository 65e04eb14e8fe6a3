/* A folder in GDAL's memory, which holds an input, the files that belong beside it, and a result.
 * GDAL opens and writes nothing else, so results pass through the program's safe output. */
#ifndef CLI_FORMATS_GDAL_FOLDER_H
#define CLI_FORMATS_GDAL_FOLDER_H

#include "cli/formats/builder.h"
#include "cli/formats/gdal/api.h"
#include "cli/formats/results.h"

#define UNREADABLE "the file is cut or damaged"
#define UNWRITABLE "the result cannot be made"

typedef enum sidecar_use {
    SIDECAR_OPTIONAL,
    SIDECAR_REQUIRED,
    SIDECAR_MERGED, /* a result holds its content, and would overrule it */
    SIDECAR_DERIVED /* it is not read, and an old one would misrepresent a result */
} sidecar_use;

/* A file that belongs beside another. */
typedef struct sidecar {
    const char *suffix;
    bool follows_extension; /* as in map.tif.ovr; otherwise it replaces it, as in map.prj */
    sidecar_use use;
} sidecar;

enum { MAX_SIDECARS = 10 };

typedef struct gdal_driver {
    const char *name;
    const char *extension;
    const char *open_option;        /* or NULL */
    sidecar sidecars[MAX_SIDECARS]; /* those that are not used have no suffix */
} gdal_driver;

typedef struct gdal_folder {
    const gdal_driver *driver; /* NULL until it is open */
    unsigned serial;
    input sidecars[MAX_SIDECARS];
} gdal_folder;

/* The two sets of files in a folder. */
typedef enum file_set { INPUT_FILES, RESULT_FILES } file_set;

typedef struct folder_path {
    char text[80];
} folder_path;

/* Loads GDAL, and shows it the source's file, which has been read to its end, and its sidecars. */
bool gdal_folder_open(gdal_folder *folder, const gdal_driver *driver, const dataset *data,
                      cli_error *err);

void gdal_folder_close(gdal_folder *folder);

/* `beside` is one of the driver's sidecars, or NULL for the main file. */
folder_path gdal_folder_path(const gdal_folder *folder, file_set set, const sidecar *beside);

/* Its start is NULL if there is no such file. */
string_view gdal_folder_view(const gdal_folder *folder, file_set set, const sidecar *beside);

/* Gives the result its own copy of a file of the input, if there is that file. */
bool gdal_folder_copy(const gdal_folder *folder, const sidecar *beside, cli_error *err);

/* Makes a file of the result from what `write` puts in a stream. */
typedef bool (*file_writer)(const results *rows, FILE *stream, cli_error *err);
bool gdal_folder_fill(const gdal_folder *folder, const sidecar *beside, file_writer write,
                      const results *rows, cli_error *err);

/* Opens the main file with the folder's driver alone. NULL after a failure. */
void *gdal_folder_dataset(const gdal_folder *folder, file_set set, unsigned flags, cli_error *err);

/* Passes on the first of GDAL's warnings about the input. */
void gdal_folder_pass_warning(builder *points);

/* Writes the result to `stream`, and its sidecars beside the output. */
bool gdal_folder_write(const gdal_folder *folder, const results *rows, FILE *stream,
                       cli_error *err);

#endif
