/* Makes up a landscape for trying the page, and writes it into the current folder: photo.png as
 * seen from the air, classes.png as a classifier might map it, and truth.png. */
#include <png.h>

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

/* The photograph has pixels of one metre. */
enum { WIDTH = 1280, HEIGHT = 1024, CELL = 4, COLUMNS = WIDTH / CELL, ROWS = HEIGHT / CELL };
enum { WATER = 1, FOREST, MEADOW, CROPS, BUILT, CLASS_END };

static const char *const NAMES[CLASS_END] = {"", "Water", "Forest", "Meadow", "Crops", "Built"};
static const uint8_t LEGEND[CLASS_END][3] = {{0, 0, 0},       {52, 131, 219}, {27, 120, 66},
                                             {163, 214, 102}, {242, 198, 84}, {214, 72, 66}};

typedef struct ground {
    int cover;
    uint32_t color;
    double light;
    int mistaken_for; /* by the classifier, all over a field; or 0 */
} ground;

/* A number from 0 to 1 that depends on its arguments alone. */
static double chance(double x, double y, uint32_t purpose)
{
    uint32_t bits = (uint32_t)(int32_t)floor(x) * 0x9e3779b1U + purpose * 0x7feb352dU;
    bits = (bits ^ bits >> 15) * 0x85ebca6bU + (uint32_t)(int32_t)floor(y) * 0xc2b2ae35U;
    bits = (bits ^ bits >> 13) * 0x846ca68bU;
    return (bits ^ bits >> 16) / 0x1p32;
}

/* The same, but changing smoothly over `size` metres. */
static double swell(double x, double y, double size, uint32_t purpose)
{
    x /= size;
    y /= size;
    const double right = x - floor(x);
    const double down = y - floor(y);
    return (chance(x, y, purpose) * (1 - right) + chance(x + 1, y, purpose) * right) * (1 - down) +
           (chance(x, y + 1, purpose) * (1 - right) + chance(x + 1, y + 1, purpose) * right) * down;
}

/* Crowns that are lit from the north-west. */
static ground forest_at(double x, double y)
{
    const double slope = swell(x + 1, y + 1, 5, 1) - swell(x - 1, y - 1, 5, 1);
    return (ground){FOREST, 0x2f5230, 0.7 + 0.5 * swell(x, y, 5, 1) + 0.9 * slope, 0};
}

/* `u` runs along the fields and `v` across them. */
static ground field_at(double u, double v)
{
    static const uint32_t SOILS[] = {0xc2ab72, 0xa88f63, 0xcdbd82, 0x94795a};
    const double strip = v / 90;
    const double field = u / (110 + 60 * chance(0, strip, 2)) + chance(0, strip, 3);
    const bool is_edge = strip - floor(strip) < 0.025 || field - floor(field) < 0.015;
    const double kind = chance(field, strip, 4);
    const double light = (is_edge ? 0.78 : 0.92) + 0.16 * swell(u, v, 35, 5);
    if (kind < 0.45) {
        const bool is_lush = kind < 0.1;
        return (ground){MEADOW, is_lush ? 0x587f42 : 0x7d9b55, light, is_lush ? FOREST : 0};
    }
    const double furrows = 0.05 * sin(1.3 * (chance(field, strip, 6) < 0.5 ? u : v));
    return (ground){CROPS, SOILS[(int)(4 * chance(field, strip, 7))], light + furrows,
                    kind > 0.92 ? BUILT : 0};
}

static ground village_at(double u, double v)
{
    const double across = fmod(u + 2200, 22) - 9 - 4 * chance(u / 22, v / 20, 8);
    const double along = fmod(v + 2000, 20) - 10;
    if (fabs(across) < 7 && fabs(along) < 5) {
        return (ground){BUILT, chance(u / 22, v / 20, 9) < 0.7 ? 0xb5634a : 0x77797f,
                        along < 0 ? 1.1 : 0.8, 0};
    }
    const bool is_shaded = fabs(across - 2) < 7 && fabs(along - 2) < 5;
    return (ground){BUILT, 0x99977f, is_shaded ? 0.5 : 0.85 + 0.3 * swell(u, v, 6, 10), 0};
}

