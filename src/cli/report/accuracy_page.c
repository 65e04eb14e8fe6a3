#include "cli/report/accuracy_page.h"

#include "cli/report/accuracy_text.h"

#include <math.h>

/* Errors of the stream are found when it is closed. */
#define PUT(...) ((void)fprintf(page, __VA_ARGS__))

#define DASH "&ndash;"

/* The matrix has upright headings up to the first count of classes, and turned ones up to the
 * second. Beyond that it would not fit a sheet, and becomes a list. */
enum { FEW_CLASSES = 7, MOST_COLUMNS = 20 };

static const char style[] =
    "*{box-sizing:border-box;print-color-adjust:exact;-webkit-print-color-adjust:exact}\n"
    "body{font:15px/1.5 system-ui,sans-serif;color:#1c2733;background:#fff;max-width:58em;"
    "margin:0 auto;padding:2.5em 1.5em;font-variant-numeric:tabular-nums}\n"
    "h1{font-size:1.9em;line-height:1.2;margin:0 0 .8em}h1,bdi{overflow-wrap:anywhere}\n"
    "h2{font-size:1.2em;margin:2em 0 .2em;break-after:avoid}\n"
    "p{margin:.3em 0 .8em}section>p{color:#55626f;break-after:avoid}small{color:#55626f}\n"
    ".kind{color:#1f5f8b;font-weight:600;margin:0}\n"
    ".facts{display:flex;flex-wrap:wrap;gap:.8em 2.5em;padding:1em 0;margin-bottom:1em;"
    "border:solid #cdd5dc;border-width:1px 0}.facts div{flex:1 1 10em}\n"
    ".facts b{display:block;font-size:1.9em;line-height:1.25;white-space:nowrap}\n"
    ".caution{border-left:4px solid #d99a1e;background:#fdf6e7;padding:.4em .8em;margin:.4em 0}\n"
    ".grave{border-color:#b3261e;background:#fcefee}\n"
    "figure{margin:1.2em 0 0;text-align:center}section,figure,tr{break-inside:avoid}\n"
    "figure>svg{width:100%;max-height:36em}figcaption{margin-top:.4em}\n"
    "figcaption>span{display:inline-block;margin:0 .6em}\n"
    "i.key{display:inline-block;width:.8em;height:.8em;margin-right:.4em;border-radius:2px;"
    "box-shadow:inset 0 0 0 1px #0004}\n"
    ".right{fill:#fff;stroke:#1c2733}.wrong{fill:#1c2733;stroke:#fff}\n"
    ".wide{overflow-x:auto}table{border-collapse:collapse;width:100%}\n"
    "th,td{padding:.3em .5em;text-align:right;border-bottom:1px solid #e4e9ed}\n"
    "td{white-space:nowrap}th{font-weight:400}th:first-child,.left{text-align:left}\n"
    "tbody th{min-width:8em}thead th{font-size:.87em;font-weight:600;vertical-align:bottom;"
    "border-color:#1c2733}\n"
    "td.bar{width:14%}td.long{width:30%}td svg{display:block;width:100%;min-width:4em;"
    "height:14px;overflow:visible}\n"
    ".matrix{table-layout:fixed;min-width:36em}.matrix thead th:first-child{width:20%}\n"
    ".matrix small{display:block;font-size:.8em;line-height:1;color:inherit;opacity:.75}\n"
    ".matrix td,.matrix thead th+th{text-align:center}.diagonal{font-weight:600}\n"
    ".dense{font-size:.75em}.dense td,.dense th{padding:.25em .15em}\n"
    ".turned thead th+th>span{writing-mode:vertical-rl;rotate:180deg;max-height:11em;"
    "text-align:left}.turned thead i.key{margin:0 0 .4em}\n"
    ".matrix:not(.turned) thead i.key{display:block;margin:0 auto .2em}\n"
    "section>p.method{color:inherit}.sources{font-size:.85em}\n"
    "@page{margin:16mm}@media print{body{font-size:9.5pt;max-width:none;padding:0}"
    ".wide{overflow:visible}}\n";

static const char sources[] =
    "Fay, M. P. and Feuer, E. J. (1997). Confidence intervals for directly standardized rates: a "
    "method based on the gamma distribution. <i>Statistics in Medicine</i> 16, 791" DASH "801.<br>"
    "Olofsson, P., Foody, G. M., Herold, M., Stehman, S. V., Woodcock, C. E. and Wulder, M. A. "
    "(2014). Good practices for estimating area and assessing accuracy of land change. <i>Remote "
    "Sensing of Environment</i> 148, 42" DASH "57.<br>"
    "Stehman, S. V. (2014). Estimating area and map accuracy for stratified random sampling when "
    "the strata are different from the map classes. <i>International Journal of Remote Sensing</i> "
    "35, 4923" DASH "4939.";

