/* The picture of the map in an accuracy report, drawn from an even selection of its points. */
#ifndef CLI_COMMANDS_ASSESS_OVERVIEW_H
#define CLI_COMMANDS_ASSESS_OVERVIEW_H

#include "cli/commands/map/map.h"
#include "cli/report/accuracy_page.h"

/* Zeroed, it takes nothing. */
typedef struct audit_overview {
    dataset kept; /* two coordinates and a label for each point */
    size_t capacity;
    uint64_t step; /* between the rows that are kept; on a grid, between lines and columns */
} audit_overview;

bool overview_create(const whole_map *map, audit_overview *out, cli_error *err);
void overview_free(audit_overview *overview);

/* Takes `count` labels from the window's `point` on. `number` is its row, or on a grid its cell,
 * and the rest follow it on that line. */
void overview_add(audit_overview *overview, const map_window *window, size_t point, uint64_t number,
                  const int32_t *labels, size_t count);

/* Draws the map, and moves the picture's marks from the map's coordinates to its pixels. Its
 * bytes are to free(). */
bool overview_draw(const audit_overview *overview, const class_list *classes, bool in_degrees,
                   map_picture *picture, cli_error *err);

#endif
