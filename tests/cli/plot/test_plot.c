/* --plot, checked by decoding the picture and finding where each colour lies. */
#include "support/shell.h"

#include "cli/plot/font.h"

#include <math.h>
#include <png.h>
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

static canvas plot_of(const char *command)
{
    const transcript run = shell("%s --plot p.png", command);
    if (run.status != 0) {
        fail_msg("%s failed:\n%s", command, run.err);
    }
    png_image image = {.version = PNG_IMAGE_VERSION};
    canvas picture;
    assert_true(png_image_begin_read_from_file(&image, "p.png"));
    assert_true(canvas_create(&picture, (int)image.width, (int)image.height));
    image.format = PNG_FORMAT_RGB;
    assert_true(png_image_finish_read(&image, NULL, picture.pixels, 0, NULL));
    return picture;
}

static color pixel(const canvas *picture, int x, int y)
{
    const uint8_t *rgb = picture->pixels + 3 * ((size_t)y * (size_t)picture->width + (size_t)x);
    return (color)(rgb[0] << 16 | rgb[1] << 8 | rgb[2]);
}

static int frame_length(const canvas *picture, int x, int y, int right, int down)
{
    int length = 0;
    while (x + length * right < picture->width && y + length * down < picture->height &&
           pixel(picture, x + length * right, y + length * down) == FRAME) {
        length++;
    }
    return length;
}

/* The inside of a panel, found by the top left corner of its frame. */
static area find_panel(const canvas *picture, int index)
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

static patch find_color(const canvas *picture, area within, color ink)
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

static void assert_color_at(const canvas *picture, int panel, color ink, double x, double y)
{
    const patch found = find_color(picture, find_panel(picture, panel), ink);
    assert_near(found.centre.x, x, 0.04);
    assert_near(found.centre.y, y, 0.04);
}

static int count_color(const canvas *picture, int panel, color ink)
{
    return find_color(picture, find_panel(picture, panel), ink).pixels;
}

static area below_panel(const canvas *picture, int panel)
{
    return (area){0, find_panel(picture, panel).bottom, picture->width, picture->height};
}

TEST(the_panels_show_before_after_and_the_changes)
{
    shell_write("in.csv", "x,y,label\n0,0,A\n1,0,A\n0,1,A\n1,1,B\n");
    canvas picture = plot_of("brdenoise denoise in.csv --radius 2 --label label --truth label");
    assert_color_at(&picture, 0, ORANGE, 1, 0);
    assert_color_at(&picture, 0, BLUE, 1.0 / 3, 2.0 / 3);
    assert_color_at(&picture, 1, BLUE, 0.5, 0.5);
    assert_int_equal(count_color(&picture, 1, ORANGE), 0);
    assert_color_at(&picture, 2, BLUE, 1, 0);
    assert_true(find_color(&picture, below_panel(&picture, 2), ORANGE).pixels > 100);
    canvas_free(&picture);
}

TEST(the_highest_point_is_on_top)
{
    shell_write("in.csv", "x,y,z,label\n0,0,1,A\n0,0,2,B\n1,1,2,A\n1,1,1,B\n");
    canvas picture = plot_of("brdenoise denoise in.csv --radius 0");
    assert_color_at(&picture, 0, ORANGE, 0, 1);
    assert_color_at(&picture, 0, BLUE, 1, 0);
    canvas_free(&picture);
}

TEST(wide_data_is_stacked_and_keeps_its_shape)
{
    shell_write("in.csv", "x,y,label\n0,0,A\n4,1,B\n");
    canvas picture = plot_of("brdenoise denoise in.csv --radius 0");
    const area first = find_panel(&picture, 0);
    assert_near((double)(first.right - first.left) / (first.bottom - first.top), 4, 0.1);
    assert_true(find_panel(&picture, 1).top > first.bottom);
    canvas_free(&picture);
}

