/* `predict`: labels the points of a file with a saved model. */
#include "cli/commands/commands.h"

#include "cli/commands/prediction.h"
#include "cli/commands/saved_files.h"
#include "cli/plot/plot.h"
#include "cli/report/summary.h"

static bool read_input(job *work, const brd_model *model, options *settings, cli_error *err)
{
    if (settings->read.lonlat && !brd_model_is_lonlat(model)) {
        return FAIL(err, "model %s was learned without --lonlat", settings->model);
    }
    settings->read.lonlat = brd_model_is_lonlat(model);
    settings->read.need = LABELS_UNUSED;
    if (!job_read(work, &settings->read, err)) {
        return false;
    }
    return work->data->dim == brd_model_dim(model) ||
           FAIL(err, "model %s takes %s, but %s gives %zu; choose them with --coords",
                settings->model, counted(brd_model_dim(model), "coordinate").text, work->data->name,
                work->data->dim);
}

static bool write_result(job *work, const prediction *predicted, cli_error *err)
{
    const class_pair *pair = &predicted->pair;
    class_list both = {0};
    const write_options how = {
        .labels_only = work->settings->labels_only, .predicted = true, .classes = &both};
    const bool done = class_add(&both, pair->values[NEGATIVE], pair->names[NEGATIVE], err) &&
                      class_add(&both, pair->values[POSITIVE], pair->names[POSITIVE], err) &&
                      job_check_result(work, work->data, &how, err) &&
                      job_write(work, &how, predicted->labels, NULL, err);
    class_list_clear(&both);
    return done;
}

static bool draw(const job *work, const brd_model *model, const prediction *predicted,
                 cli_error *err)
{
    const figure plot = {.data = work->data,
                         .lonlat = brd_model_is_lonlat(model),
                         .classes = &predicted->pair.all,
                         .model = model,
                         .caption = describe_model(model),
                         .panel_count = 1,
                         .panels = {{.title = "Predicted", .labels = predicted->labels}}};
    return plot_write(&plot, work->settings, output_stream(work->picture), err);
}

bool predict_command(job *work, cli_error *err)
{
    options settings = *work->settings; /* to which the model adds --lonlat */
    brd_model *model = NULL;
    prediction predicted = {0};
    const bool done = model_read(settings.model, work->context, &model, err) &&
                      read_input(work, model, &settings, err) &&
                      prediction_make(work->data, model, &predicted, err) &&
                      (work->picture == NULL || draw(work, model, &predicted, err)) &&
                      write_result(work, &predicted, err);
    if (done) {
        const input_figures input = input_figures_of(work->data);
        summarize_input(work->report, &settings, &input);
        summarize_prediction(work, model, &predicted);
    }
    prediction_clear(&predicted);
    brd_model_free(model);
    return done;
}
