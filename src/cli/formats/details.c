#include "cli/formats/details.h"

#include <math.h>
#include <stdlib.h>

#include "cli/formats/format.h"
#include "cli/formats/rows.h"
#include "cli/util/array.h"

/* Reads the first column that `names` lists, if there is one, and raises `most` to its greatest. */
static bool read_named(const dataset *data, const char *names, float **values, float *most,
                       cli_error *err)
{
    const dataset_source *source = data->source;
    for (size_t i = 0; source->format->read_column != NULL && i < source->columns.count; i++) {
        if (name_is_listed(sv_of(source->columns.names[i]), names) && i != source->roles.label) {
            if (!array_resize(values, data->n, sizeof **values)) {
                return FAIL_MEMORY(err);
            }
            const bool done = source->format->read_column(data, i, *values, err);
            for (size_t point = 0; done && point < data->n; point++) {
                *most = fmaxf(*most, (*values)[point]);
            }
            return done;
        }
    }
    return true;
}

bool dataset_read_colors(const dataset *data, uint32_t **colors, cli_error *err)
{
    static const char *const NAMES[] = {"red,r,diffuse_red", "green,g,diffuse_green",
                                        "blue,b,diffuse_blue"};
    float *channels[3] = {NULL};
    float most = 0;
    bool done = true;
    bool found = true;
    for (size_t i = 0; done && found && i < 3; i++) {
        done = read_named(data, NAMES[i], &channels[i], &most, err);
        found = channels[i] != NULL;
    }
    *colors = NULL;
    if (done && found && most > 0) {
        done = (*colors = calloc(data->n, sizeof **colors)) != NULL || FAIL_MEMORY(err);
    }
    /* Whatever a format asks for, files hold shares, bytes or 16 bits. */
    const float white = (float)(most <= 1 ? 1 : most <= UINT8_MAX ? UINT8_MAX : UINT16_MAX);
    for (size_t i = 0; i < 3; i++) {
        for (size_t point = 0; *colors != NULL && point < data->n; point++) {
            const float share = fminf(fmaxf(channels[i][point] / white, 0), 1);
            (*colors)[point] = (*colors)[point] << 8 | (uint32_t)lroundf(share * UINT8_MAX);
        }
        free(channels[i]);
    }
    return done;
}

bool dataset_read_intensity(const dataset *data, float **intensity, cli_error *err)
{
    float most = 0;
    *intensity = NULL;
    const bool done =
        read_named(data, "intensity,scalar_intensity,reflectance", intensity, &most, err);
    if (most == 0) {
        free(*intensity);
        *intensity = NULL;
    }
    return done;
}

typedef struct detail_filter {
    const dataset_source *source;
    detail_visitor visit;
    void *user;
} detail_filter;

static void pass_cell(void *user, size_t column, const char *text)
{
    static const char RESULTS[] = "denoised,denoised_2,predicted,predict_2,confidence,denoised_"
                                  "confidence,predicted_confidence";
    const detail_filter *filter = user;
    const column_roles *roles = &filter->source->roles;
    const char *name = filter->source->columns.names[column];
    if (text[0] != '\0' && !name_is_listed(sv_of(name), RESULTS) &&
        !name_is_expected(sv_of(name), &(read_options){0}) &&
        (!column_has_role(roles, column) || column == roles->attributes[ATTRIBUTE_GROUP])) {
        filter->visit(filter->user, name, text);
    }
}

bool dataset_visit_details(const dataset *data, size_t point, detail_visitor visit, void *user,
                           cli_error *err)
{
    const file_format *format = data->source->format;
    detail_filter filter = {data->source, visit, user};
    return format->read_cells == NULL ||
           format->read_cells(data, dataset_row(data, point) - 1, EVERY, pass_cell, &filter, err);
}
