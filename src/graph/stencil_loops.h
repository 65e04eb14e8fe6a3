/* Counting the votes of a leaf of a grid. simd_loops.h includes this once for each CELL, the type
 * of codes and of partial sums, with a NAME() for its functions.
 *
 * The rows around the leaf are copied into a tile. For each class in it, sums down the tile's
 * columns grow by two rows at a time, and each column of the stencil adds the sum of its own
 * height. So a class costs a few steps for each row of the stencil, not for each of its cells. A
 * leaf may run from one row of the grid into the next, so lanes leave out what lies past an end of
 * theirs. */

/* Copies the votes of the cells from `first` on, with 0 for those outside the grid. */
TARGET BRDI_INLINE void NAME(load_row)(const brdi_stencil_query *query, int64_t first, size_t pitch,
                                       CELL *restrict row)
{
    const int64_t n = (int64_t)(query->stencil->grid.rows * query->stencil->grid.columns);
    if (first >= 0 && first + (int64_t)pitch <= n) {
        for (size_t block = 0; block < pitch; block += BLOCK) {
            const uint16_t *codes = query->codes + first + block;
            BRDI_EACH_OF (at, BLOCK) {
                row[block + at] = (CELL)codes[at];
            }
        }
    } else {
        for (int64_t cell = first; cell < first + (int64_t)pitch; cell++) {
            row[cell - first] = (CELL)(cell >= 0 && cell < n ? query->codes[cell] : 0);
        }
    }
    const int64_t end = first + (int64_t)pitch < n ? first + (int64_t)pitch : n;
    for (int64_t cell = first > 0 ? first : 0; query->muted != NULL && cell < end;) {
        uint64_t muted = query->muted[cell / BRDI_LEAF] >> cell % BRDI_LEAF;
        for (muted &= brdi_low_bits((size_t)(end - cell)); muted != 0;) {
            row[cell - first + (int64_t)brdi_take_bit(&muted)] = 0;
        }
        cell += BRDI_LEAF - cell % BRDI_LEAF;
    }
}

/* What the counts of all classes share. */
typedef struct NAME(tile) {
    /* How many columns each lane has on either side, or the most that a CELL holds. */
    _Alignas(64) CELL left[BRDI_LEAF];
    CELL right[BRDI_LEAF];
    bool near_end; /* some lane has fewer than the stencil reaches; else those two are not set */
    const brdi_stencil *stencil;
    size_t pitch;
    CELL *middle; /* the row of the leaf itself, which starts `column_reach` cells into it */
    CELL *sums;   /* [distance in rows][pitch] */
    CELL *tied;   /* [tie][lane]: the vote at a tie that is in reach, else 0. Spare rows follow. */
} NAME(tile);

TARGET BRDI_INLINE void NAME(place_lanes)(NAME(tile) * tile, size_t leaf)
{
    const brdi_stencil *stencil = tile->stencil;
    const size_t width = stencil->grid.columns;
    size_t row = (uint32_t)(leaf * BRDI_LEAF) / (uint32_t)width;
    size_t column = leaf * BRDI_LEAF - row * width;
    tile->near_end =
        column < stencil->column_reach || column + BRDI_LEAF + stencil->column_reach > width;
    if (!tile->near_end && stencil->tie_count == 0) {
        return;
    }
    int32_t rows[BRDI_LEAF];
    int32_t columns[BRDI_LEAF];
    for (size_t lane = 0; lane < BRDI_LEAF; lane++) {
        rows[lane] = (int32_t)row;
        columns[lane] = (int32_t)column;
        tile->left[lane] = (CELL)brdi_min_size(column, (CELL)-1);
        tile->right[lane] = (CELL)brdi_min_size(width - 1 - column, (CELL)-1);
        row += ++column == width;
        column = column == width ? 0 : column;
    }
    for (size_t index = 0; index < stencil->tie_count; index++) {
        const brdi_offset tie = stencil->ties[index];
        const CELL *votes =
            tile->middle + stencil->column_reach + tie.rows * (ptrdiff_t)tile->pitch + tie.columns;
        CELL *restrict tied = tile->tied + index * BRDI_LEAF;
        BRDI_EACH_OF (lane, BRDI_LEAF) {
            const bool taken = ((uint32_t)columns[lane] + (uint32_t)tie.columns < (uint32_t)width) &
                               brdi_stencil_takes(stencil, rows[lane], columns[lane], tie);
            tied[lane] = (CELL)(votes[lane] & -(int)taken);
        }
    }
}

