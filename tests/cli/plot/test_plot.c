/* --plot, checked by decoding the picture and finding where each colour lies. */
#include "support/las_file.h"

#include "cli/formats/las/standard_classes.h"
#include "cli/plot/legend.h"
#include "cli/plot/text.h"
#include "support/shell.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { BLUE = 0x0072b2, ORANGE = 0xe69f00, INK = 0x222222, FRAME = 0xa0a0a0, OTHER = 0x777777 };

/* A part of the picture; the right and bottom edges lie outside it. */
typedef struct area {
    int left;
    int top;
    int right;
    int bottom;
} area;

typedef struct bitmap {
    cairo_surface_t *surface;
    const unsigned char *bytes;
    int width;
    int height;
    int stride;
} bitmap;

static bitmap bitmap_of(cairo_surface_t *surface)
{
    assert_int_equal(cairo_surface_status(surface), CAIRO_STATUS_SUCCESS);
    cairo_surface_flush(surface);
    return (bitmap){surface, cairo_image_surface_get_data(surface),
                    cairo_image_surface_get_width(surface), cairo_image_surface_get_height(surface),
                    cairo_image_surface_get_stride(surface)};
}

static void bitmap_free(const bitmap *picture)
{
    cairo_surface_destroy(picture->surface);
}

static bitmap plot_of(const char *command)
{
    const transcript run = shell("%s --plot p.png", command);
    if (run.status != 0) {
        fail_msg("%s failed:\n%s", command, run.err);
    }
    return bitmap_of(cairo_image_surface_create_from_png("p.png"));
}

static color pixel(const bitmap *picture, int x, int y)
{
    const uint32_t *row = (const void *)(picture->bytes + (ptrdiff_t)y * picture->stride);
    return row[x] & 0xffffffU;
}

static int frame_length(const bitmap *picture, int x, int y, int right, int down)
{
    int length = 0;
    while (x + length * right < picture->width && y + length * down < picture->height &&
           pixel(picture, x + length * right, y + length * down) == FRAME) {
        length++;
    }
    return length;
}

/* The inside of a panel, found by the top left corner of its frame. */
static area find_panel(const bitmap *picture, int index)
{
    for (int y = 0; y < picture->height; y++) {
        for (int x = 0; x < picture->width; x++) {
            const int width = frame_length(picture, x, y, 1, 0);
            const int height = width > 100 ? frame_length(picture, x, y, 0, 1) : 0;
            if (height > 100 && index-- == 0) {
                return (area){x + 1, y + 1, x + width - 1, y + height - 1};
            }
        }
    }
    fail_msg("the picture has too few panels");
    return (area){0};
}

typedef struct patch {
    int pixels;
    position centre; /* as shares of the area's width and height, from its top left */
} patch;

static patch find_color(const bitmap *picture, area within, color ink)
{
    patch found = {0};
    for (int y = within.top; y < within.bottom; y++) {
        for (int x = within.left; x < within.right; x++) {
            if (pixel(picture, x, y) == ink) {
                found.pixels++;
                found.centre.x += (x + 0.5 - within.left) / (within.right - within.left);
                found.centre.y += (y + 0.5 - within.top) / (within.bottom - within.top);
            }
        }
    }
    found.centre = (position){found.centre.x / found.pixels, found.centre.y / found.pixels};
    return found;
}

static void assert_color_at(const bitmap *picture, int index, color ink, double x, double y)
{
    const patch found = find_color(picture, find_panel(picture, index), ink);
    assert_near(found.centre.x, x, 0.04);
    assert_near(found.centre.y, y, 0.04);
}

static int count_color(const bitmap *picture, int index, color ink)
{
    return find_color(picture, find_panel(picture, index), ink).pixels;
}

static area below_panel(const bitmap *picture, int index)
{
    return (area){0, find_panel(picture, index).bottom, picture->width, picture->height};
}

TEST(the_panels_show_before_after_and_the_changes)
{
    shell_write("in.csv", "x,y,label\n0,0,A\n1,0,A\n0,1,A\n1,1,B\n");
    bitmap picture = plot_of("brdenoise denoise in.csv --radius 2 --label label --truth label");
    assert_color_at(&picture, 0, ORANGE, 1, 0);
    assert_color_at(&picture, 0, BLUE, 1.0 / 3, 2.0 / 3);
    assert_color_at(&picture, 1, BLUE, 0.5, 0.5);
    assert_int_equal(count_color(&picture, 1, ORANGE), 0);
    assert_color_at(&picture, 2, BLUE, 1, 0);
    assert_true(find_color(&picture, below_panel(&picture, 2), ORANGE).pixels > 100);
    bitmap_free(&picture);
}

