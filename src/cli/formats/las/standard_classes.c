#include "cli/formats/las/standard_classes.h"

bool las_describe_classes(class_legend *key, bool legacy, cli_error *err)
{
    /* Brown ground, greens that darken with height, red buildings and blue water. */
    const struct {
        const char *name;
        uint32_t color;
    } standard[] = {{"never classified", 0x5c6470},
                    {"unclassified", 0x9a9a9a},
                    {"ground", 0xa8743a},
                    {"low vegetation", 0xb5e07a},
                    {"medium vegetation", 0x56b44a},
                    {"high vegetation", 0x16692d},
                    {"building", 0xe0392f},
                    {"low noise", 0xf03ce6},
                    {legacy ? "model key point" : NULL, 0xffb3c1},
                    {"water", 0x2a6fe0},
                    {"rail", 0x6a2c91},
                    {"road surface", 0x303030},
                    {legacy ? "overlap" : NULL, 0xf2dfb0},
                    {"wire guard", 0xc2b000},
                    {"wire conductor", 0xffe11a},
                    {"transmission tower", 0xff8c1a},
                    {"wire connector", 0x2ee6e0},
                    {"bridge deck", 0x9f9cf5},
                    {"high noise", 0x8f1152},
                    {"overhead structure", 0x00707a},
                    {"ignored ground", 0x6b4a25},
                    {"snow", 0xbfe6ff},
                    {"temporal exclusion", 0xc78fb0}};
    bool done = true;
    for (size_t value = 0; done && value <= UINT8_MAX; value++) {
        const bool named = value < sizeof standard / sizeof *standard;
        done = class_legend_set(key, (int32_t)value, named ? standard[value].name : NULL,
                                named ? standard[value].color : palette_color(value), err);
    }
    return done;
}