/* Fills the tile's sums for a code. Returns how far the next code in the tile lies above it, less
 * one; lower codes wrap round, and so lie further than any higher one. */
TARGET BRDI_INLINE CELL NAME(sum_columns)(const NAME(tile) * tile, CELL code)
{
    const size_t pitch = tile->pitch;
    const size_t reach = tile->stencil->row_reach;
    const CELL above = (CELL)(code + 1);
    CELL gaps[BLOCK];
    BRDI_EACH_OF (at, BLOCK) {
        gaps[at] = (CELL)-1;
    }
    for (size_t block = 0; block < pitch; block += BLOCK) {
        const CELL *up = tile->middle + block;
        const CELL *down = up;
        CELL *restrict sums = tile->sums + block;
        CELL sum[BLOCK];
        BRDI_EACH_OF (at, BLOCK) {
            const CELL gap = (CELL)(up[at] - above);
            gaps[at] = gap < gaps[at] ? gap : gaps[at];
            sums[at] = sum[at] = up[at] == code;
        }
        for (size_t distance = 0; distance < reach; distance++) {
            up -= pitch;
            down += pitch;
            sums += pitch;
            BRDI_EACH_OF (at, BLOCK) {
                const CELL gap_up = (CELL)(up[at] - above);
                const CELL gap_down = (CELL)(down[at] - above);
                const CELL gap = gap_up < gap_down ? gap_up : gap_down;
                gaps[at] = gap < gaps[at] ? gap : gaps[at];
                sums[at] = sum[at] = (CELL)(sum[at] + (up[at] == code) + (down[at] == code));
            }
        }
    }
    CELL least = (CELL)-1;
    for (size_t at = 0; at < BLOCK; at++) {
        least = gaps[at] < least ? gaps[at] : least;
    }
    return least;
}

/* Partial sums, which move on to the wide ones before they could overflow. */
typedef struct NAME(partial) {
    _Alignas(64) CELL sums[BRDI_LEAF];
    size_t room;
    uint32_t *votes;
} NAME(partial);

TARGET BRDI_INLINE void NAME(reserve)(NAME(partial) * partial, size_t most)
{
    BRDI_ASSERT(most <= (CELL)-1);
    if (most > partial->room) {
        BRDI_EACH_OF (lane, BRDI_LEAF) {
            partial->votes[lane] += partial->sums[lane];
            partial->sums[lane] = 0;
        }
        partial->room = (CELL)-1;
    }
    partial->room -= most;
}