TEST(the_highest_point_is_on_top)
{
    shell_write("in.csv", "x,y,z,label\n0,0,1,A\n0,0,2,B\n1,1,2,A\n1,1,1,B\n");
    bitmap picture = plot_of("brdenoise denoise in.csv --radius 0");
    assert_color_at(&picture, 0, ORANGE, 0, 1);
    assert_color_at(&picture, 0, BLUE, 1, 0);
    bitmap_free(&picture);
}

TEST(wide_data_is_stacked_and_keeps_its_shape)
{
    shell_write("in.csv", "x,y,label\n0,0,A\n4,1,B\n");
    bitmap picture = plot_of("brdenoise denoise in.csv --radius 0");
    const area first = find_panel(&picture, 0);
    assert_near((double)(first.right - first.left) / (first.bottom - first.top), 4, 0.1);
    assert_true(find_panel(&picture, 1).top > first.bottom);
    bitmap_free(&picture);
}

TEST(the_date_line_does_not_split_the_map)
{
    shell_write("in.csv", "x,y,label\n179,-1,A\n-179,1,B\n");
    bitmap picture = plot_of("brdenoise denoise in.csv --lonlat --radius 0");
    assert_color_at(&picture, 0, BLUE, 0, 1);
    assert_color_at(&picture, 0, ORANGE, 1, 0);
    bitmap_free(&picture);
}

TEST(any_extent_can_be_drawn)
{
    static const char *const tables[] = {
        "x,y,label\n3,4,A\n",
        "x,label\n0,A\n5,A\n6,\n",
        "x,y,label\n-1e150,0,A\n1e150,1e-300,A\n",
        "x,y,label\n1e150,5e-324,A\n1e150,0,A\n",
        "x,y,label\n6000000.001,1,A\n6000000.002,1.0000000000000002,A\n",
    };
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        shell_write("in.csv", tables[i]);
        bitmap picture = plot_of("brdenoise denoise in.csv --radius 0");
        assert_true(count_color(&picture, 1, BLUE) > 20);
        bitmap_free(&picture);
    }
}

TEST(twenty_classes_have_a_colour_each_and_rarer_ones_share_a_grey)
{
    /* 24 classes along a diagonal, of which the first four have one point and the rest two. */
    bitmap picture = plot_of("awk 'BEGIN { print \"x,y,label\"; for (i = 4; i < 48; i++) { "
                             "c = i < 8 ? i - 4 : int(i / 2); "
                             "print c \",\" c \",a-class-with-a-long-name-\" c + 10 } }' | "
                             "brdenoise denoise - --radius 0");
    assert_color_at(&picture, 0, OTHER, 1.5 / 23, 21.5 / 23);
    const area first = find_panel(&picture, 0);
    color seen[20];
    for (size_t rank = 0; rank < COUNT_OF(seen); rank++) {
        /* The points take up 1 / 1.05 of each side. */
        const double share = 0.5 + ((double)(rank + 4) / 23 - 0.5) / 1.05;
        seen[rank] = pixel(&picture, first.left + (int)(share * (first.right - first.left)),
                           first.bottom - 1 - (int)(share * (first.bottom - first.top)));
        assert_true(seen[rank] != OTHER && seen[rank] != COLOR_PAPER);
        for (size_t earlier = 0; earlier < rank; earlier++) {
            assert_int_not_equal(seen[earlier], seen[rank]);
        }
    }
    assert_int_equal(seen[0], BLUE);
    bitmap_free(&picture);
}

/* White pixels in the middle half of the first panel, for 30 by 30 points placed by two formulas.
 */
static int gaps_among(const char *x, const char *y, const char *kept)
{
    char command[400];
    (void)snprintf(command, sizeof command,
                   "awk 'BEGIN { print \"x,y,label\"; for (i = 0; i < 30; i++) for (j = 0; j < 30; "
                   "j++) if (%s) printf \"%%.2f,%%.2f,%%d\\n\", %s, %s, i * j %% 3 }' | "
                   "brdenoise denoise - --radius 0",
                   kept, x, y);
    bitmap picture = plot_of(command);
    const area first = find_panel(&picture, 0);
    const int across = (first.right - first.left) / 4;
    const int down = (first.bottom - first.top) / 4;
    const area middle = {first.left + across, first.top + down, first.right - across,
                         first.bottom - down};
    const int gaps = find_color(&picture, middle, COLOR_PAPER).pixels;
    bitmap_free(&picture);
    return gaps;
}