static ssize_t write_escaped(void *page, const char *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const bool is_markup = bytes[i] == '<' || bytes[i] == '>' || bytes[i] == '&';
        PUT(is_markup ? "&#%d;" : "%c", bytes[i]);
    }
    return (ssize_t)count;
}

/* The user's text, for the content of an element; none goes into an attribute. */
static void put_text(FILE *page, const char *text)
{
    FILE *escaping = fopencookie(page, "w", (cookie_io_functions_t){.write = write_escaped});
    if (escaping != NULL) {
        print_safely(escaping, text);
        (void)fclose(escaping);
    }
}

static void put_base64(FILE *page, const unsigned char *bytes, size_t size)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t at = 0; at < size; at += 3) {
        uint32_t group = 0;
        for (size_t i = 0; i < 3; i++) {
            group = group << 8 | (at + i < size ? bytes[at + i] : 0U);
        }
        for (size_t i = 0; i < 4; i++) {
            (void)fputc(at + i <= size ? digits[group >> (18 - 6 * i) & 63] : '=', page);
        }
    }
}

static unsigned color_of(const accuracy *figures, size_t row)
{
    return (unsigned)class_color(figures->classes, figures->of_class[row].label);
}

/* A class's colour and name. <bdi> keeps right-to-left names from reordering what is around. */
static void put_class(FILE *page, const accuracy *figures, size_t row, const char *before,
                      const char *after)
{
    class_digits digits;
    PUT("%s<span><i class=key style=background:#%06x></i><bdi>", before, color_of(figures, row));
    put_text(page, class_title(figures->classes, figures->of_class[row].label, &digits));
    PUT("</bdi></span>%s", after);
}

static void put_heading(FILE *page, const accuracy *figures)
{
    const char *slash = strrchr(figures->name, '/');
    const char *name = slash != NULL && slash[1] != '\0' ? slash + 1 : figures->name;
    PUT("<!doctype html>\n<html lang=en>\n<meta charset=utf-8>\n"
        "<meta http-equiv=Content-Security-Policy content=\"default-src 'none'; style-src "
        "'unsafe-inline'; img-src data:\">\n"
        "<meta name=viewport content=\"width=device-width, initial-scale=1\">\n<title>Accuracy "
        "of ");
    put_text(page, name);
    PUT("</title>\n<style>\n%s</style>\n<p class=kind>Accuracy and area report</p>\n<h1>", style);
    put_text(page, name);
    PUT("</h1>\n<div class=facts>\n");
    if (figures->answers > 0) {
        PUT("<div>Overall accuracy<b>%s%%</b><small>95%% interval %s%%<br>standard error %s</small>"
            "</div>\n",
            in_percent(figures->overall.value).text,
            describe_interval(figures->overall, 0, DASH).text,
            in_percent(figures->overall.standard_error).text);
    }
    PUT("<div>Sample<b>%s</b><small>%s</small></div>\n", counted(figures->answers, "check").text,
        describe_design(figures).text);
    const phrase cells = counted(figures->cells, figures->noun);
    const phrase area = in_hectares(figures->hectares, figures->hectares);
    if (figures->hectares > 0) {
        PUT("<div>Map<b>%s ha</b><small>%s</small></div>\n</div>\n", area.text, cells.text);
    } else {
        PUT("<div>Map<b>%s</b><small>areas are given as shares</small></div>\n</div>\n",
            cells.text);
    }
    caution cautions[MOST_CAUTIONS];
    for (size_t i = 0, count = accuracy_cautions(figures, cautions); i < count; i++) {
        PUT("<p class=\"caution%s\">", cautions[i].is_grave ? " grave" : "");
        put_text(page, cautions[i].text);
        PUT("</p>\n");
    }
}

