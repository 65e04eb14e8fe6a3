#include "cli/commands/map/mosaic.h"

#include "cli/formats/questions.h"
#include "cli/util/array.h"
#include "cli/util/library_calls.h"

#include <math.h>

enum {
    /* Smaller strips spend their time on being set up, and larger ones outgrow the caches. */
    STRIP_CELLS = 1 << 21,
    /* A strip has so many own rows for each row of halo above it, which bounds the double work. */
    ROWS_PER_HALO_ROW = 8,
    /* The denoiser works on small blocks of cells, which two strips should not share. */
    ROW_MULTIPLE = 16,
    /* All lanes together: with the denoiser's arrays, about 600 MB. */
    CELLS_IN_MEMORY = 16 << 20,
    /* So many probabilities take as much memory as a cell's other arrays. */
    PROBABILITIES_PER_CELL = 4,
    /* A sample is a lattice of about so many chips, which is made denser while it has less than a
     * third of their cells with data. */
    SAMPLED_CHIPS = 49,
    /* Tiles that fill less than one part in so many of their bounds are sampled one by one. */
    MOST_SPARSENESS = 4,
    /* A tile and its neighbours, with room to spare. */
    MOST_OPEN_TILES = 16
};

typedef struct raster_tile {
    rectangle place;
    uint64_t first_row;
    raster *opened; /* or NULL */
    uint64_t last_use;
} raster_tile;

/* The own cells of a window, within their tile. */
typedef struct piece {
    size_t tile;
    rectangle cells;
} piece;

struct mosaic {
    const tile_list *list;
    const read_options *how;
    grid_shape grid;
    raster_tile *tiles; /* and one more: the whole grid, whose `first_row` is the end */
    bool is_borrowed;
    bool counts_ground_once; /* an assessment does; what is written goes by tiles */
    size_t held;
    uint64_t uses;
    size_t cell_weight; /* how many plain cells one counts for in memory */
    size_t halo;
    bool spans_tiles; /* the pieces are cut from the whole grid */
    piece *pieces;
    size_t piece_count;
    size_t piece_capacity;
    map_window scratch;
};

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

static size_t most(size_t a, size_t b)
{
    return a > b ? a : b;
}

static rectangle overlap_of(rectangle a, rectangle b)
{
    const size_t top = most(a.top, b.top);
    const size_t left = most(a.left, b.left);
    return (rectangle){top, left, most(least(a.top + a.rows, b.top + b.rows), top) - top,
                       most(least(a.left + a.columns, b.left + b.columns), left) - left};
}

static void close_stalest_tile(mosaic *self)
{
    size_t open_count = 0;
    raster_tile *stalest = NULL;
    for (size_t index = 0; index < self->list->count; index++) {
        raster_tile *tile = &self->tiles[index];
        if (tile->opened != NULL && index != self->held) {
            open_count++;
            stalest = stalest == NULL || tile->last_use < stalest->last_use ? tile : stalest;
        }
    }
    if (open_count >= MOST_OPEN_TILES) {
        raster_close(stalest->opened);
        stalest->opened = NULL;
    }
}

static bool open_tile(mosaic *self, size_t index, raster **out, cli_error *err)
{
    raster_tile *tile = &self->tiles[index];
    tile_options own;
    if (tile->opened == NULL) {
        close_stalest_tile(self);
        if (!tile_options_for(self->list, index, self->how, &own, err) ||
            !raster_open(own.path.text, &own.how, &tile->opened, err)) {
            return false;
        }
    }
    tile->last_use = ++self->uses;
    *out = tile->opened;
    return true;
}

bool mosaic_hold(mosaic *self, size_t tile, raster **out, cli_error *err)
{
    self->held = tile;
    return open_tile(self, tile, out, err);
}