TEST(a_grid_is_drawn_without_gaps_but_with_its_holes)
{
    assert_int_equal(gaps_among("i / 3", "j * 0.6", "1"), 0);
    assert_int_equal(gaps_among("i + j % 2 / 2", "j * 0.866", "1"), 0);
    assert_int_equal(gaps_among("0.96 * i - 0.28 * j", "0.28 * i + 0.96 * j", "1"), 0);
    /* A cell is 480 / 31.45 pixels wide, and its neighbours reach 7.5% into it from each side. */
    assert_in_range(gaps_among("i", "j", "i != 15 || j != 15"), 11 * 11, 14 * 14);
    assert_true(gaps_among("i + rand()", "j + rand()", "1") > 20000);
}

/* Three points of one class, and one each of two others, from the top left to the bottom right. */
static bitmap plot_of_tile(const int classes[3])
{
    las_file tile = las_file_make(4, 6, 5);
    for (size_t i = 0; i < 5; i++) {
        las_file_record(&tile, i)[tile.class_byte] = (unsigned char)classes[i < 3 ? 0 : i - 2];
    }
    FILE *stream = fopen("in.las", "wb");
    assert_non_null(stream);
    assert_int_equal(fwrite(tile.bytes.data, tile.bytes.size, 1, stream), 1);
    assert_int_equal(fclose(stream), 0);
    free(tile.bytes.data);
    return plot_of("brdenoise denoise in.las --radius 0 -o out.las");
}

TEST(las_classes_keep_their_customary_colours_in_every_tile)
{
    enum { BROWN = 0xa8743a, GREEN = 0x16692d, RED = 0xe0392f };
    bitmap picture = plot_of_tile((int[]){2, 6, 5});
    assert_color_at(&picture, 0, BROWN, 0.25, 0.25);
    assert_color_at(&picture, 0, RED, 0.75, 0.75);
    assert_color_at(&picture, 0, GREEN, 1, 1);
    bitmap_free(&picture);
    picture = plot_of_tile((int[]){6, 1, 2});
    assert_color_at(&picture, 0, RED, 0.25, 0.25);
    assert_color_at(&picture, 0, BROWN, 1, 1);
    bitmap_free(&picture);
    class_legend standard = {0};
    cli_error err;
    assert_true(las_describe_classes(&standard, true, &err));
    for (int32_t value = 1; value < 256; value++) {
        for (int32_t lower = 0; lower < value; lower++) {
            assert_int_not_equal(class_legend_get(&standard, lower).color,
                                 class_legend_get(&standard, value).color);
        }
    }
    class_legend_clear(&standard);
}

TEST(the_legend_says_what_a_thresholds_classes_mean)
{
    static const char table[] = "x,y,rain\n0,0,3\n1,1,250\n";
    const read_options read = {.value = "rain", .threshold = "200"};
    dataset *data = NULL;
    cli_error err;
    assert_true(dataset_read_memory("in.csv", table, sizeof table - 1, &read, &data, &err));
    const figure plot = {.data = data,
                         .classes = &data->classes,
                         .panel_count = 1,
                         .panels = {{.labels = data->labels}}};
    legend key;
    legend_make(&plot, read.threshold, &key);
    assert_int_equal(key.count, 2);
    assert_string_equal(key.entries[0].text.text, "0: rain \u2264 200");
    assert_string_equal(key.entries[1].text.text, "1: rain > 200");
    dataset_free(data);
}

TEST(the_names_extension_chooses_svg_and_no_text_becomes_markup)
{
    shell_write("in.csv", "x,y,label\n0,0,<script>\n1,1,a&b\n");
    assert_prints("brdenoise denoise in.csv --radius 0 -o out.csv --plot p.SVG && "
                  "grep -c '^<svg ' p.SVG && tail -n 1 p.SVG && ! grep -e '<script' -e 'a&b' p.SVG",
                  "1\n</svg>\n");
    assert_says("ln -s /dev/full full.svg && brdenoise denoise in.csv --radius 0 --plot full.svg",
                1, "No space left");
}

