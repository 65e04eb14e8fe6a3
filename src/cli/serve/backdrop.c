#include "cli/serve/backdrop.h"

#include <math.h>
#include <string.h>

#include "cli/util/library_calls.h"

/* Only the knots of a mesh are transformed exactly, and the pixels between are interpolated. */
enum { MESH_STEP = 20, MESH_KNOTS = CANVAS_SIDE / MESH_STEP + 1 };
/* A tile reads at most this many values each way. */
enum { MOST_READ_SIDE = 2 * TILE_SIDE };
/* The stretch comes from chips spread over the image, which decodes few of its blocks. */
enum { CHIPS_EACH_WAY = 6, CHIP_SIDE = 256, CHIP_VALUES_EACH_WAY = 24 };
enum { CHIP_VALUES = CHIP_VALUES_EACH_WAY * CHIP_VALUES_EACH_WAY };
enum { BAND_SAMPLE = CHIPS_EACH_WAY * CHIPS_EACH_WAY * CHIP_VALUES };
/* So many pixels of a compressed image are decoded in about a quarter of a second. */
static const double MOST_DECODED_PIXELS = 16e6;

static xy between(xy from, xy to, double share)
{
    return (xy){from.x + share * (to.x - from.x), from.y + share * (to.y - from.y)};
}

/* Gives the image's column and row under each pixel of the canvas, and the box of those on it. */
static xy_box locate_pixels(const backdrop *image, const viewpoint *view, xy *pixels)
{
    double x[MESH_KNOTS * MESH_KNOTS];
    double y[MESH_KNOTS * MESH_KNOTS];
    for (int i = 0; i < MESH_KNOTS * MESH_KNOTS; i++) {
        const div_t knot = div(i, MESH_KNOTS);
        const xy spot = plane_to_map(
            image->plane, canvas_spot(view, knot.rem * MESH_STEP, knot.quot * MESH_STEP));
        x[i] = spot.x;
        y[i] = spot.y;
    }
    if (image->from_map != NULL) {
        crs_transform_apply(image->from_map, MESH_KNOTS * MESH_KNOTS, x, y);
    }
    xy_box box = EMPTY_BOX;
    for (int line = 0; line < CANVAS_SIDE; line++) {
        xy knots[MESH_KNOTS];
        for (int i = 0; i < MESH_KNOTS; i++) {
            const int above = line / MESH_STEP * MESH_KNOTS + i;
            const int below = above + MESH_KNOTS;
            knots[i] = grid_from_map(&image->grid,
                                     between((xy){x[above], y[above]}, (xy){x[below], y[below]},
                                             (double)(line % MESH_STEP) / MESH_STEP));
        }
        for (int column = 0; column < CANVAS_SIDE; column++, pixels++) {
            const xy *left = &knots[column / MESH_STEP];
            *pixels = between(left[0], left[1], (column % MESH_STEP) * (1.0 / MESH_STEP));
            if (grid_holds(&image->grid, *pixels)) {
                box_include(&box, *pixels);
            }
        }
    }
    return box;
}

static bool cover_cells(backdrop *image, const grid_shape *cells, cli_error *err)
{
    const xy ratio = {(double)cells->columns / (double)image->grid.columns,
                      (double)cells->rows / (double)image->grid.rows};
    const double *t = cells->transform;
    const double scaled[] = {t[0], t[1] * ratio.x, t[2] * ratio.y,
                             t[3], t[4] * ratio.x, t[5] * ratio.y};
    memcpy(image->grid.transform, scaled, sizeof scaled);
    return fabs(ratio.x * (double)image->grid.rows / (double)cells->rows - 1) < 0.01 ||
           FAIL(err,
                "%s has %zu by %zu pixels and the map %zu by %zu cells; without georeferencing on "
                "both, they must have the same shape",
                image->file.name, image->grid.columns, image->grid.rows, cells->columns,
                cells->rows);
}

/* Finds the size of the image's pixels in the plane, from those under the whole map. */
static bool measure(backdrop *image, cli_error *err)
{
    xy *pixels = allocate(CANVAS_PIXELS, sizeof *pixels, err);
    if (pixels == NULL) {
        return false;
    }
    (void)locate_pixels(image, &(viewpoint){.magnification = 1}, pixels);
    size_t i = 0;
    while (i < CANVAS_PIXELS && !(i % CANVAS_SIDE > 0 && grid_holds(&image->grid, pixels[i]))) {
        i++;
    }
    if (i < CANVAS_PIXELS) {
        image->spacing = 1 / hypot(pixels[i].x - pixels[i - 1].x, pixels[i].y - pixels[i - 1].y);
    }
    free(pixels);
    if (!isnormal(image->spacing)) {
        return FAIL(err, "%s shows no part of the map; check the coordinate systems of both",
                    image->file.name);
    }
    if ((double)image->grid.rows * (double)image->grid.columns > MOST_DECODED_PIXELS &&
        !image_has_overviews(&image->file)) {
        const double excess = TILE_SIDE / image->spacing / sqrt(MOST_DECODED_PIXELS);
        image->least_zoom = (int)fmin(fmax(0, ceil(log2(excess))), MOST_ZOOM);
    }
    return true;
}

bool backdrop_place(backdrop *image, const map_plane *plane, const char *crs,
                    const grid_shape *cells, cli_error *err)
{
    image->plane = plane;
    image->grid = image->file.grid;
    image->stretches = allocate(image->file.band_count, sizeof(stretch *), err);
    const char *own_crs = image->file.crs;
    const bool differs = crs != NULL && own_crs != NULL && strcmp(crs, own_crs) != 0;
    return image->stretches != NULL &&
           (cells != NULL
                ? cover_cells(image, cells, err)
                : !differs || crs_transform_create(crs, own_crs, &image->from_map, err)) &&
           measure(image, err);
}