static bool describe_tile(job *work, const tile_list *list, const raster *tile, cli_error *err)
{
    static char axes[][2] = {"x", "y"};
    static char *axis_names[] = {axes[0], axes[1]};
    dataset like = {.kind = tile->kind,
                    .name = tile->file.name,
                    .dim = 2,
                    .classes = tile->classes,
                    .height_axis = BRD_HEIGHT_NONE,
                    .probability_count = tile->probability_count,
                    .coord_names = axis_names,
                    .label_name = tile->label_name,
                    .units = tile->file.units,
                    .crs = tile->file.crs,
                    .is_raster = true,
                    .warning_count = tile->warning_count};
    memcpy(like.probability_classes, tile->probability_classes, sizeof like.probability_classes);
    memcpy(like.warnings, tile->warnings, sizeof like.warnings);
    const double *transform = tile->file.grid.transform;
    return tiles_describe(work, list, &like, transform[0], transform[3], err);
}

/* The column and the row of a place, with their fractions. */
static void cell_at(const grid_shape *grid, double x, double y, double cell[2])
{
    const double *t = grid->transform;
    const double area = t[1] * t[5] - t[2] * t[4];
    cell[0] = ((x - t[0]) * t[5] - (y - t[3]) * t[2]) / area;
    cell[1] = ((y - t[3]) * t[1] - (x - t[0]) * t[4]) / area;
}

/* The first cell of a tile on the grid of the first tile, to which three corners must keep. */
static bool find_origin(const mosaic *self, const raster_file *file, double origin[2],
                        cli_error *err)
{
    static const double tolerance = 0.05; /* of a cell; coordinates are rounded in some formats */
    const double *t = file->grid.transform;
    const double corners[][2] = {
        {0, 0}, {(double)file->grid.columns, 0}, {0, (double)file->grid.rows}};
    for (size_t corner = 0; corner < 3; corner++) {
        const double *at = corners[corner];
        double cell[2];
        cell_at(&self->grid, t[0] + at[0] * t[1] + at[1] * t[2], t[3] + at[0] * t[4] + at[1] * t[5],
                cell);
        for (size_t axis = 0; axis < 2; axis++) {
            origin[axis] = corner == 0 ? round(cell[axis]) : origin[axis];
            if (!(fabs(cell[axis] - origin[axis] - at[axis]) <= tolerance) ||
                fabs(origin[axis]) > INT32_MAX) {
                return FAIL(err, "%s is not on the grid of %s: its cells %s", file->name,
                            self->list->names[0].text,
                            corner == 0 ? "are shifted" : "have another size or direction");
            }
        }
    }
    return true;
}

/* `origins` are on the grid of the first tile, which is widened to take in all. */
static void lay_out(mosaic *self, double (*origins)[2])
{
    double first[] = {0, 0};
    for (size_t index = 0; index < self->list->count; index++) {
        first[0] = fmin(first[0], origins[index][0]);
        first[1] = fmin(first[1], origins[index][1]);
    }
    double *t = self->grid.transform;
    t[0] += first[0] * t[1] + first[1] * t[2];
    t[3] += first[0] * t[4] + first[1] * t[5];
    for (size_t index = 0; index < self->list->count; index++) {
        rectangle *place = &self->tiles[index].place;
        place->left = (size_t)(origins[index][0] - first[0]);
        place->top = (size_t)(origins[index][1] - first[1]);
        self->grid.rows = most(self->grid.rows, place->top + place->rows);
        self->grid.columns = most(self->grid.columns, place->left + place->columns);
        self->tiles[index + 1].first_row =
            self->tiles[index].first_row + (uint64_t)place->rows * place->columns;
    }
    self->tiles[self->list->count].place = (rectangle){0, 0, self->grid.rows, self->grid.columns};
}

