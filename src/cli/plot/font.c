#include "cli/plot/font.h"

#include <math.h>
#include <stdlib.h>

/* Glyphs lie on a grid with y upwards: the baseline is at 0, small letters reach 20, capitals 28
 * and descenders -8. A path is a list of pen moves:
 *
 *   M x y                   go there without drawing
 *   L x y                   draw a line
 *   A x y rx ry from to     draw an arc of the ellipse centred there, between angles in degrees
 *   D x y                   draw a dot */
typedef struct glyph {
    uint8_t width;
    const char *path;
} glyph;

enum { CAPITAL_HEIGHT = 28, LETTER_GAP = 7, ARC_STEPS = 16, MAX_SEGMENTS = 4 * ARC_STEPS };
enum { FIRST_GLYPH = ' ', BOX_GLYPH = '~' + 1 };

static const glyph glyphs[BOX_GLYPH + 1 - FIRST_GLYPH] = {
    /*   */ {5, ""},
    /* ! */ {2, "M1 28 L1 9 D1 1"},
    /* " */ {6, "M0 28 L0 21 M6 28 L6 21"},
    /* # */ {18, "M3 0 L7 28 M11 0 L15 28 M0 9 L17 9 M1 19 L18 19"},
    /* $ */ {16, "A8 20 7 6 30 270 A8 8 8 6 90 -155 M8 30 L8 -2"},
    /* % */ {25, "A5 22 5 6 0 360 A20 6 5 6 0 360 M5 0 L20 28"},
    /* & */ {21, "A9 23 5 5 -50 215 L20 0 M12 19 L4 13 A8 7 8 7 120 320 L20 13"},
    /* ' */ {1, "M0 28 L0 21"},
    /* ( */ {6, "A14 12 14 21 125 235"},
    /* ) */ {6, "A-8 12 14 21 55 -55"},
    /* * */ {12, "M6 28 L6 16 M1 25 L11 19 M1 19 L11 25"},
    /* + */ {16, "M0 12 L16 12 M8 4 L8 20"},
    /* , */ {2, "M2 2 L0 -5"},
    /* - */ {10, "M0 11 L10 11"},
    /* . */ {2, "D1 1"},
    /* / */ {11, "M0 -3 L11 29"},
    /* 0 */ {16, "A8 18 8 10 0 180 L0 10 A8 10 8 10 180 360 L16 18"},
    /* 1 */ {13, "M1 22 L9 28 L9 0"},
    /* 2 */ {16, "A8 21 7 7 165 -40 L0 0 L16 0"},
    /* 3 */ {16, "A8 22 7 6 160 -100 A8 8 8 8 100 -160"},
    /* 4 */ {17, "M13 0 L13 28 L0 7 L17 7"},
    /* 5 */ {16, "M14 28 L3 28 L1 16 A7 9 9 9 130 -145"},
    /* 6 */ {16, "A8 9 8 9 0 360 M0 9 L0 15 A10 15 10 13 180 65"},
    /* 7 */ {16, "M0 28 L16 28 L5 0"},
    /* 8 */ {16, "A8 22 7 6 0 360 A8 8 8 8 0 360"},
    /* 9 */ {16, "A8 19 8 9 0 360 M16 19 L16 13 A6 13 10 13 0 -115"},
    /* : */ {2, "D1 1 D1 18"},
    /* ; */ {2, "M2 2 L0 -5 D2 18"},
    /* < */ {15, "M15 20 L0 12 L15 4"},
    /* = */ {16, "M0 16 L16 16 M0 8 L16 8"},
    /* > */ {15, "M0 20 L15 12 L0 4"},
    /* ? */ {14, "A7 22 7 6 170 -55 L7 13 L7 9 D7 1"},
    /* @ */ {26, "A12 12 5 6 0 360 M17 18 L17 10 A21 10 4 5 180 360 A13 12 13 15 -8 295"},
    /* A */ {22, "M0 0 L11 28 L22 0 M4 9 L18 9"},
    /* B */ {18, "M9 0 L0 0 L0 28 L9 28 A9 22 7 6 90 -90 M0 16 L9 16 A9 8 9 8 90 -90"},
    /* C */ {21, "A12 14 12 14 42 318"},
    /* D */ {20, "M8 0 L0 0 L0 28 L8 28 A8 14 12 14 90 -90"},
    /* E */ {16, "M16 0 L0 0 L0 28 L16 28 M0 15 L14 15"},
    /* F */ {15, "M0 0 L0 28 L15 28 M0 14 L13 14"},
    /* G */ {23, "A12 14 12 14 42 335 L23 13 L14 13"},
    /* H */ {19, "M0 0 L0 28 M19 0 L19 28 M0 15 L19 15"},
    /* I */ {2, "M1 0 L1 28"},
    /* J */ {12, "M12 28 L12 7 A6 7 6 7 0 -165"},
    /* K */ {18, "M0 0 L0 28 M17 28 L0 10 M6 16 L18 0"},
    /* L */ {15, "M0 28 L0 0 L15 0"},
    /* M */ {25, "M0 0 L0 28 L12.5 3 L25 28 L25 0"},
    /* N */ {20, "M0 0 L0 28 L20 0 L20 28"},
    /* O */ {24, "A12 14 12 14 0 360"},
    /* P */ {17, "M0 0 L0 28 L9 28 A9 20 8 8 90 -90 L0 12"},
    /* Q */ {24, "A12 14 12 14 0 360 M14 7 L23 -3"},
    /* R */ {18, "M0 0 L0 28 L9 28 A9 20.5 8 7.5 90 -90 L0 13 M9 13 L18 0"},
    /* S */ {18, "A9 21 8 7 25 255 L11 14 A9 7 9 7 75 -160"},
    /* T */ {20, "M0 28 L20 28 M10 28 L10 0"},
    /* U */ {20, "M0 28 L0 10 A10 10 10 10 180 360 L20 28"},
    /* V */ {22, "M0 28 L11 0 L22 28"},
    /* W */ {32, "M0 28 L8 0 L16 27 L24 0 L32 28"},
    /* X */ {20, "M0 0 L19 28 M1 28 L20 0"},
    /* Y */ {20, "M0 28 L10 12 L20 28 M10 12 L10 0"},
    /* Z */ {19, "M1 28 L19 28 L0 0 L19 0"},
    /* [ */ {6, "M6 30 L0 30 L0 -6 L6 -6"},
    /* \ */ {11, "M0 29 L11 -3"},
    /* ] */ {6, "M0 30 L6 30 L6 -6 L0 -6"},
    /* ^ */ {14, "M0 17 L7 28 L14 17"},
    /* _ */ {15, "M-1 -5 L16 -5"},
    /* ` */ {5, "M0 29 L5 24"},
    /* a */ {14, "A7 14 7 6 150 0 L14 0 M14 11 L7 11 A6.5 5.5 6.5 5.5 90 320 L14 5"},
    /* b */ {16, "M0 29 L0 0 A8 10 8 10 0 360"},
    /* c */ {14, "A8 10 8 10 45 315"},
    /* d */ {16, "M16 29 L16 0 A8 10 8 10 0 360"},
    /* e */ {16, "M0 10.5 L16 10.5 A8 10 8 10 3 320"},
    /* f */ {10, "M4 0 L4 24 A9 24 5 5 180 70 M-1 20 L10 20"},
    /* g */ {16, "A8 10 8 10 0 360 M16 20 L16 -1 A8 -1 8 7 0 -145"},
    /* h */ {15, "M0 29 L0 0 A7.5 13 7.5 7 180 0 L15 0"},
    /* i */ {1, "M0.5 0 L0.5 20 D0.5 27.5"},
    /* j */ {4, "M3 20 L3 -4 A-1 -4 4 4 0 -100 D3 27.5"},
    /* k */ {14, "M0 29 L0 0 M13 20 L0 7 M5 12 L14 0"},
    /* l */ {1, "M0.5 0 L0.5 29"},
    /* m */ {26, "M0 20 L0 0 A6.5 14 6.5 6 180 0 L13 0 A19.5 14 6.5 6 180 0 L26 0"},
    /* n */ {15, "M0 20 L0 0 A7.5 13 7.5 7 180 0 L15 0"},
    /* o */ {17, "A8.5 10 8.5 10 0 360"},
    /* p */ {16, "M0 20 L0 -8 A8 10 8 10 0 360"},
    /* q */ {16, "M16 20 L16 -8 A8 10 8 10 0 360"},
    /* r */ {8, "M0 20 L0 0 A8 12 8 8 180 80"},
    /* s */ {13, "A6.5 15 6 5 25 250 L9 9.7 A6.5 5 6.5 5 70 -160"},
    /* t */ {10, "M3 26 L3 4 A7 4 4 4 180 305 M-1 20 L10 20"},
    /* u */ {15, "M0 20 L0 7 A7.5 7 7.5 7 180 360 M15 20 L15 0"},
    /* v */ {15, "M0 20 L7.5 0 L15 20"},
    /* w */ {24, "M0 20 L6 0 L12 19 L18 0 L24 20"},
    /* x */ {14, "M0 0 L14 20 M0 20 L14 0"},
    /* y */ {15, "M0 20 L7.5 0 M15 20 L5.5 -5.5 L3.5 -8 L1 -8"},
    /* z */ {14, "M1 20 L14 20 L0 0 L14 0"},
    /* { */ {8, "M8 30 L4 28 L4 15 L0 12 L4 9 L4 -4 L8 -6"},
    /* | */ {2, "M1 30 L1 -8"},
    /* } */ {8, "M0 30 L4 28 L4 15 L8 12 L4 9 L4 -4 L0 -6"},
    /* ~ */ {16, "A4 11 4 3 170 20 A12 13 4 3 200 350"},
    {14, "M0 0 L0 24 L14 24 L14 0 L0 0"},
};

