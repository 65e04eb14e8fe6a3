/* The places of each kind of map. */
#ifndef CLI_ANSWERS_PLACES_H
#define CLI_ANSWERS_PLACES_H

#include "cli/formats/dataset.h"
#include "cli/formats/questions.h"

/* The dataset outlives the places. Close them after a failure too. */
bool places_of_dataset(const dataset *data, map_places *out, cli_error *err);

void places_close(map_places *places);

#endif