static void put_map(FILE *page, const accuracy *figures, const map_picture *picture)
{
    PUT("<figure><svg viewBox=\"0 0 %d %d\" role=img aria-label=\"The map, with its checks\">"
        "<image width=%d height=%d href=\"data:image/png;base64,",
        picture->width, picture->height, picture->width, picture->height);
    put_base64(page, (const unsigned char *)picture->png, picture->png_size);
    PUT("\"/>\n");
    const double radius = fmax(1.5, fmin(6.5, 100 / sqrt((double)picture->mark_count + 1)));
    for (size_t i = 0; i < picture->mark_count; i++) {
        const check_mark *mark = &picture->marks[i];
        PUT("<circle class=%s cx=%.1f cy=%.1f r=%.1f />\n", mark->is_right ? "right" : "wrong",
            mark->x, mark->y, radius);
    }
    PUT("</svg><figcaption>");
    for (size_t row = 0; row < figures->class_count; row++) {
        if (figures->of_class[row].cells > 0) {
            put_class(page, figures, row, "", "\n");
        }
    }
    PUT("%s</figcaption></figure>\n",
        picture->mark_count == 0 ? ""
                                 : "<br><small>Checks: &#9675; the map is right &ensp; &#9679; the "
                                   "map is wrong</small>");
}

/* Draws an interval and its estimate, on a scale from 0 to `end`. */
static void put_whisker(FILE *page, estimate share, double end)
{
    if (!isnan(share.value)) {
        PUT("<line x1=%.2f%% x2=%.2f%% y1=7 y2=7 stroke=#1c2733 stroke-width=2 />"
            "<circle cx=%.2f%% cy=7 r=3.5 fill=#1c2733 stroke=#fff />",
            100 * share.low / end, 100 * share.high / end, 100 * share.value / end);
    }
}

/* Two cells: the estimate with its standard error, and the interval. */
static void put_estimate(FILE *page, estimate share, double hectares)
{
    const estimate area = estimate_times(share, hectares);
    if (isnan(share.value)) {
        PUT("<td>" DASH "<td>");
        return;
    }
    PUT("<td>%s <small>(%s)</small><td><small>%s</small>",
        (hectares > 0 ? in_hectares(area.value, area.high) : in_percent(share.value)).text,
        (hectares > 0 ? in_hectares(area.standard_error, area.high)
                      : in_percent(share.standard_error))
            .text,
        describe_interval(share, hectares, DASH).text);
}

static void put_accuracies(FILE *page, const accuracy *figures)
{
    PUT("<section><h2>Accuracy of each class</h2>\n<p>User's accuracy is how much of what the map "
        "calls a class truly is that class. Producer's accuracy is how much of the true class the "
        "map has found. Standard errors are in brackets, and lines show the 95%% intervals on a "
        "scale from 0 to 100%%.</p>\n<div class=wide><table><thead><tr><th>Class<th>Checks"
        "<th>User's,&nbsp;%%<th>Interval<th><th>Producer's,&nbsp;%%<th>Interval<th></thead>\n");
    for (size_t row = 0; row < figures->class_count; row++) {
        const class_accuracy *own = &figures->of_class[row];
        put_class(page, figures, row, "<tr><th>", "<td>");
        PUT("%s%s", has_too_few_checks(own) ? "<small>only</small> " : "",
            with_commas(own->checks).text);
        for (size_t i = 0; i < 2; i++) {
            put_estimate(page, i == 0 ? own->users : own->producers, 0);
            PUT("<td class=bar><svg><rect y=4 width=100%% height=6 rx=3 fill=#e4e9ed />");
            put_whisker(page, i == 0 ? own->users : own->producers, 1);
            PUT("</svg>");
        }
        PUT("\n");
    }
    PUT("</table></div></section>\n");
}

static void put_areas(FILE *page, const accuracy *figures)
{
    const double hectares = figures->hectares;
    const char *unit = hectares > 0 ? "ha" : "%";
    double end = 0;
    for (size_t row = 0; row < figures->class_count; row++) {
        const class_accuracy *own = &figures->of_class[row];
        end = fmax(end, fmax(own->mapped_share, own->share.high));
    }
    PUT("<section><h2>Area of each class</h2>\n<p>The map's own areas carry its errors, and the "
        "estimates correct for them. Bars show the mapped areas; dots and lines show the estimates "
        "and their 95%% intervals.</p>\n<div "
        "class=wide><table><thead><tr><th>Class<th>Mapped,&nbsp;%s"
        "<th>Estimated,&nbsp;%s<th>Interval%s<th></thead>\n",
        unit, unit, hectares > 0 ? "<th>Share,&nbsp;%" : "");
    for (size_t row = 0; row < figures->class_count; row++) {
        const class_accuracy *own = &figures->of_class[row];
        const double mapped = own->mapped_share * hectares;
        put_class(page, figures, row, "<tr><th>", "<td>");
        PUT("%s", (hectares > 0 ? in_hectares(mapped, fmax(mapped, own->share.high * hectares))
                                : in_percent(own->mapped_share))
                      .text);
        put_estimate(page, own->share, hectares);
        if (hectares > 0) {
            PUT("<td>%s", in_percent(own->share.value).text);
        }
        PUT("<td class=long><svg><rect width=%.2f%% height=14 fill=#%06x fill-opacity=.55 "
            "stroke=#0003 />",
            100 * own->mapped_share / end, color_of(figures, row));
        put_whisker(page, own->share, end);
        PUT("</svg>\n");
    }
    PUT("</table></div></section>\n");
}