static ground ground_at(double x, double y)
{
    const double u = 0.94 * x + 0.34 * y;
    const double v = 0.94 * y - 0.34 * x;
    const double to_river = fabs(y - 760 + 0.25 * x - 70 * sin(x / 130) - 50 * swell(x, 0, 90, 11));
    const double to_lake = hypot(x - 1080, 1.4 * (y - 830)) - 70 - 70 * swell(x, y, 80, 12);
    const double to_water = fmin(to_river - 15, to_lake);
    if (fabs(v - 180) < 5 || fabs(u - 528) < 4) {
        return (ground){BUILT, 0xb3b0a8, 1, 0};
    }
    if (to_water < 0) {
        return (ground){WATER, 0x33596b, 0.9 + 0.3 * exp(to_water / 6), x < 260 ? FOREST : 0};
    }
    const double woods = 0.8 * swell(x, y, 260, 13) + 0.17 * swell(x, y, 50, 14) +
                         0.03 * swell(x, y, 8, 15) + 0.3 * exp(-to_water / 14);
    if (hypot(floor(u / 22) * 22 - 528, 1.3 * (floor(v / 20) * 20 - 180)) < 125) {
        return village_at(u, v);
    }
    return woods > 0.62 ? forest_at(x, y) : field_at(u, v);
}

static void check(bool succeeded, const char *name)
{
    if (!succeeded) {
        perror(name);
        exit(EXIT_FAILURE);
    }
}

/* The file beside it says where it lies, and names the classes. */
static void write_picture(const char *name, const uint8_t *pixels, bool has_classes)
{
    const uint32_t size = has_classes ? CELL : 1;
    png_image picture = {.version = PNG_IMAGE_VERSION,
                         .width = WIDTH / size,
                         .height = HEIGHT / size,
                         .format = has_classes ? PNG_FORMAT_RGB_COLORMAP : PNG_FORMAT_RGB,
                         .flags = PNG_IMAGE_FLAG_FAST,
                         .colormap_entries = has_classes ? CLASS_END : 0};
    check(png_image_write_to_file(&picture, name, 0, pixels, 0, LEGEND), name);
    char side_name[32];
    (void)snprintf(side_name, sizeof side_name, "%s.aux.xml", name);
    FILE *side = fopen(side_name, "w");
    check(side != NULL, side_name);
    (void)fprintf(side,
                  "<PAMDataset><SRS>EPSG:32631</SRS>"
                  "<GeoTransform>500000, %u, 0, 5300000, 0, -%u</GeoTransform>"
                  "<PAMRasterBand band=\"1\"><CategoryNames>",
                  size, size);
    for (int cover = 0; has_classes && cover < CLASS_END; cover++) {
        (void)fprintf(side, "<Category>%s</Category>", NAMES[cover]);
    }
    (void)fputs("</CategoryNames></PAMRasterBand></PAMDataset>\n", side);
    check(fclose(side) == 0, side_name);
}

int main(void)
{
    static uint8_t photo[HEIGHT][WIDTH][3];
    static uint8_t truth[ROWS][COLUMNS];
    static uint8_t classes[ROWS][COLUMNS];
    for (int y = 0; y < HEIGHT; y++) {
        for (int x = 0; x < WIDTH; x++) {
            const ground here = ground_at(x + 0.5, y + 0.5);
            for (int channel = 0; channel < 3; channel++) {
                const double level = (here.color >> (16 - 8 * channel) & 0xff) * here.light;
                photo[y][x][channel] = (uint8_t)fmax(0, fmin(level, 255));
            }
            if (x % CELL == CELL / 2 && y % CELL == CELL / 2) {
                const int usual = here.mistaken_for != 0 ? here.mistaken_for : here.cover;
                const int stray = WATER + (int)(BUILT * chance(x, y, 16));
                truth[y / CELL][x / CELL] = (uint8_t)here.cover;
                classes[y / CELL][x / CELL] = (uint8_t)(chance(x, y, 17) < 0.12 ? stray : usual);
            }
        }
    }
    write_picture("photo.png", &photo[0][0][0], false);
    write_picture("classes.png", &classes[0][0], true);
    write_picture("truth.png", &truth[0][0], true);
    return EXIT_SUCCESS;
}