static bool add_tile(mosaic *self, job *work, size_t index, double origin[2], cli_error *err)
{
    raster *tile = NULL;
    (void)progress_update(&work->bar, "opening the tiles",
                          (double)index / (double)self->list->count);
    if (!open_tile(self, index, &tile, err) || !describe_tile(work, self->list, tile, err)) {
        return false;
    }
    const grid_shape *own = &tile->file.grid;
    self->grid = index == 0 ? *own : self->grid;
    self->tiles[index].place = (rectangle){.rows = own->rows, .columns = own->columns};
    return self->list->count == 1 ||
           ((tile->file.is_georeferenced ||
             FAIL(err, "%s has no georeferencing, so it has no place among the tiles",
                  tile->file.name)) &&
            find_origin(self, &tile->file, origin, err));
}

bool mosaic_open(job *work, const tile_list *list, const read_options *how, raster *opened,
                 mosaic **out, cli_error *err)
{
    mosaic *self = *out = allocate(1, sizeof *self, err);
    if (self == NULL) {
        return false;
    }
    *self = (mosaic){.list = list,
                     .how = how,
                     .tiles = allocate(list->count + 1, sizeof *self->tiles, err),
                     .is_borrowed = opened != NULL,
                     .counts_ground_once = work->settings->command == COMMAND_ASSESS};
    double(*origins)[2] = allocate(list->count, sizeof *origins, err);
    bool done = self->tiles != NULL && origins != NULL;
    if (done) {
        self->tiles[0].opened = opened;
    }
    for (size_t index = 0; done && index < list->count; index++) {
        done = add_tile(self, work, index, origins[index], err);
    }
    if (done) {
        lay_out(self, origins);
        work->data->grid = self->grid;
        self->cell_weight = 1 + work->data->probability_count / PROBABILITIES_PER_CELL;
    }
    free(origins);
    return done;
}

void mosaic_close(mosaic *self)
{
    if (self == NULL) {
        return;
    }
    for (size_t index = 0; self->tiles != NULL && !self->is_borrowed && index < self->list->count;
         index++) {
        if (self->tiles[index].opened != NULL) {
            raster_close(self->tiles[index].opened);
        }
    }
    window_free(&self->scratch);
    free(self->tiles);
    free(self->pieces);
    free(self);
}

uint64_t mosaic_cell_count(const mosaic *self)
{
    return self->tiles[self->list->count].first_row;
}

rectangle mosaic_place(const mosaic *self, size_t tile)
{
    return self->tiles[tile].place;
}

static bool provide_cells(const raster *like, rectangle cells, map_window *window, cli_error *err)
{
    const size_t label = sizeof(int32_t);
    window->all = cells;
    window->n = cells.rows * cells.columns;
    return window_provide(window, &window->labels, label, err) &&
           window_provide(window, &window->absent, sizeof(bool), err) &&
           (!like->has_truth || window_provide(window, &window->truth, label, err)) &&
           (!like->has_answers || window_provide(window, &window->answers, label, err)) &&
           (!like->has_checked || window_provide(window, &window->checked, label, err)) &&
           (like->probability_count == 0 ||
            window_provide(window, &window->probabilities, like->probability_count * sizeof(float),
                           err));
}

/* Fills a window that lies within one tile. */
static bool read_cells(mosaic *self, size_t index, rectangle cells, map_window *window,
                       cli_error *err)
{
    const rectangle *place = &self->tiles[index].place;
    const raster_window within = {cells.top - place->top, cells.left - place->left, cells.rows,
                                  cells.columns};
    raster *tile = NULL;
    return open_tile(self, index, &tile, err) && provide_cells(tile, cells, window, err) &&
           raster_read(tile, within,
                       &(raster_cells){.labels = window->labels,
                                       .no_data = window->absent,
                                       .probabilities = window->probabilities,
                                       .truth = window->truth,
                                       .answers = window->answers,
                                       .checked = window->checked},
                       err);
}

static void copy_items(void *to, size_t at, const void *from, size_t first, size_t count,
                       size_t size)
{
    if (to != NULL && from != NULL) {
        memcpy((char *)to + at * size, (const char *)from + first * size, count * size);
    }
}