/* The glyph of the character at `*text`, which moves past it. */
static const glyph *next_glyph(const char **text)
{
    /* U+00C0 to U+00FF, whose first byte is 0xc3. */
    static const char unaccented[] =
        "AAAAAAACEEEEIIIIDNOOOOOxOUUUUYPsaaaaaaaceeeeiiiidnooooo/ouuuuypy";
    const unsigned char *bytes = (const unsigned char *)*text;
    size_t length = 1;
    while ((bytes[length] & 0xc0) == 0x80) {
        length++;
    }
    *text += length;
    if (bytes[0] == 0xc3 && length == 2) {
        return &glyphs[unaccented[bytes[1] & 0x3f] - FIRST_GLYPH];
    }
    const bool known = bytes[0] >= FIRST_GLYPH && bytes[0] < BOX_GLYPH;
    return &glyphs[(known ? bytes[0] : BOX_GLYPH) - FIRST_GLYPH];
}

typedef struct pen {
    position origin;
    position along; /* one step of the grid along the baseline, in pixels */
    double cursor;  /* where the present glyph starts, in steps */
    position at;
    position ends[2 * MAX_SEGMENTS];
    size_t count;
} pen;

static void pen_move(pen *nib, position grid)
{
    const double x = nib->cursor + grid.x;
    nib->at = (position){nib->origin.x + x * nib->along.x + grid.y * nib->along.y,
                         nib->origin.y + x * nib->along.y - grid.y * nib->along.x};
}