static void put_matrix_row(FILE *page, const accuracy *figures, size_t row)
{
    const matrix_entry *entries = figures->matrix + row * figures->class_count;
    double total = 0;
    for (size_t column = 0; column < figures->class_count; column++) {
        total += entries[column].share.value;
    }
    put_class(page, figures, row, "<tr><th>", "");
    for (size_t column = 0; column < figures->class_count; column++) {
        const estimate share = entries[column].share;
        PUT("<td%s title=\"95%% interval %s%%\"", column == row ? " class=diagonal" : "",
            describe_interval(share, 0, DASH).text);
        if (entries[column].checks == 0) {
            PUT("><small>&middot;</small>");
        } else {
            PUT(" style=background:rgba(%s,%.2f)>%s<small>%s</small>",
                column == row ? "58,140,196" : "226,116,48", 0.08 + 0.45 * share.value / total,
                in_percent(share.value).text, with_commas(entries[column].checks).text);
        }
    }
    PUT("<td>%s<small>%s</small>\n", in_percent(total).text,
        with_commas(figures->of_class[row].checks).text);
}

static void put_matrix(FILE *page, const accuracy *figures)
{
    const size_t count = figures->class_count;
    bool has_long_name = false;
    for (size_t row = 0; row < count; row++) {
        class_digits digits;
        has_long_name |=
            strlen(class_title(figures->classes, figures->of_class[row].label, &digits)) > 4;
    }
    PUT("<p>Rows are the map's classes, and columns the true ones. Each entry is a percentage of "
        "the whole area, above its number of checks. Darker entries are larger parts of their "
        "row.</p>\n<div class=wide><table class=\"matrix%s%s\"><thead><tr><th>Map &darr; &ensp; "
        "Truth &rarr;",
        count > FEW_CLASSES ? " dense" : "", count > FEW_CLASSES && has_long_name ? " turned" : "");
    for (size_t column = 0; column < count; column++) {
        put_class(page, figures, column, "<th>", "");
    }
    PUT("<th>Total</thead>\n");
    for (size_t row = 0; row < count; row++) {
        put_matrix_row(page, figures, row);
    }
    PUT("<tr><th>Total");
    for (size_t column = 0; column < count; column++) {
        PUT("<td>%s", in_percent(figures->of_class[column].share.value).text);
    }
    PUT("<td>100\n");
}

static void put_matrix_as_list(FILE *page, const accuracy *figures)
{
    const size_t count = figures->class_count;
    PUT("<p>The entries that have a check, as percentages of the whole area.</p>\n<div class=wide>"
        "<table><thead><tr><th>Map<th class=left>Truth<th>Checks<th>Area, "
        "%%<th>Interval</thead>\n");
    for (size_t entry = 0; entry < count * count; entry++) {
        if (figures->matrix[entry].checks > 0) {
            put_class(page, figures, entry / count, "\n<tr><th>", "");
            put_class(page, figures, entry % count, "<th class=left>", "<td>");
            PUT("%s", with_commas(figures->matrix[entry].checks).text);
            put_estimate(page, figures->matrix[entry].share, 0);
        }
    }
}

void accuracy_write_page(const accuracy *figures, const map_picture *picture, const char *method,
                         FILE *page)
{
    put_heading(page, figures);
    if (picture->png != NULL) {
        put_map(page, figures, picture);
    }
    if (figures->answers > 0) {
        put_accuracies(page, figures);
        put_areas(page, figures);
        PUT("<section><h2>Error matrix</h2>\n");
        (figures->class_count <= MOST_COLUMNS ? put_matrix : put_matrix_as_list)(page, figures);
        PUT("</table></div></section>\n<section><h2>Method</h2>\n<p class=method>%s</p>\n"
            "<p class=sources>%s</p></section>\n",
            method, sources);
    }
    PUT("</html>\n");
}
