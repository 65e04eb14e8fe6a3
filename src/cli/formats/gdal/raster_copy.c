#include "cli/formats/gdal/raster_copy.h"

#define CALLS(ENTRY)                                                                               \
    ENTRY(char **, GDALGetMetadataDomainList, (void *))                                            \
    ENTRY(int, GDALSetMetadata, (void *, gdal_list, const char *))                                 \
    ENTRY(char **, CSLDuplicate, (gdal_list))                                                      \
    ENTRY(void, GDALSetDescription, (void *, const char *))                                        \
    ENTRY(int, GDALSetGeoTransform, (void *, double *))                                            \
    ENTRY(int, GDALSetSpatialRef, (void *, void *))                                                \
    ENTRY(int, GDALSetGCPs2, (void *, int, const void *, void *))                                  \
    ENTRY(const char *, GDALGetRasterUnitType, (void *))                                           \
    ENTRY(int, GDALSetRasterUnitType, (void *, const char *))                                      \
    ENTRY(int, GDALSetRasterScale, (void *, double))                                               \
    ENTRY(int, GDALSetRasterOffset, (void *, double))                                              \
    ENTRY(int, GDALSetRasterColorInterpretation, (void *, int))                                    \
    ENTRY(int, GDALSetRasterColorTable, (void *, void *))                                          \
    ENTRY(int, GDALCreateDatasetMaskBand, (void *, int))
GDAL_CALLS(calls, CALLS)

/* `domains` ends with NULL. */
static void copy_domains(void *from, void *to, gdal_list domains)
{
    /* GDAL makes these up from how the file is stored, or they name other files. */
    static const char *const DERIVED[] = {"IMAGE_STRUCTURE", "DERIVED_SUBDATASETS", "SUBDATASETS",
                                          "OVERVIEWS", NULL};
    for (; domains != NULL && *domains != NULL; domains++) {
        if (!sv_is_any_case(sv_of(*domains), DERIVED) &&
            gdal.GDALGetMetadata(from, *domains) != NULL) {
            (void)calls.GDALSetMetadata(to, gdal.GDALGetMetadata(from, *domains), *domains);
        }
    }
}

static void copy_metadata(void *from, void *to)
{
    char **domains = calls.GDALGetMetadataDomainList(from);
    copy_domains(from, to, (gdal_list)domains);
    gdal.CSLDestroy(domains);
}

/* A double cannot hold every value of 64 bits. GDAL has had such bands since 3.5. */
static void copy_no_data(void *from, void *to)
{
    const int type = gdal.GDALGetRasterDataType(from);
    int has_no_data = 0;
    if (type != GDT_INT64 && type != GDT_UINT64) {
        const double no_data = gdal.GDALGetRasterNoDataValue(from, &has_no_data);
        (void)(has_no_data && gdal.GDALSetRasterNoDataValue(to, no_data));
        return;
    }
    uint64_t (*get)(void *, int *) = NULL;
    int (*set)(void *, uint64_t) = NULL;
    const bool is_signed = type == GDT_INT64;
    gdal_find_call(is_signed ? "GDALGetRasterNoDataValueAsInt64"
                             : "GDALGetRasterNoDataValueAsUInt64",
                   (void *)&get);
    gdal_find_call(is_signed ? "GDALSetRasterNoDataValueAsInt64"
                             : "GDALSetRasterNoDataValueAsUInt64",
                   (void *)&set);
    const uint64_t no_data = get != NULL && set != NULL ? get(from, &has_no_data) : 0;
    (void)(has_no_data && set(to, no_data));
}

static void copy_band(void *from, void *to, bool can_have_palette)
{
    const int interpretation = gdal.GDALGetRasterColorInterpretation(from);
    copy_metadata(from, to);
    copy_no_data(from, to);
    calls.GDALSetDescription(to, gdal.GDALGetDescription(from));
    if (calls.GDALGetRasterUnitType(from)[0] != '\0') {
        (void)calls.GDALSetRasterUnitType(to, calls.GDALGetRasterUnitType(from));
    }
    if (gdal.GDALGetRasterScale(from, NULL) != 1 || gdal.GDALGetRasterOffset(from, NULL) != 0) {
        (void)calls.GDALSetRasterScale(to, gdal.GDALGetRasterScale(from, NULL));
        (void)calls.GDALSetRasterOffset(to, gdal.GDALGetRasterOffset(from, NULL));
    }
    if (can_have_palette && gdal.GDALGetRasterColorTable(from) != NULL) {
        (void)calls.GDALSetRasterColorTable(to, gdal.GDALGetRasterColorTable(from));
    } else if (interpretation != GCI_PALETTE_INDEX &&
               interpretation != gdal.GDALGetRasterColorInterpretation(to)) {
        (void)calls.GDALSetRasterColorInterpretation(to, interpretation);
    }
}

static void copy_control_points(void *from, void *to)
{
    if (gdal.GDALGetGCPCount(from) != gdal.GDALGetGCPCount(to)) {
        (void)calls.GDALSetGCPs2(to, gdal.GDALGetGCPCount(from), gdal.GDALGetGCPs(from),
                                 gdal.GDALGetGCPSpatialRef(from));
    }
}