static void pen_line(pen *nib, position grid)
{
    nib->ends[2 * nib->count] = nib->at;
    pen_move(nib, grid);
    nib->ends[2 * nib->count + 1] = nib->at;
    nib->count++;
}

static void pen_arc(pen *nib, position centre, position radii, double from, double to)
{
    for (int step = 0; step <= ARC_STEPS; step++) {
        const double angle = (from + (to - from) * step / ARC_STEPS) * (M_PI / 180);
        const position grid = {centre.x + radii.x * cos(angle), centre.y + radii.y * sin(angle)};
        if (step == 0) {
            pen_move(nib, grid);
        } else {
            pen_line(nib, grid);
        }
    }
}

static position read_pair(const char **path)
{
    char *end = NULL;
    const double x = strtod(*path, &end);
    const double y = strtod(end, &end);
    *path = *end == ' ' ? end + 1 : end;
    return (position){x, y};
}

static void trace(pen *nib, const char *path)
{
    while (*path != '\0') {
        const char move = *path++;
        const position grid = read_pair(&path);
        if (move == 'M') {
            pen_move(nib, grid);
        } else if (move == 'L') {
            pen_line(nib, grid);
        } else if (move == 'D') {
            pen_arc(nib, grid, (position){0.6, 0.6}, 0, 360);
        } else {
            const position radii = read_pair(&path);
            const position angles = read_pair(&path);
            pen_arc(nib, grid, radii, angles.x, angles.y);
        }
    }
}

static double advance(const glyph *letter, const text_style *style)
{
    return letter->width + LETTER_GAP + (style->bold ? 1 : 0);
}

double font_width(const char *text, const text_style *style)
{
    double width = 0;
    while (*text != '\0') {
        width += advance(next_glyph(&text), style);
    }
    return width * style->height / CAPITAL_HEIGHT;
}

void font_draw(canvas *picture, position origin, const char *text, const text_style *style)
{
    const double scale = style->height / CAPITAL_HEIGHT;
    const double radius = scale * (style->bold ? 2.2 : 1.5);
    /* Centring the baseline on a row of pixels keeps level strokes sharp. */
    pen nib = {.origin = {floor(origin.x) + 0.5, floor(origin.y) - 0.5},
               .along = style->upwards ? (position){0, -scale} : (position){scale, 0},
               .cursor = LETTER_GAP / 2.0};
    while (*text != '\0') {
        const glyph *letter = next_glyph(&text);
        nib.count = 0;
        trace(&nib, letter->path);
        canvas_strokes(picture, nib.ends, nib.count, radius, style->ink);
        nib.cursor += advance(letter, style);
    }
}
