/* Keeps OpenBLAS on one thread in the programs, and from hanging when memory is capped. */
#ifndef CLI_OPENBLAS_H
#define CLI_OPENBLAS_H

#include "cli/util/error.h"

/* Call this before the library does linear algebra. It fails if OpenBLAS's work space does not fit
 * in the address space. */
bool prepare_openblas(cli_error *err);

#endif
