/* The other programs that write the tests' files and read the results: LASzip and GDAL's tools. */
#ifndef TESTS_PEERS_H
#define TESTS_PEERS_H

#include "support/check.h"

/* Each skips the test if that program is missing, or fails it if BRD_TEST_NO_SKIP is set. */
void require_laszip(void);
void require_gdal(void);

/* LASzip alone reads a LAS or LAZ file and writes it again: as LAZ in chunks of so many points, or
 * for 0 as LAS. It drops any extended records. UINT32_MAX marks the chunks as varying in size. */
void laszip_convert(const char *from, const char *to, uint32_t chunk_size);

/* The same in compatibility mode, which packs LAS 1.4 as an older format, and unpacks it again. */
void laszip_convert_compatibly(const char *from, const char *to, uint32_t chunk_size);

#endif