void backdrop_close(backdrop *image)
{
    for (size_t band = 0; image->stretches != NULL && band < image->file.band_count; band++) {
        free(image->stretches[band]);
    }
    free(image->stretches);
    crs_transform_free(image->from_map);
    raster_file_close(&image->file);
}

static size_t at_most(size_t value, size_t most)
{
    return value < most ? value : most;
}

static bool sample_band(const backdrop *image, size_t band, float *sample, cli_error *err)
{
    const grid_shape *grid = &image->grid;
    raster_window chip = {.rows = at_most(grid->rows / CHIPS_EACH_WAY + 1, CHIP_SIDE),
                          .columns = at_most(grid->columns / CHIPS_EACH_WAY + 1, CHIP_SIDE)};
    bool done = true;
    for (size_t i = 0; done && i < BAND_SAMPLE / CHIP_VALUES; i++) {
        chip.row = (grid->rows - chip.rows) * (2 * (i / CHIPS_EACH_WAY) + 1) / CHIPS_EACH_WAY / 2;
        chip.column =
            (grid->columns - chip.columns) * (2 * (i % CHIPS_EACH_WAY) + 1) / CHIPS_EACH_WAY / 2;
        done = image_read(&image->file, band, chip, CHIP_VALUES_EACH_WAY, CHIP_VALUES_EACH_WAY,
                          sample + i * CHIP_VALUES, err);
    }
    return done;
}

/* The bands of a photograph are stretched together, which keeps its colours. */
static bool fit_stretch(backdrop *image, size_t band, cli_error *err)
{
    if (image->stretches[band] != NULL) {
        return true;
    }
    const bool is_shared = image_is_photograph(&image->file) && band < RGB_CHANNELS;
    const size_t bands = is_shared ? RGB_CHANNELS : 1;
    float *sample = allocate(bands * BAND_SAMPLE, sizeof *sample, err);
    bool done = sample != NULL;
    for (size_t i = 0; done && i < bands; i++) {
        done = sample_band(image, is_shared ? i : band, sample + i * BAND_SAMPLE, err);
    }
    image->stretches[band] = done ? allocate(1, sizeof(stretch), err) : NULL;
    if (image->stretches[band] != NULL) {
        stretch_fit(sample, bands * BAND_SAMPLE, is_shared, image->stretches[band]);
    }
    free(sample);
    return image->stretches[band] != NULL;
}

/* Reads a window's values, and turns them into colours. A pixel shows unless all bands lack it. */
static bool read_colors(backdrop *image, const size_t bands[RGB_CHANNELS], raster_window window,
                        size_t rows, size_t columns, uint32_t *colors, cli_error *err)
{
    float *values = allocate(rows * columns, sizeof *values, err);
    uint32_t listed = 0;
    const bool has_table = image_table_color(&image->file, 0, &listed);
    bool done = values != NULL;
    for (size_t channel = 0; done && channel < (has_table ? 1 : RGB_CHANNELS); channel++) {
        done = fit_stretch(image, bands[channel], err) &&
               image_read(&image->file, bands[channel], window, rows, columns, values, err);
        const stretch *scale = image->stretches[bands[channel]];
        for (size_t i = 0; done && i < rows * columns; i++) {
            if (has_table) {
                colors[i] =
                    image_table_color(&image->file, values[i], &listed) ? OPAQUE | listed : 0;
            } else if (!isnan(values[i])) {
                colors[i] |= OPAQUE | (uint32_t)stretch_level(scale, values[i])
                                          << (16 - 8 * channel);
            }
        }
    }
    free(values);
    return done;
}

static bool draw_pixels(backdrop *image, const xy *pixels, xy_box box,
                        const size_t bands[RGB_CHANNELS], canvas *tile, cli_error *err)
{
    raster_window window = {.row = (size_t)box.low.y, .column = (size_t)box.low.x};
    window.rows = (size_t)box.high.y + 1 - window.row;
    window.columns = (size_t)box.high.x + 1 - window.column;
    const size_t rows = at_most(window.rows, MOST_READ_SIDE);
    const size_t columns = at_most(window.columns, MOST_READ_SIDE);
    const xy thinning = {(double)columns / (double)window.columns,
                         (double)rows / (double)window.rows};
    uint32_t *colors = allocate(rows * columns, sizeof *colors, err);
    const bool done =
        colors != NULL && read_colors(image, bands, window, rows, columns, colors, err);
    for (size_t i = 0; done && i < CANVAS_PIXELS; i++) {
        if (grid_holds(&image->grid, pixels[i])) {
            const size_t column = (size_t)((pixels[i].x - (double)window.column) * thinning.x);
            const size_t row = (size_t)((pixels[i].y - (double)window.row) * thinning.y);
            tile->colors[i] =
                colors[at_most(row, rows - 1) * columns + at_most(column, columns - 1)];
        }
    }
    free(colors);
    return done;
}

bool backdrop_draw(backdrop *image, const viewpoint *view, const size_t bands[RGB_CHANNELS],
                   canvas *tile, cli_error *err)
{
    memset(tile->colors, 0, sizeof tile->colors);
    xy *pixels = allocate(CANVAS_PIXELS, sizeof *pixels, err);
    if (pixels == NULL) {
        return false;
    }
    const xy_box box = locate_pixels(image, view, pixels);
    const bool is_empty = box.low.x > box.high.x || view->magnification < exp2(image->least_zoom);
    const bool done = is_empty || draw_pixels(image, pixels, box, bands, tile, err);
    free(pixels);
    return done;
}
