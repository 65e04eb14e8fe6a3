#include "cli/plot/palette.h"

#include <math.h>

/* The first eight are Okabe and Ito's, which readers with any common colour blindness can tell
 * apart. None is a grey, since greys mean "other", "unlabelled" and "unchanged". */
static const color ranked[CLASS_COLORS] = {0x0072b2, 0xe69f00, 0x009e73, 0xcc79a7, 0x000000,
                                           0xf0e442, 0x56b4e9, 0xd55e00, 0x882255, 0x8be07a,
                                           0x332288, 0x8c5a1e, 0xa64dee, 0x8f9a1f, 0xff2a55,
                                           0x2ee6e0, 0x0a5228, 0xffc0cb, 0xbdaaf7, 0xdcc590};

/* The hues that LiDAR viewers share: brown ground, greens that darken with height, red buildings
 * and blue water. Classes 8 and 12 mean different things in different versions of LAS. */
static const struct {
    const char *meaning;
    color ink;
} las_classes[] = {{"never classified", 0x5c6470},
                   {"unclassified", 0x9a9a9a},
                   {"ground", 0xa8743a},
                   {"low vegetation", 0xb5e07a},
                   {"medium vegetation", 0x56b44a},
                   {"high vegetation", 0x16692d},
                   {"building", 0xe0392f},
                   {"low noise", 0xf03ce6},
                   {NULL, 0xffb3c1},
                   {"water", 0x2a6fe0},
                   {"rail", 0x6a2c91},
                   {"road surface", 0x303030},
                   {NULL, 0xf2dfb0},
                   {"wire guard", 0xc2b000},
                   {"wire conductor", 0xffe11a},
                   {"transmission tower", 0xff8c1a},
                   {"wire connector", 0x2ee6e0},
                   {"bridge deck", 0x9f9cf5},
                   {"high noise", 0x8f1152}};

static bool is_standard(int32_t value)
{
    return value >= 0 && (size_t)value < sizeof las_classes / sizeof *las_classes;
}

color palette_color(size_t rank)
{
    return ranked[rank];
}

/* A producer's own classes are numbered in runs, so each turns the hue by the golden angle from the
 * one before, and they are light and dark in turn. */
static color own_class_color(int32_t value)
{
    const double hue = value * M_PI * (3 - sqrt(5));
    const double middle = value % 2 == 0 ? 165 : 95;
    const double swing = 90;
    color ink = 0;
    for (int channel = 0; channel < 3; channel++) {
        ink = ink << 8 | (color)lround(middle + swing * cos(hue - channel * 2 * M_PI / 3));
    }
    return ink;
}

color las_class_color(int32_t value)
{
    return is_standard(value) ? las_classes[value].ink : own_class_color(value);
}

const char *las_class_meaning(int32_t value)
{
    return is_standard(value) ? las_classes[value].meaning : NULL;
}
