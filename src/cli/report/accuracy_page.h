/* An accuracy assessment as one HTML page, which needs no other file and has no script. */
#ifndef CLI_REPORT_ACCURACY_PAGE_H
#define CLI_REPORT_ACCURACY_PAGE_H

#include "cli/report/accuracy.h"

typedef struct check_mark {
    double x;
    double y;
    bool is_right;
} check_mark;

/* The marks are in the picture's pixels. */
typedef struct map_picture {
    char *png; /* or NULL */
    size_t png_size;
    int width;
    int height;
    check_mark *marks;
    size_t mark_count;
} map_picture;

void accuracy_write_page(const accuracy *figures, const map_picture *picture, const char *method,
                         FILE *page);

#endif
