/* The library's version, as it was built. */
#include "brdenoise/common.h"

const char *brd_version(void)
{
    return BRD_VERSION_STRING;
}

uint32_t brd_version_number(void)
{
    return BRD_VERSION_NUMBER;
}