TEST(the_date_line_does_not_split_the_map)
{
    shell_write("in.csv", "x,y,label\n179,-1,A\n-179,1,B\n");
    canvas picture = plot_of("brdenoise denoise in.csv --lonlat --radius 0");
    assert_color_at(&picture, 0, BLUE, 0, 1);
    assert_color_at(&picture, 0, ORANGE, 1, 0);
    canvas_free(&picture);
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
        canvas picture = plot_of("brdenoise denoise in.csv --radius 0");
        assert_true(count_color(&picture, 1, BLUE) > 20);
        canvas_free(&picture);
    }
}

TEST(rare_classes_share_a_grey)
{
    /* Twelve classes along a diagonal, of which the first four have one point and the rest two. */
    canvas picture = plot_of("awk 'BEGIN { print \"x,y,label\"; for (i = 4; i < 24; i++) { "
                             "c = i < 8 ? i - 4 : int(i / 2); "
                             "print c \",\" c \",a-class-with-a-long-name-\" c + 10 } }' | "
                             "brdenoise denoise - --radius 0");
    assert_color_at(&picture, 0, OTHER, 1.5 / 11, 9.5 / 11);
    assert_color_at(&picture, 0, BLUE, 4.0 / 11, 7.0 / 11);
    canvas_free(&picture);
}

TEST(learn_and_predict_draw_the_boundary)
{
    shell_write("in.csv", "x,y,label\n0,0,A\n0,4,A\n2,0,B\n2,4,B\n4,2,B\n");
    canvas picture = plot_of("brdenoise learn in.csv --budget 5 -o m");
    assert_near(find_color(&picture, find_panel(&picture, 0), INK).centre.x, 0.26, 0.2);
    assert_color_at(&picture, 1, BLUE, 0, 0.5);
    canvas_free(&picture);
    picture = plot_of("brdenoise predict m in.csv");
    assert_near(find_color(&picture, find_panel(&picture, 0), INK).centre.x, 0.26, 0.2);
    canvas_free(&picture);
}

TEST(outside_the_plane_the_second_axis_is_the_score)
{
    canvas picture =
        plot_of("brdenoise simulate --dim 5 --points 300 --rate 0 | brdenoise learn - --budget 40");
    const area first = find_panel(&picture, 0);
    const double boundary = find_color(&picture, first, INK).centre.y;
    assert_true(find_color(&picture, first, ORANGE).centre.y < boundary - 0.1);
    assert_true(find_color(&picture, first, BLUE).centre.y > boundary + 0.1);
    canvas_free(&picture);
}

static canvas lettering(const char *text)
{
    const text_style style = {.height = 28};
    canvas picture;
    assert_true(canvas_create(&picture, 48, 48));
    assert_true(font_width(text, &style) < 48);
    font_draw(&picture, (position){2, 36}, text, &style);
    return picture;
}

static bool look_alike(const char *a, const char *b)
{
    canvas first = lettering(a);
    canvas second = lettering(b);
    const bool alike = memcmp(first.pixels, second.pixels, (size_t)3 * 48 * 48) == 0;
    canvas_free(&first);
    canvas_free(&second);
    return alike;
}

TEST(every_character_has_a_glyph)
{
    for (int letter = '!'; letter <= '~'; letter++) {
        const char text[] = {(char)letter, '\0'};
        assert_false(look_alike(text, " "));
        assert_false(look_alike(text, "\xce\xa3"));
    }
    assert_true(look_alike("\xc3\xa9", "e"));
    assert_true(look_alike("\xe6\xb0\xb4", "\xc3"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        shell_test(the_panels_show_before_after_and_the_changes),
        shell_test(the_highest_point_is_on_top),
        shell_test(wide_data_is_stacked_and_keeps_its_shape),
        shell_test(the_date_line_does_not_split_the_map),
        shell_test(any_extent_can_be_drawn),
        shell_test(rare_classes_share_a_grey),
        shell_test(learn_and_predict_draw_the_boundary),
        shell_test(outside_the_plane_the_second_axis_is_the_score),
        shell_test(every_character_has_a_glyph),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