/* Counts the votes for the code whose sums the tile holds. */
TARGET BRDI_INLINE void NAME(sum_rows)(const NAME(tile) * tile, CELL code, uint32_t *restrict votes)
{
    const brdi_stencil *stencil = tile->stencil;
    NAME(partial) partial;
    partial.room = (CELL)-1;
    partial.votes = votes;
    const CELL *own = tile->sums + stencil->column_reach;
    BRDI_EACH_OF (lane, BRDI_LEAF) {
        partial.sums[lane] = 0;
        votes[lane] = 0 - (uint32_t)own[lane]; /* a cell is not its own neighbour */
    }
    for (size_t distance = 0; distance <= stencil->row_reach; distance++) {
        const CELL *sums = own + distance * tile->pitch;
        const size_t height = 2 * distance + 1;
        for (size_t side = stencil->widths[distance + 1]; side < stencil->widths[distance];
             side++) {
            NAME(reserve)(&partial, side > 0 ? 2 * height : height);
            const CELL *left = sums - side;
            const CELL *right = sums + side;
            if (side == 0) {
                BRDI_EACH_OF (lane, BRDI_LEAF) {
                    partial.sums[lane] = (CELL)(partial.sums[lane] + sums[lane]);
                }
            } else if (!tile->near_end) {
                BRDI_EACH_OF (lane, BRDI_LEAF) {
                    partial.sums[lane] = (CELL)(partial.sums[lane] + left[lane] + right[lane]);
                }
            } else {
                BRDI_EACH_OF (lane, BRDI_LEAF) {
                    const CELL on_left = (CELL)(left[lane] & -(tile->left[lane] >= (CELL)side));
                    const CELL on_right = (CELL)(right[lane] & -(tile->right[lane] >= (CELL)side));
                    partial.sums[lane] = (CELL)(partial.sums[lane] + on_left + on_right);
                }
            }
        }
    }
    for (size_t index = 0; index < stencil->tie_count; index++) {
        const CELL *tied = tile->tied + index * BRDI_LEAF;
        NAME(reserve)(&partial, 1);
        BRDI_EACH_OF (lane, BRDI_LEAF) {
            partial.sums[lane] = (CELL)(partial.sums[lane] + (tied[lane] == code));
        }
    }
    BRDI_EACH_OF (lane, BRDI_LEAF) {
        votes[lane] += partial.sums[lane];
    }
}

TARGET BRDI_INLINE void NAME(load_tile)(NAME(tile) * tile, const brdi_stencil_query *query)
{
    const brdi_stencil *stencil = query->stencil;
    const size_t pitch = brdi_stencil_pitch(stencil);
    const size_t height = brdi_stencil_height(stencil);
    const int64_t columns = (int64_t)stencil->grid.columns;
    CELL *rows = query->scratch;
    tile->stencil = stencil;
    tile->pitch = pitch;
    tile->middle = rows + stencil->row_reach * pitch;
    tile->sums = rows + height * pitch;
    tile->tied = tile->sums + (stencil->row_reach + 1) * pitch;
    int64_t first = (int64_t)(query->leaf * BRDI_LEAF) - (int64_t)stencil->column_reach -
                    (int64_t)stencil->row_reach * columns;
    for (size_t row = 0; row < height; row++, first += columns) {
        NAME(load_row)(query, first, pitch, rows + row * pitch);
    }
    NAME(place_lanes)(tile, query->leaf);
}

TARGET static size_t NAME(count_stencil)(const brdi_stencil_query *query, uint16_t *found,
                                         uint32_t *votes)
{
    NAME(tile) tile;
    NAME(load_tile)(&tile, query);
    CELL lowest = (CELL)-1; /* the lowest code less one, by which 0 wraps round */
    for (const CELL *cell = query->scratch; cell < tile.sums; cell++) {
        const CELL gap = (CELL)(*cell - 1);
        lowest = gap < lowest ? gap : lowest;
    }
    size_t count = 0;
    for (size_t code = (size_t)lowest + 1; code <= (CELL)-1; count++) {
        const size_t gap = NAME(sum_columns)(&tile, (CELL)code);
        NAME(sum_rows)(&tile, (CELL)code, votes + count * BRDI_LEAF);
        found[count] = (uint16_t)code;
        code += gap + 1;
    }
    return count;
}

/* Points to a row of 64 votes for each offset, and to rows of zeros up to a whole group. */
TARGET BRDI_INLINE size_t NAME(list_votes)(const NAME(tile) * tile, const CELL **rows)
{
    static const CELL none[BRDI_LEAF] = {0};
    const brdi_stencil *stencil = tile->stencil;
    const size_t sure = stencil->offset_count - stencil->tie_count;
    const CELL *own = tile->middle + stencil->column_reach;
    size_t count = 0;
    for (; count < sure; count++) {
        const brdi_offset offset = stencil->offsets[count];
        rows[count] = own + offset.rows * (ptrdiff_t)tile->pitch + offset.columns;
    }
    for (size_t index = 0; tile->near_end && index < sure; index++) {
        const int32_t columns = stencil->offsets[index].columns;
        const CELL side = (CELL)(columns < 0 ? -columns : columns);
        const CELL *room = columns < 0 ? tile->left : tile->right;
        const CELL *votes = rows[index];
        CELL *restrict kept = tile->tied + (stencil->tie_count + index) * BRDI_LEAF;
        BRDI_EACH_OF (lane, BRDI_LEAF) {
            kept[lane] = (CELL)(votes[lane] & -(room[lane] >= side));
        }
        rows[index] = kept;
    }
    for (; count < stencil->offset_count || count % GROUP != 0; count++) {
        rows[count] =
            count < stencil->offset_count ? tile->tied + (count - sure) * BRDI_LEAF : none;
    }
    return count;
}

