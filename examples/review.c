/* Makes a crop map with scattered errors and two wrong patches. The default denoiser removes the
 * first kind, 40 field visits mend the second, and an audit estimates what is left. */
#include <brdenoise.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { SIDE = 100, PIXELS = SIDE * SIDE, CROPS = 4, VISITS = 40, AUDIT = 100 };

static double coords[2 * PIXELS];
static int32_t truth[PIXELS];
static int32_t labels[PIXELS];

static void check(brd_status status)
{
    if (status != BRD_OK) {
        (void)fprintf(stderr, "review: %s\n", brd_last_error());
        exit(EXIT_FAILURE);
    }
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
        if (pixel * pixel % 1009 < 150) { /* 15% of the pixels, in no pattern */
            labels[pixel] = (labels[pixel] + 1 + (int32_t)(pixel % 3)) % CROPS;
        }
    }
}

/* Stands in for a visit to the field. */
static brd_status visit(void *user, size_t pixel, int32_t *crop)
{
    (void)user;
    *crop = truth[pixel];
    return BRD_OK;
}

static void print_errors(const char *stage)
{
    size_t wrong = 0;
    for (size_t pixel = 0; pixel < PIXELS; pixel++) {
        wrong += labels[pixel] != truth[pixel];
    }
    printf("%-17s %4.1f%% of labels wrong\n", stage, 100.0 * (double)wrong / PIXELS);
}

int main(void)
{
    brd_cloud *cloud = NULL;
    brd_denoiser *denoiser = NULL;
    brd_reviewer *reviewer = NULL;
    classify();
    print_errors("as classified:");

    check(brd_cloud_create(NULL, coords, PIXELS, 2, &cloud));
    check(brd_denoiser_create(NULL, cloud, labels, PIXELS, &denoiser));
    check(brd_denoiser_run(denoiser));
    check(brd_denoiser_labels(denoiser, labels, PIXELS));
    print_errors("after denoising:");

    check(brd_reviewer_create(NULL, denoiser, VISITS, &reviewer));
    check(brd_reviewer_run(reviewer, visit, NULL));
    check(brd_reviewer_labels(reviewer, labels, PIXELS));
    print_errors("after 40 visits:");

    double estimate = 0;
    double at_most = 0;
    check(brd_reviewer_set_audit_size(reviewer, AUDIT));
    check(brd_reviewer_run(reviewer, visit, NULL));
    check(brd_reviewer_audit_after(reviewer, &estimate, NULL, &at_most));
    printf("An audit of %d more visits estimates %.1f%%, and at most %.1f%%.\n", AUDIT,
           100 * estimate, 100 * at_most);

    brd_reviewer_free(reviewer);
    brd_denoiser_free(denoiser);
    brd_cloud_free(cloud);
    return EXIT_SUCCESS;
}
