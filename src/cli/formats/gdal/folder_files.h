/* The file system that GDAL sees, below GDAL_ROOT. Each file is one that the program has opened or
 * holds in memory, or one that GDAL has made, which lives in memory. So GDAL never learns a real
 * path, and a file of any size is read and written in place. GDAL cannot delete one. The calls
 * that add no file also serve GDAL's own file system, below GDAL_MEMORY, where it can. */
#ifndef CLI_FORMATS_GDAL_FOLDER_FILES_H
#define CLI_FORMATS_GDAL_FOLDER_FILES_H

#include <stdio.h>

#include "cli/util/string_view.h"

/* Comes first, once GDAL is loaded. */
bool gdal_files_mount(void);

/* Each of these three fails with errno set. The bytes are only read, and must outlive the file. */
bool gdal_files_add_bytes(const char *path, string_view bytes);

/* The file has its own copy of the descriptor. */
bool gdal_files_add_descriptor(const char *path, int descriptor);

/* An empty file that may grow large, so it lies in TMPDIR if that can be written. */
bool gdal_files_add_scratch(const char *path);

/* Removes a folder, or the files whose paths start so. */
void gdal_files_remove(const char *prefix);

bool gdal_files_exist(const char *path);

/* Its start is NULL if there is no such file. It lasts until the file changes. */
string_view gdal_files_view(const char *path);

/* A stream that fills the file afresh, or NULL. */
FILE *gdal_files_create(const char *path);

/* False if it cannot be read. Errors of the stream are left in that. */
bool gdal_files_send(const char *path, FILE *stream);

#endif
