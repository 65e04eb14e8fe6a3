#include "cli/plot/text.h"

#include "cli/util/wording.h"

#include <cairo-ft.h>
#include <fontconfig/fontconfig.h>
#include <math.h>
#include <stdlib.h>

enum { REPLACEMENT_CHARACTER = 0xfffd };

/* About right for DejaVu Sans, Noto Sans and Arial. */
static const double capital_height_in_ems = 0.75;

/* Cairo gives up the whole picture at a surrogate or a noncharacter. */
static bool is_drawable(FcChar32 character)
{
    const bool control = character < 0x20 || (character >= 0x7f && character < 0xa0);
    const bool surrogate = character >= 0xd800 && character < 0xe000;
    const bool noncharacter =
        (character >= 0xfdd0 && character < 0xfdf0) || (character & 0xfffe) == 0xfffe;
    return !control && !surrogate && !noncharacter && character <= 0x10ffff;
}

/* Copies what fits of `text` as valid UTF-8, and adds its characters beyond ASCII to `needed`. */
static phrase make_drawable(const char *text, FcCharSet *needed)
{
    phrase clean = {{0}};
    size_t length = 0;
    while (*text != '\0' && length + FC_UTF8_MAX_LEN < sizeof clean.text) {
        FcChar32 character = 0;
        const int bytes =
            FcUtf8ToUcs4((const FcChar8 *)text, &character, (int)strnlen(text, FC_UTF8_MAX_LEN));
        if (bytes <= 0 || !is_drawable(character)) {
            character = REPLACEMENT_CHARACTER;
        } else if (character > 0x7f && needed != NULL) {
            (void)FcCharSetAddChar(needed, character);
        }
        text += bytes > 0 ? bytes : 1;
        length += (size_t)FcUcs4ToUtf8(character, (FcChar8 *)clean.text + length);
    }
    return clean;
}

/* Fontconfig keeps offsets in place of pointers, so leak checkers take all it holds for lost. */
static void free_font_caches(void)
{
    cairo_debug_reset_static_data();
    FcFini();
}

/* Fontconfig ranks having the characters above being of the family. */
static cairo_font_face_t *find_font(const FcCharSet *needed, bool bold)
{
    static bool freed_at_exit = false;
    freed_at_exit = freed_at_exit || atexit(free_font_caches) == 0;
    FcPattern *wanted = FcPatternBuild(NULL, FC_FAMILY, FcTypeString, "sans-serif", FC_WEIGHT,
                                       FcTypeInteger, bold ? FC_WEIGHT_BOLD : FC_WEIGHT_REGULAR,
                                       FC_CHARSET, FcTypeCharSet, needed, NULL);
    if (wanted == NULL) {
        return NULL;
    }
    cairo_font_face_t *face = cairo_ft_font_face_create_for_pattern(wanted);
    FcPatternDestroy(wanted);
    return face;
}

/* Sets the font for `text`, and returns the text as it will be drawn. Without the memory to look
 * for a font, Cairo's default serves. */
static phrase choose_font(cairo_t *picture, const char *text, const text_style *style)
{
    FcCharSet *needed = FcCharSetCreate();
    const phrase clean = make_drawable(text, needed);
    if (needed != NULL) {
        cairo_font_face_t *face = find_font(needed, style->bold);
        cairo_set_font_face(picture, face);
        cairo_font_face_destroy(face);
        FcCharSetDestroy(needed);
    }
    /* Unhinted, so that a text is as wide in SVG as in PNG; grey, since a file has no screen. */
    cairo_font_options_t *rendering = cairo_font_options_create();
    cairo_font_options_set_hint_metrics(rendering, CAIRO_HINT_METRICS_OFF);
    cairo_font_options_set_hint_style(rendering, CAIRO_HINT_STYLE_NONE);
    cairo_font_options_set_antialias(rendering, CAIRO_ANTIALIAS_GRAY);
    cairo_set_font_options(picture, rendering);
    cairo_font_options_destroy(rendering);
    cairo_set_font_size(picture, style->height / capital_height_in_ems);
    return clean;
}

double text_width(const char *text, const text_style *style)
{
    cairo_surface_t *surface = cairo_image_surface_create(CAIRO_FORMAT_RGB24, 0, 0);
    cairo_t *scratch = cairo_create(surface);
    cairo_text_extents_t extents;
    cairo_text_extents(scratch, choose_font(scratch, text, style).text, &extents);
    cairo_destroy(scratch);
    cairo_surface_destroy(surface);
    return extents.x_advance;
}

void text_draw(cairo_t *picture, position origin, const char *text, const text_style *style)
{
    cairo_save(picture);
    cairo_translate(picture, round(origin.x), round(origin.y));
    cairo_rotate(picture, style->upwards ? -M_PI_2 : 0);
    draw_with(picture, style->ink);
    /* As outlines, because Cairo 1.16 puts each glyph of an image at a whole pixel. */
    cairo_move_to(picture, 0, 0);
    cairo_text_path(picture, choose_font(picture, text, style).text);
    cairo_fill(picture);
    cairo_restore(picture);
}
