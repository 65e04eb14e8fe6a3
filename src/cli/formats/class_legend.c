#include "cli/formats/class_legend.h"

#include <math.h>
#include <stdlib.h>

#include "cli/util/array.h"
#include "cli/util/string_view.h"

static int compare_with_entry(const void *value, const void *entry)
{
    const int32_t a = *(const int32_t *)value;
    const int32_t b = ((const class_meaning *)entry)->value;
    return (a > b) - (a < b);
}

static class_meaning *find_entry(const class_legend *key, int32_t value)
{
    return key->count == 0 ? NULL
                           : bsearch(&value, key->entries, key->count, sizeof *key->entries,
                                     compare_with_entry);
}

bool class_legend_set(class_legend *key, int32_t value, const char *name, uint32_t color,
                      cli_error *err)
{
    class_meaning *entry = find_entry(key, value);
    if (entry == NULL) {
        if (!array_make_room(&key->entries, key->count, &key->capacity, sizeof *entry)) {
            return FAIL_MEMORY(err);
        }
        entry = &key->entries[key->count++];
        for (; entry > key->entries && entry[-1].value > value; entry--) {
            *entry = entry[-1];
        }
        *entry = (class_meaning){value, NO_COLOR, NULL};
    }
    entry->color = color != NO_COLOR ? color : entry->color;
    const string_view text = sv_trim(sv_of(name != NULL ? name : ""));
    if (sv_is_empty(text)) {
        return true;
    }
    free(entry->name);
    entry->name = sv_copy(text);
    return entry->name != NULL || FAIL_MEMORY(err);
}

class_meaning class_legend_get(const class_legend *key, int32_t value)
{
    const class_meaning *entry = find_entry(key, value);
    return entry != NULL ? *entry : (class_meaning){value, NO_COLOR, NULL};
}

void class_legend_clear(class_legend *key)
{
    for (size_t i = 0; i < key->count; i++) {
        free(key->entries[i].name);
    }
    free(key->entries);
    *key = (class_legend){0};
}

uint32_t palette_color(size_t index)
{
    /* The first eight are Okabe and Ito's, which readers with any common colour blindness can tell
     * apart. None is a grey, since greys mean "other", "unlabelled" and "unchanged". */
    static const uint32_t CHOSEN[PALETTE_SIZE] = {0x0072b2, 0xe69f00, 0x009e73, 0xcc79a7, 0x000000,
                                                  0xf0e442, 0x56b4e9, 0xd55e00, 0x882255, 0x8be07a,
                                                  0x332288, 0x8c5a1e, 0xa64dee, 0x8f9a1f, 0xff2a55,
                                                  0x2ee6e0, 0x0a5228, 0xffc0cb, 0xbdaaf7, 0xdcc590};
    if (index < PALETTE_SIZE) {
        return CHOSEN[index];
    }
    /* Each further one turns the hue by the golden angle, and they are light and dark in turn. */
    const double hue = (double)index * M_PI * (3 - sqrt(5));
    const double middle = index % 2 == 0 ? 165 : 95;
    const double swing = 90;
    uint32_t color = 0;
    for (int channel = 0; channel < 3; channel++) {
        color = color << 8 | (uint32_t)lround(middle + swing * cos(hue - channel * 2 * M_PI / 3));
    }
    return color;
}
