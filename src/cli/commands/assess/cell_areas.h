/* The areas of a grid's cells on the ground. */
#ifndef CLI_COMMANDS_ASSESS_CELL_AREAS_H
#define CLI_COMMANDS_ASSESS_CELL_AREAS_H

#include "cli/formats/contents.h"

/* Zeroed, every cell has area 1, in a unit that is not known. */
typedef struct cell_areas {
    grid_shape grid;
    double square_metres; /* in an area of 1; 0 if that is not known */
    double *lattice;      /* the areas at evenly spread cells; NULL if each is 1 */
} cell_areas;

/* A grid in degrees, or in a projection that distorts areas as Mercator's does, gets the areas on
 * the WGS 84 ellipsoid. Any other keeps those of its projection, as a GIS would give them. */
bool cell_areas_create(const grid_shape *grid, const char *crs, bool in_degrees, cell_areas *out,
                       cli_error *err);
void cell_areas_free(cell_areas *areas);

/* Writes the areas of `count` cells of one line, from the cell `first` on, which is its line
 * times the width plus its column. The areas must have a lattice. */
void cell_areas_along(const cell_areas *areas, uint64_t first, size_t count, double *out);

#endif
