/* The names that the LAS standard gives its classes, and the hues that LiDAR viewers share. */
#ifndef CLI_FORMATS_LAS_STANDARD_CLASSES_H
#define CLI_FORMATS_LAS_STANDARD_CLASSES_H

#include "cli/formats/class_legend.h"

/* Every class gets a colour that depends on nothing but its number, so that tiles agree. Classes 8
 * and 12 have a meaning only in the `legacy` point formats, 0 to 5. */
bool las_describe_classes(class_legend *key, bool legacy, cli_error *err);

#endif
