/* A folder that GDAL sees, which holds an input, the files that belong beside it, and a result.
 * GDAL opens and writes nothing else, so results pass through the program's safe output. */
#ifndef CLI_FORMATS_GDAL_FOLDER_H
#define CLI_FORMATS_GDAL_FOLDER_H

#include "cli/formats/builder.h"
#include "cli/formats/gdal/api.h"
#include "cli/formats/results.h"

#define UNREADABLE "the file is cut or damaged"
#define UNWRITABLE "the result cannot be made"

/* An old side file beside an output is removed with the file that it belonged to. */
typedef enum sidecar_use {
    SIDECAR_OPTIONAL,
    SIDECAR_REQUIRED,
    SIDECAR_OVERRULED, /* a result holds its content too, so an old one does no harm */
    SIDECAR_MERGED,    /* it is read, and a result holds its content in its place */
    SIDECAR_DERIVED    /* it is not read */
} sidecar_use;

/* A file that belongs beside another. */
typedef struct sidecar {
    const char *suffix;
    bool follows_extension; /* as in map.tif.ovr; otherwise it replaces it, as in map.prj */
    sidecar_use use;
} sidecar;

enum { MAX_SIDECARS = 20 };

typedef struct gdal_driver {
    const char *name;
    const char *extension;
    const char *open_option;        /* or NULL */
    sidecar sidecars[MAX_SIDECARS]; /* ending with one that has no suffix */
} gdal_driver;

/* The two sets of files in a folder. */
typedef enum file_set { INPUT_FILES, RESULT_FILES } file_set;

typedef struct gdal_folder {
    const gdal_driver *driver; /* NULL until it is open */
    unsigned serials[2];       /* of each set */
    bool is_branch;
} gdal_folder;

typedef struct folder_path {
    char text[80];
} folder_path;

/* Loads GDAL, and shows it a file called `name` and its sidecars. The file outlives the folder, and
 * is either plain or has been read to its end. `kind` is for messages. */
bool gdal_folder_show(gdal_folder *folder, const gdal_driver *driver, const char *name,
                      const char *kind, const input *file, cli_error *err);

/* The same for a dataset's file. */
bool gdal_folder_open(gdal_folder *folder, const gdal_driver *driver, const dataset *data,
                      cli_error *err);

/* A folder with the same input, and a result of its own that `driver` will make, which may lie
 * on a disk. */
gdal_folder gdal_folder_branch(const gdal_folder *folder, const gdal_driver *driver);

void gdal_folder_close(gdal_folder *folder);

/* `beside` is one of the driver's sidecars, or NULL for the main file. */
folder_path gdal_folder_path(const gdal_folder *folder, file_set set, const sidecar *beside);

/* Its start is NULL if there is no such file. */
string_view gdal_folder_view(const gdal_folder *folder, file_set set, const sidecar *beside);

/* Gives the result its own copy of a file of the input, if there is that file. */
bool gdal_folder_copy(const gdal_folder *folder, const sidecar *beside, cli_error *err);

/* Makes a file of the result from what is put in a stream. NULL after a failure. */
FILE *gdal_folder_create(const gdal_folder *folder, const sidecar *beside, cli_error *err);

/* Closes that stream, and fails if any write has, or if `done` is false. */
bool gdal_folder_finish(FILE *stream, bool done, cli_error *err);

/* Those two around `write`. */
typedef bool (*file_writer)(const results *rows, FILE *stream, cli_error *err);
bool gdal_folder_fill(const gdal_folder *folder, const sidecar *beside, file_writer write,
                      const results *rows, cli_error *err);

/* Opens the main file with the folder's driver alone. NULL after a failure. */
void *gdal_folder_dataset(const gdal_folder *folder, file_set set, unsigned flags, cli_error *err);

/* Passes on the first of GDAL's warnings about the input. */
void gdal_folder_pass_warning(builder *points);

/* Puts the result's sidecars beside the output, in place of any old ones, and the result itself in
 * `stream` unless that is NULL. */
bool gdal_folder_deliver(const gdal_folder *folder, const write_options *options, FILE *stream,
                         cli_error *err);

/* The same for a dataset's results. */
bool gdal_folder_write(const gdal_folder *folder, const results *rows, FILE *stream,
                       cli_error *err);

#endif
