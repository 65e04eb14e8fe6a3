#include "cli/formats/rows.h"

#include "cli/formats/format.h"

/* How many rows that are not points come before a row, or before a point, both counted from 0. */
static size_t non_points_before(const dataset *data, size_t index, bool is_point)
{
    size_t low = 0;
    size_t high = data->row_count - data->n;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        const size_t row = data->source->non_points[middle].row;
        if (is_point ? row - middle <= index : row < index) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

size_t dataset_row(const dataset *data, size_t point)
{
    return point + non_points_before(data, point, true) + 1;
}

size_t dataset_line(const dataset *data, size_t point)
{
    const size_t *lines = data->source->lines;
    return lines != NULL ? lines[dataset_row(data, point) - 1] : 0;
}

bool dataset_point_in_row(const dataset *data, size_t row, size_t *point)
{
    if (row == 0 || row > data->row_count) {
        return false;
    }
    const size_t earlier = non_points_before(data, row - 1, false);
    if (earlier < data->row_count - data->n && data->source->non_points[earlier].row == row - 1) {
        return false;
    }
    *point = row - 1 - earlier;
    return true;
}
