#include "cli/report/units.h"

#include <math.h>

/* Few would choose a radius of this many degrees, which is 2,000 km. */
static const double implausible_degrees = 20;

/* In one unit, a survey is seldom so many times as tall as it is wide. */
static const double implausible_tallness = 20;

extent extent_of(const double *coords, size_t n, size_t dim)
{
    extent range = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    for (size_t point = 0; point < n; point++) {
        for (size_t axis = 0; axis < EXTENT_AXES; axis++) {
            const double value = axis < dim ? coords[point * dim + axis] : 0;
            range.low[axis] = value < range.low[axis] ? value : range.low[axis];
            range.high[axis] = value > range.high[axis] ? value : range.high[axis];
        }
    }
    return range;
}

void extent_join(extent *range, const extent *other)
{
    for (size_t axis = 0; axis < EXTENT_AXES; axis++) {
        range->low[axis] = fmin(range->low[axis], other->low[axis]);
        range->high[axis] = fmax(range->high[axis], other->high[axis]);
    }
}

static bool lies_within(const extent *range, size_t axis, double least, double most)
{
    return range->low[axis] >= least && range->high[axis] <= most;
}

static bool names_an_angle(const char *name)
{
    return strncasecmp(name, "lon", 3) == 0 || strncasecmp(name, "lat", 3) == 0;
}

static double size_along(const extent *range, size_t axis)
{
    return range->high[axis] - range->low[axis];
}

/* Unnamed columns must fill an area and have fractions, unlike a transect or a pixel grid. */
static bool could_be_degrees(const extent *range, bool named)
{
    const double width = size_along(range, 0);
    const double height = size_along(range, 1);
    const bool fits_the_globe =
        (lies_within(range, 0, -180, 360) && lies_within(range, 1, -90, 90)) ||
        (lies_within(range, 1, -180, 360) && lies_within(range, 0, -90, 90));
    return fits_the_globe && (named || (width > 0 && height > 0 &&
                                        (width != floor(width) || height != floor(height))));
}

bool is_in_degrees(const input_figures *input, const extent *range)
{
    static const char *const longitudes[] = {"lon", "long", "lng", "longitude", NULL};
    static const char *const latitudes[] = {"lat", "latitude", NULL};
    return (input->dim == 2 || input->dim == 3) &&
           (input->units == UNITS_DEGREES ||
            (input->units == UNITS_UNSTATED &&
             sv_is_any_case(sv_of(input->coord_names[0]), longitudes) &&
             sv_is_any_case(sv_of(input->coord_names[1]), latitudes))) &&
           lies_within(range, 0, -180, 360) && lies_within(range, 1, -90, 90);
}

void warn_of_mixed_units(run_report *report, const options *settings, const input_figures *input,
                         const extent *range)
{
    if (settings->read.lonlat || settings->given[OPTION_LINKS] || input->dim < 2 ||
        input->units == UNITS_LENGTH) {
        return;
    }
    char *const *names = input->coord_names;
    const bool stated = input->units == UNITS_DEGREES;
    const bool named = stated || (names_an_angle(names[0]) && names_an_angle(names[1]));
    if (!could_be_degrees(range, named)) {
        return;
    }
    const char *finding =
        stated ? "the file's coordinate system is in degrees" : "the coordinates look like degrees";
    const char *hedge = stated ? "" : "if so, ";
    const double diagonal = hypot(size_along(range, 0), size_along(range, 1));
    const bool has_radius = settings->given[OPTION_RADIUS];
    if (input->dim == 3 && (named || size_along(range, 2) > implausible_tallness * diagonal)) {
        report_warning(report,
                       "%s, beside a height that outweighs them in every distance; %sadd --lonlat "
                       "--coords %s,%s,%s, with the longitude first and the height in metres",
                       finding, hedge, names[0], names[1], names[2]);
    } else if (has_radius && (settings->radius >= fmax(1, diagonal / 2) ||
                              (named && settings->radius >= implausible_degrees))) {
        report_warning(
            report,
            "%s, but --radius %g looks like metres; if so, add --lonlat, with the longitude first",
            finding, settings->radius);
    } else if (named) {
        report_warning(report,
                       "%s, which are shorter from east to west than from north to south; %sadd "
                       "--lonlat, with the longitude first%s",
                       finding, hedge, has_radius ? " and --radius in metres" : "");
    }
}