void raster_copy_properties(void *from, void *to, bool same_bands)
{
    double transform[6];
    if (same_bands) {
        copy_metadata(from, to);
    } else {
        copy_domains(from, to, (const char *const[]){"RPC", "GEOLOCATION", NULL});
        (void)gdal.GDALSetMetadataItem(to, "AREA_OR_POINT",
                                       gdal.GDALGetMetadataItem(from, "AREA_OR_POINT", NULL), NULL);
    }
    if (gdal.GDALGetSpatialRef(from) != NULL) {
        (void)calls.GDALSetSpatialRef(to, gdal.GDALGetSpatialRef(from));
    }
    /* A TIFF file has room for one of the two. */
    if (gdal.GDALGetGeoTransform(from, transform) == 0) {
        (void)calls.GDALSetGeoTransform(to, transform);
    } else {
        copy_control_points(from, to);
    }
    /* GDAL makes up a palette for a file whose least value is white. */
    const bool is_inverted = gdal_structure(from, "MINISWHITE") != NULL;
    const int count = same_bands ? gdal.GDALGetRasterCount(from) : 0;
    for (int i = 1; i <= count; i++) {
        void *band = gdal.GDALGetRasterBand(from, i);
        copy_band(band, gdal.GDALGetRasterBand(to, i),
                  i == 1 && count <= 2 && !is_inverted &&
                      gdal.GDALGetRasterDataType(band) <= GDT_UINT16);
    }
}

/* A TIFF file's palette is opaque, and is padded to the size of its type. */
static bool has_palette(void *band, void *wanted)
{
    void *palette = gdal.GDALGetRasterColorTable(band);
    const int count = gdal.GDALGetColorEntryCount(wanted);
    bool same = palette != NULL && gdal.GDALGetColorEntryCount(palette) >= count;
    for (int i = 0; same && i < count; i++) {
        same = memcmp(gdal.GDALGetColorEntry(palette, i), gdal.GDALGetColorEntry(wanted, i),
                      4 * sizeof(short)) == 0;
    }
    return same;
}

/* Calls `change` with each item of the main domain of `from`, which may be `to`. */
static void for_each_item(void *from, void *to,
                          void (*change)(void *to, const char *name, const char *value))
{
    char **items = calls.CSLDuplicate(gdal.GDALGetMetadata(from, NULL));
    for (char **item = items; item != NULL && *item != NULL; item++) {
        char *sign = strchr(*item, '=');
        if (sign != NULL) {
            *sign = '\0';
            change(to, *item, sign + 1);
        }
    }
    gdal.CSLDestroy(items);
}

static bool is_statistic(const char *name)
{
    return strncmp(name, "STATISTICS_", strlen("STATISTICS_")) == 0;
}

static void add_if_missing(void *to, const char *name, const char *value)
{
    if (!is_statistic(name) && gdal.GDALGetMetadataItem(to, name, NULL) == NULL) {
        (void)gdal.GDALSetMetadataItem(to, name, value, NULL);
    }
}

static void drop_if_statistic(void *band, const char *name, const char *value)
{
    (void)value;
    if (is_statistic(name)) {
        (void)gdal.GDALSetMetadataItem(band, name, NULL, NULL);
    }
}

static void copy_band_remainder(void *from, void *to)
{
    void *palette = gdal.GDALGetRasterColorTable(from);
    const int interpretation = gdal.GDALGetRasterColorInterpretation(from);
    if (palette != NULL && !has_palette(to, palette)) {
        (void)calls.GDALSetRasterColorTable(to, palette);
    }
    if (interpretation != GCI_UNDEFINED &&
        interpretation != gdal.GDALGetRasterColorInterpretation(to)) {
        (void)calls.GDALSetRasterColorInterpretation(to, interpretation);
    }
    if (strcmp(gdal.GDALGetDescription(from), gdal.GDALGetDescription(to)) != 0) {
        calls.GDALSetDescription(to, gdal.GDALGetDescription(from));
    }
    for_each_item(from, to, add_if_missing);
}

void raster_copy_remainder(void *from, void *to, bool same_bands)
{
    copy_control_points(from, to);
    if (same_bands) {
        for_each_item(from, to, add_if_missing);
    }
    for (int i = 1; same_bands && i <= gdal.GDALGetRasterCount(from); i++) {
        copy_band_remainder(gdal.GDALGetRasterBand(from, i), gdal.GDALGetRasterBand(to, i));
    }
}

void raster_forget_statistics(void *band)
{
    for_each_item(band, band, drop_if_statistic);
}

bool raster_copy_mask(const raster_file *from, void *to, uint8_t *spare)
{
    if (gdal.GDALGetMaskFlags(raster_file_band(from, 0)) != GMF_PER_DATASET) {
        return true;
    }
    bool done = calls.GDALCreateDatasetMaskBand(to, GMF_PER_DATASET) == 0;
    void *old_mask = gdal.GDALGetMaskBand(raster_file_band(from, 0));
    void *new_mask = gdal.GDALGetMaskBand(gdal.GDALGetRasterBand(to, 1));
    for (raster_window piece = {0}; done && raster_next_piece(from, raster_whole(from), &piece);) {
        done = band_transfer(old_mask, GF_READ, piece, spare, GDT_BYTE, piece.columns) &&
               band_transfer(new_mask, GF_WRITE, piece, spare, GDT_BYTE, piece.columns);
    }
    return done;
}