/* Copies what a tile has of the window. Where tiles overlap, the last to be pasted wins. With
 * `hides`, the window's cells only become absent where that tile has data. */
static bool paste_tile(mosaic *self, size_t index, bool hides, size_t probability_count,
                       map_window *window, cli_error *err)
{
    const rectangle part = overlap_of(window->all, self->tiles[index].place);
    const map_window *from = &self->scratch;
    if (part.rows == 0 || part.columns == 0) {
        return true;
    }
    window_reset(&self->scratch);
    if (!read_cells(self, index, part, &self->scratch, err)) {
        return false;
    }
    for (size_t row = 0; row < part.rows; row++) {
        const size_t count = part.columns;
        const size_t first = row * count;
        const size_t at = (part.top - window->all.top + row) * window->all.columns +
                          (part.left - window->all.left);
        if (hides) {
            for (size_t cell = 0; cell < count; cell++) {
                window->absent[at + cell] |= !from->absent[first + cell];
            }
            continue;
        }
        copy_items(window->labels, at, from->labels, first, count, sizeof(int32_t));
        copy_items(window->absent, at, from->absent, first, count, sizeof(bool));
        copy_items(window->truth, at, from->truth, first, count, sizeof(int32_t));
        copy_items(window->answers, at, from->answers, first, count, sizeof(int32_t));
        copy_items(window->checked, at, from->checked, first, count, sizeof(int32_t));
        copy_items(window->probabilities, at, from->probabilities, first, count,
                   probability_count * sizeof(float));
    }
    return true;
}

static void clear_labels(int32_t *labels, const map_window *window)
{
    for (size_t cell = 0; labels != NULL && cell < window->n; cell++) {
        labels[cell] = window->absent[cell] ? BRD_UNLABELED : labels[cell];
    }
}

static bool paste_tiles(mosaic *self, size_t own, rectangle cells, map_window *window,
                        cli_error *err)
{
    raster *tile = NULL;
    if (!open_tile(self, own, &tile, err) || !provide_cells(tile, cells, window, err)) {
        return false;
    }
    const size_t probability_count = tile->probability_count;
    memset(window->absent, true, window->n);
    clear_labels(window->labels, window);
    if (probability_count > 0) {
        memset(window->probabilities, 0, window->n * probability_count * sizeof(float));
    }
    bool done = true;
    for (size_t index = 0; done && index < self->list->count; index++) {
        done = index == own || paste_tile(self, index, false, probability_count, window, err);
    }
    return done && paste_tile(self, own, false, probability_count, window, err);
}

static bool read_piece(mosaic *self, piece part, size_t halo, map_window *window, cli_error *err)
{
    const raster_tile *tile = &self->tiles[part.tile];
    const size_t top = tile->place.top + part.cells.top;
    const size_t left = tile->place.left + part.cells.left;
    const size_t above = least(halo, top);
    const size_t before = least(halo, left);
    const rectangle cells = {
        top - above, left - before,
        above + least(part.cells.rows + least(halo, self->grid.rows), self->grid.rows - top),
        before +
            least(part.cells.columns + least(halo, self->grid.columns), self->grid.columns - left)};
    if ((double)cells.rows * (double)cells.columns > BRD_MAX_POINTS) {
        return FAIL(err,
                    "with its halo of %s a window would pass the limit of %d cells; ask for fewer "
                    "--rounds or a smaller --radius",
                    counted(halo, "row").text, BRD_MAX_POINTS);
    }
    const rectangle inside = overlap_of(cells, tile->place);
    const bool is_one_tile = part.tile < self->list->count;
    if (!(is_one_tile && inside.rows == cells.rows && inside.columns == cells.columns
              ? read_cells(self, part.tile, cells, window, err)
              : paste_tiles(self, is_one_tile ? part.tile : 0, cells, window, err))) {
        return false;
    }
    for (size_t earlier = 0; self->counts_ground_once && earlier < part.tile; earlier++) {
        if (!paste_tile(self, earlier, true, 0, window, err)) {
            return false;
        }
    }
    window->tile = part.tile;
    window->own = (rectangle){above, before, part.cells.rows, part.cells.columns};
    window->row_stride = tile->place.columns;
    window->first_row =
        tile->first_row + (uint64_t)part.cells.top * tile->place.columns + part.cells.left;
    if (memchr(window->absent, true, window->n) == NULL) {
        window->absent = NULL;
    } else {
        clear_labels(self->counts_ground_once ? window->labels : NULL, window);
        clear_labels(window->truth, window);
        clear_labels(window->answers, window);
        clear_labels(window->checked, window);
    }
    return true;
}