TEST(a_plot_needs_neither_a_font_nor_a_name_in_utf8)
{
    shell_write("for\xeat\xef\xbf\xbe\xed\xa0\x80.csv", "x,y,label\n0,0,A\n1,1,B\n");
    shell_write("none.conf", "<fontconfig><cachedir>cache</cachedir></fontconfig>\n");
    bitmap picture =
        plot_of("FONTCONFIG_FILE=$PWD/none.conf brdenoise denoise for*.csv --radius 0");
    assert_color_at(&picture, 0, ORANGE, 1, 0);
    assert_true(find_color(&picture, below_panel(&picture, 2), INK).pixels > 0);
    bitmap_free(&picture);
}

TEST(learn_and_predict_draw_the_boundary)
{
    shell_write("in.csv", "x,y,label\n0,0,A\n0,4,A\n2,0,B\n2,4,B\n4,2,B\n");
    bitmap picture = plot_of("brdenoise learn in.csv --budget 5 -o m");
    assert_near(find_color(&picture, find_panel(&picture, 0), INK).centre.x, 0.26, 0.2);
    assert_color_at(&picture, 1, BLUE, 0, 0.5);
    bitmap_free(&picture);
    picture = plot_of("brdenoise predict m in.csv");
    assert_near(find_color(&picture, find_panel(&picture, 0), INK).centre.x, 0.26, 0.2);
    bitmap_free(&picture);
}

TEST(outside_the_plane_the_second_axis_is_the_score)
{
    bitmap picture =
        plot_of("brdenoise simulate --dim 5 --points 300 --rate 0 | brdenoise learn - --budget 40");
    const area first = find_panel(&picture, 0);
    const double boundary = find_color(&picture, first, INK).centre.y;
    assert_true(find_color(&picture, first, ORANGE).centre.y < boundary - 0.1);
    assert_true(find_color(&picture, first, BLUE).centre.y > boundary + 0.1);
    bitmap_free(&picture);
}

static bitmap lettering(const char *text)
{
    const text_style style = {.height = 28};
    cairo_t *picture = drawing_start(PICTURE_PNG, 48, 48, NULL);
    assert_in_range(text_width(text, &style), 1, 47);
    text_draw(picture, (position){2, 36}, text, &style);
    assert_int_equal(cairo_status(picture), CAIRO_STATUS_SUCCESS);
    const bitmap drawn = bitmap_of(cairo_surface_reference(cairo_get_target(picture)));
    cairo_destroy(picture);
    return drawn;
}

static bool look_alike(const char *a, const char *b)
{
    bitmap first = lettering(a);
    bitmap second = lettering(b);
    const bool alike = memcmp(first.bytes, second.bytes, (size_t)48 * (size_t)first.stride) == 0;
    bitmap_free(&first);
    bitmap_free(&second);
    return alike;
}

TEST(accents_cyrillic_and_greek_have_their_own_glyphs)
{
    static const char *const letters[] = {" ",      "e",      "\u00ea", "\u00e9",
                                          "\u041b", "\u0436", "\u03bb", "\ufffd"};
    for (size_t i = 0; i < COUNT_OF(letters); i++) {
        for (size_t j = 0; j < i; j++) {
            assert_false(look_alike(letters[i], letters[j]));
        }
    }
    assert_true(look_alike("\xc3", "\ufffd"));
    assert_true(look_alike("\n", "\ufffd"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        shell_test(the_panels_show_before_after_and_the_changes),
        shell_test(the_highest_point_is_on_top),
        shell_test(wide_data_is_stacked_and_keeps_its_shape),
        shell_test(the_date_line_does_not_split_the_map),
        shell_test(any_extent_can_be_drawn),
        shell_test(twenty_classes_have_a_colour_each_and_rarer_ones_share_a_grey),
        shell_test(a_grid_is_drawn_without_gaps_but_with_its_holes),
        shell_test(las_classes_keep_their_customary_colours_in_every_tile),
        shell_test(the_legend_says_what_a_thresholds_classes_mean),
        shell_test(the_names_extension_chooses_svg_and_no_text_becomes_markup),
        shell_test(a_plot_needs_neither_a_font_nor_a_name_in_utf8),

        shell_test(learn_and_predict_draw_the_boundary),
        shell_test(outside_the_plane_the_second_axis_is_the_score),
        shell_test(accents_cyrillic_and_greek_have_their_own_glyphs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
