/* The places of each kind of map. */
#ifndef CLI_ANSWERS_PLACES_H
#define CLI_ANSWERS_PLACES_H

#include "cli/formats/dataset.h"
#include "cli/formats/questions.h"

/* The dataset outlives the places. Close them after a failure too. */
bool places_of_dataset(const dataset *data, map_places *out, cli_error *err);

void places_close(map_places *places);

/* The row of the cell that holds a point; NO_ROW outside the grid. */
uint64_t grid_cell_holding(const grid_shape *grid, const double *xy);

void grid_cell_centre(const grid_shape *grid, uint64_t row, double *xy);

#endif