bool mosaic_read(mosaic *self, map_window *window, cli_error *err)
{
    return read_piece(self, self->pieces[window->index], self->halo, window, err);
}

static piece piece_of(const mosaic *self, size_t tile, rectangle cells)
{
    const rectangle *place = &self->tiles[tile].place;
    return (piece){tile, overlap_of(cells, (rectangle){0, 0, place->rows, place->columns})};
}

bool mosaic_read_at(mosaic *self, uint64_t row, size_t side, bool is_centred, size_t halo,
                    map_window *window, cli_error *err)
{
    for (size_t tile = 0; tile < self->list->count; tile++) {
        if (row < self->tiles[tile + 1].first_row) {
            const uint64_t cell = row - self->tiles[tile].first_row;
            const size_t columns = self->tiles[tile].place.columns;
            const size_t line = (size_t)(cell / columns);
            const size_t column = (size_t)(cell % columns);
            const rectangle square = {
                line - (is_centred ? least(line, side / 2) : line % side),
                column - (is_centred ? least(column, side / 2) : column % side), side, side};
            return read_piece(self, piece_of(self, tile, square), halo, window, err);
        }
    }
    return true;
}

uint64_t mosaic_find(const mosaic *self, const double coords[2], uint64_t preferred)
{
    uint64_t found = NO_ROW;
    double cell[2];
    cell_at(&self->grid, coords[0], coords[1], cell);
    for (size_t index = 0; index < self->list->count; index++) {
        const raster_tile *tile = &self->tiles[index];
        const double across = cell[0] - (double)tile->place.left;
        const double down = cell[1] - (double)tile->place.top;
        if (across >= 0 && across < (double)tile->place.columns && down >= 0 &&
            down < (double)tile->place.rows) {
            const uint64_t row =
                tile->first_row + (uint64_t)down * tile->place.columns + (uint64_t)across;
            found = found == NO_ROW || row == preferred ? row : found;
        }
    }
    return found;
}

static bool add_piece(mosaic *self, size_t tile, rectangle cells, cli_error *err)
{
    if (!array_make_room(&self->pieces, self->piece_count, &self->piece_capacity, sizeof(piece))) {
        return FAIL_MEMORY(err);
    }
    self->pieces[self->piece_count++] = piece_of(self, tile, cells);
    return true;
}

/* BRD_WINDOW_ROWS sets the height of a strip, so that tests can show that it changes no label. */
static size_t strip_rows(const mosaic *self, const rectangle *tile)
{
    const char *wish = getenv("BRD_WINDOW_ROWS");
    const size_t wished = wish != NULL ? strtoul(wish, NULL, 10) : 0;
    const size_t rows = most(STRIP_CELLS / self->cell_weight / tile->columns,
                             ROWS_PER_HALO_ROW * least(self->halo, tile->rows));
    return wished > 0 ? least(wished, tile->rows) : (1 + rows / ROW_MULTIPLE) * ROW_MULTIPLE;
}

static bool plan_strips(mosaic *self, cli_error *err)
{
    bool done = true;
    for (size_t tile = 0; done && tile < self->list->count; tile++) {
        const rectangle *place = &self->tiles[tile].place;
        const size_t rows = strip_rows(self, place);
        for (size_t top = 0; done && top < place->rows; top += rows) {
            done = add_piece(self, tile, (rectangle){top, 0, rows, place->columns}, err);
        }
    }
    return done;
}

