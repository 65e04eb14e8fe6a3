#include "cli/formats/gdal/crs.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define CALLS(ENTRY)                                                                               \
    ENTRY(void *, OSRNewSpatialReference, (const char *))                                          \
    ENTRY(void, OSRRelease, (void *))                                                              \
    ENTRY(int, OSRImportFromEPSG, (void *, int))                                                   \
    ENTRY(int, OSRImportFromWkt, (void *, char **))                                                \
    ENTRY(int, OSRExportToWktEx, (void *, char **, gdal_list))                                     \
    ENTRY(void, OSRSetAxisMappingStrategy, (void *, int))                                          \
    ENTRY(double, OSRGetLinearUnits, (void *, char **))                                            \
    ENTRY(void *, OCTNewCoordinateTransformation, (void *, void *))                                \
    ENTRY(void, OCTDestroyCoordinateTransformation, (void *))                                      \
    ENTRY(int, OCTTransformEx, (void *, int, double *, double *, double *, int *))
GDAL_CALLS(osr, CALLS)

enum { OAMS_TRADITIONAL_GIS_ORDER = 0 };

/* OSRSetFromUserInput() would take the text, which may come from a file, for a path too. */
void *crs_object(const char *crs, cli_error *err)
{
    static const char EPSG[] = "EPSG:";
    if (!gdal_load(err)) {
        return NULL;
    }
    void *system = osr.OSRNewSpatialReference(NULL);
    const int status =
        strncmp(crs, EPSG, strlen(EPSG)) == 0
            ? osr.OSRImportFromEPSG(system, (int)strtol(crs + strlen(EPSG), NULL, 10))
            : osr.OSRImportFromWkt(system, &(char *){(char *)crs});
    if (!gdal_check(status == 0, "the coordinate system is not known", err)) {
        crs_release(system);
        return NULL;
    }
    osr.OSRSetAxisMappingStrategy(system, OAMS_TRADITIONAL_GIS_ORDER);
    return system;
}

void crs_release(void *system)
{
    if (system != NULL) {
        osr.OSRRelease(system);
    }
}

char *crs_text(void *system)
{
    char *text = NULL;
    const bool has_text =
        gdal_units(system) != UNITS_UNSTATED &&
        osr.OSRExportToWktEx(system, &text, (const char *const[]){"FORMAT=WKT2", NULL}) == 0;
    char *copy = has_text ? strdup(text) : NULL;
    gdal.VSIFree(text);
    return copy;
}

bool crs_transform_create(const char *from, const char *to, crs_transform **out, cli_error *err)
{
    void *source = crs_object(from, err);
    void *target = source != NULL ? crs_object(to, err) : NULL;
    *out = target != NULL ? osr.OCTNewCoordinateTransformation(source, target) : NULL;
    if (target != NULL && *out == NULL) {
        error_set(err, false, "points cannot be taken from '%.80s' to '%.80s'",
                  gdal.OSRGetName(source), gdal.OSRGetName(target));
    }
    crs_release(source);
    crs_release(target);
    gdal_forget();
    return *out != NULL;
}

void crs_transform_apply(crs_transform *transform, size_t count, double *x, double *y)
{
    enum { BATCH = 1024 };
    for (size_t first = 0; first < count; first += BATCH) {
        const size_t size = count - first < BATCH ? count - first : BATCH;
        int placed[BATCH] = {0};
        (void)osr.OCTTransformEx(transform, (int)size, x + first, y + first, NULL, placed);
        for (size_t i = first; i < first + size; i++) {
            if (!placed[i - first] || !isfinite(x[i]) || !isfinite(y[i])) {
                x[i] = y[i] = NAN;
            }
        }
    }
    gdal_forget();
}

void crs_transform_free(crs_transform *transform)
{
    if (transform != NULL) {
        osr.OCTDestroyCoordinateTransformation(transform);
    }
}

double crs_metres_per_unit(const char *crs)
{
    cli_error ignored;
    void *system = crs != NULL ? crs_object(crs, &ignored) : NULL;
    const double metres = system != NULL && gdal_units(system) == UNITS_LENGTH
                              ? osr.OSRGetLinearUnits(system, NULL)
                              : 0;
    crs_release(system);
    return metres;
}