/* A comparison gives -1 in the lanes where it holds. Codes are only tested for equality. */
typedef SIGNED_CELL NAME(vector) __attribute__((vector_size(VECTOR_SIZE), aligned(1), may_alias));

/* Each vote is compared with those after it, so the first for a class gets its whole count and the
 * others less. That takes the same time for any number of classes. Writes the sole leader of one
 * vector of lanes, or 0. */
TARGET BRDI_INLINE void NAME(pair_lanes)(const CELL *const *rows, size_t count, size_t lane,
                                         CELL *leaders)
{
    typedef NAME(vector) vector;
    vector most = {0};
    vector leading = {0};
    for (size_t first = 0; first < count; first += GROUP) {
        vector codes[GROUP];
        vector same[GROUP];
#pragma GCC unroll 4
        for (size_t at = 0; at < GROUP; at++) {
            codes[at] = *(const vector *)(rows[first + at] + lane);
            same[at] = (vector){0} + 1;
#pragma GCC unroll 4
            for (size_t before = 0; before < at; before++) {
                same[before] -= (vector)(codes[at] == codes[before]);
            }
        }
        for (size_t group = first + GROUP; group < count; group += GROUP) {
#pragma GCC unroll 4
            for (size_t later = 0; later < GROUP; later++) {
                const vector votes = *(const vector *)(rows[group + later] + lane);
#pragma GCC unroll 4
                for (size_t at = 0; at < GROUP; at++) {
                    same[at] -= (vector)(votes == codes[at]);
                }
            }
        }
#pragma GCC unroll 4
        for (size_t at = 0; at < GROUP; at++) {
            const vector given = same[at] & ~(vector)(codes[at] == 0);
            const vector ahead = (vector)(given > most);
            leading = (leading & (vector)(most > given)) | (codes[at] & ahead);
            most = (most & ~ahead) | (given & ahead);
        }
        /* A class not yet counted has only later votes, and none that the leader has. */
        const SIGNED_CELL enough = (SIGNED_CELL)brdi_min_size(count / 2, count - first - GROUP);
        const vector unsettled = ~(vector)(most > enough);
        uint64_t words[VECTOR_SIZE / sizeof(uint64_t)];
        memcpy(words, &unsettled, sizeof words);
        uint64_t any = 0;
#pragma GCC unroll 4
        for (size_t at = 0; at < BRDI_COUNT_OF(words); at++) {
            any |= words[at];
        }
        if (any == 0) {
            break;
        }
    }
    *(vector *)(leaders + lane) = leading;
}

TARGET static void NAME(pair_votes)(const brdi_stencil_query *query, uint16_t *restrict choices)
{
    NAME(tile) tile;
    NAME(load_tile)(&tile, query);
    const CELL *rows[BRDI_MOST_PAIRED];
    const size_t count = NAME(list_votes)(&tile, rows);
    CELL leaders[BRDI_LEAF];
    for (size_t lane = 0; lane < BRDI_LEAF; lane += VECTOR_SIZE / sizeof(CELL)) {
        NAME(pair_lanes)(rows, count, lane, leaders);
    }
    const uint16_t *present = query->codes + query->leaf * BRDI_LEAF;
    BRDI_EACH_OF (lane, BRDI_LEAF) {
        const uint16_t kept = present[lane];
        choices[lane] = leaders[lane] != 0 ? leaders[lane] : kept;
    }
}

#undef CELL
#undef SIGNED_CELL
#undef NAME
