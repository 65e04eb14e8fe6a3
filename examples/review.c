/* Mends a crop map with two wrongly classified patches from 40 field visits, and audits it. */
#include <brdenoise.h>

#include <math.h>
#include <stdio.h>

enum { SIDE = 100, PIXELS = SIDE * SIDE, VISITS = 40, AUDIT = 100 };

static double coords[2 * PIXELS];
static int32_t truth[PIXELS];
static int32_t labels[PIXELS];

/* Stands in for a visit to the field. */
static brd_status visit(void *user, size_t pixel, int32_t *crop)
{
    (void)user;
    *crop = truth[pixel];
    return BRD_OK;
}

static void classify(void)
{
    for (size_t pixel = 0; pixel < PIXELS; pixel++) {
        const size_t row = pixel / SIDE;
        const double x = coords[2 * pixel] = (double)(pixel % SIDE);
        const double y = coords[2 * pixel + 1] = (double)row;
        truth[pixel] = (x > 40) + 2 * (y > 30 + x / 3);
        labels[pixel] = hypot(x - 20, y - 70) < 14   ? 1
                        : hypot(x - 70, y - 20) < 12 ? 2
                                                     : truth[pixel];
    }
}

int main(void)
{
    classify();
    brd_cloud *cloud = NULL;
    brd_denoiser *denoiser = NULL;
    brd_reviewer *reviewer = NULL;
    double before = 0;
    double after = 0;
    double at_most = 0;
    const bool done = brd_cloud_create(NULL, coords, PIXELS, 2, &cloud) == BRD_OK &&
                      brd_denoiser_create(NULL, cloud, labels, PIXELS, &denoiser) == BRD_OK &&
                      brd_reviewer_create(NULL, denoiser, VISITS, &reviewer) == BRD_OK &&
                      brd_reviewer_set_audit_size(reviewer, AUDIT) == BRD_OK &&
                      brd_reviewer_run(reviewer, visit, NULL) == BRD_OK &&
                      brd_reviewer_labels(reviewer, labels, PIXELS) == BRD_OK &&
                      brd_reviewer_audit_before(reviewer, &before, NULL, NULL) == BRD_OK &&
                      brd_reviewer_audit_after(reviewer, &after, NULL, &at_most) == BRD_OK;
    if (done) {
        printf("about %.0f%% of the map was wrong; after %d visits about %.0f%% is, and at most "
               "%.1f%%\n",
               100 * before, VISITS, 100 * after, 100 * at_most);
    } else {
        (void)fprintf(stderr, "%s\n", brd_last_error());
    }
    brd_reviewer_free(reviewer);
    brd_denoiser_free(denoiser);
    brd_cloud_free(cloud);
    return done ? 0 : 1;
}