/* The first chip of a tile, which starts at `start` of `length`, on the lattice of that stride. */
static size_t first_chip(size_t start, size_t length, size_t stride)
{
    const size_t middle = least(stride, 1 + (length - 1) / CHIP_SIDE) / 2;
    return CHIP_SIDE * ((middle + stride - start / CHIP_SIDE % stride) % stride);
}

/* Adds the piece if it has a label. */
static bool try_chip(mosaic *self, size_t tile, rectangle cells, map_window *probe,
                     uint64_t *point_count, cli_error *err)
{
    window_reset(probe);
    if (!read_piece(self, piece_of(self, tile, cells), 0, probe, err)) {
        return false;
    }
    size_t labelled = 0;
    for (size_t cell = 0; cell < probe->n; cell++) {
        labelled += probe->labels[cell] != BRD_UNLABELED;
    }
    *point_count += labelled;
    return labelled == 0 || add_piece(self, tile, cells, err);
}

/* Stride 0 takes every tile whole. */
static bool plan_lattice(mosaic *self, size_t stride, uint64_t *point_count, cli_error *err)
{
    map_window probe = {0};
    bool done = true;
    self->piece_count = 0;
    *point_count = 0;
    const size_t end = self->list->count + self->spans_tiles;
    for (size_t tile = self->spans_tiles ? end - 1 : 0; done && tile < end; tile++) {
        const rectangle *place = &self->tiles[tile].place;
        if (stride == 0) {
            done = try_chip(self, tile, (rectangle){0, 0, place->rows, place->columns}, &probe,
                            point_count, err);
            continue;
        }
        for (size_t top = first_chip(place->top, self->grid.rows, stride); top < place->rows;
             top += stride * CHIP_SIDE) {
            for (size_t left = first_chip(place->left, self->grid.columns, stride);
                 done && left < place->columns; left += stride * CHIP_SIDE) {
                done = try_chip(self, tile, (rectangle){top, left, CHIP_SIDE, CHIP_SIDE}, &probe,
                                point_count, err);
            }
        }
    }
    window_free(&probe);
    return done;
}

static double grid_cell_count(const mosaic *self)
{
    return (double)self->grid.rows * (double)self->grid.columns;
}

static bool plan_chips(mosaic *self, uint64_t *point_count, cli_error *err)
{
    const double wanted = (double)SAMPLED_CHIPS * CHIP_SIDE * CHIP_SIDE;
    const double share =
        wanted / (self->spans_tiles ? grid_cell_count(self) : (double)mosaic_cell_count(self));
    size_t stride = share >= 1 ? 0 : (size_t)round(1 / sqrt(share));
    while (plan_lattice(self, stride, point_count, err)) {
        if (stride <= 1 || (double)*point_count >= wanted / 3) {
            return true;
        }
        stride /= 2;
    }
    return false;
}

bool mosaic_plan(mosaic *self, size_t halo, bool is_sample, bool may_span_tiles, window_plan *out,
                 cli_error *err)
{
    self->spans_tiles = may_span_tiles && self->list->count > 1 &&
                        grid_cell_count(self) <= MOST_SPARSENESS * (double)mosaic_cell_count(self);
    self->halo = self->spans_tiles ? 0 : halo;
    self->piece_count = 0;
    if (!(is_sample ? plan_chips(self, &out->point_count, err) : plan_strips(self, err))) {
        return false;
    }
    double largest = 1;
    for (size_t index = 0; index < self->piece_count; index++) {
        const rectangle *cells = &self->pieces[index].cells;
        largest =
            fmax(largest, ((double)cells->rows + 2 * (double)self->halo) * (double)cells->columns);
    }
    out->count = self->piece_count;
    out->lanes = (size_t)fmax(1, CELLS_IN_MEMORY / (largest * (double)self->cell_weight));
    return true;
}
