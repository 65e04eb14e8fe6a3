#include "cli/commands/saved_files.h"

#include "cli/io/input.h"
#include "cli/io/output.h"
#include "cli/util/library_calls.h"

/* The largest model, of BRD_MAX_KERNEL_LABELS points in BRD_MAX_DIM dimensions, takes 32 MiB. */
enum { LARGEST_FILE_MIB = 256 };

static bool read_file(const char *path, input *file, cli_error *err)
{
    if (!input_open(path, file, err)) {
        return false;
    }
    if (file->full_size > (uint64_t)LARGEST_FILE_MIB << 20) {
        return FAIL(err, "at over %d MiB, it is too large to be a saved model or learner",
                    LARGEST_FILE_MIB);
    }
    /* Saved numbers are never long without a byte that ends a line, but an endless device is. */
    return input_read_rest(file, true, err);
}

bool model_read(const char *path, const brd_context *context, brd_model **out, cli_error *err)
{
    input file = {0};
    const bool done = read_file(path, &file, err) &&
                      succeeded(brd_model_load(context, file.bytes, file.size, out), err);
    input_free(&file);
    return done || FAIL_AT(err, "model %s", input_name(path));
}

bool model_write(const brd_model *model, FILE *stream, cli_error *err)
{
    const size_t size = brd_model_saved_size(model);
    void *bytes = allocate(size, 1, err);
    const bool done = bytes != NULL && succeeded(brd_model_save(model, bytes, size), err);
    if (done) {
        (void)fwrite(bytes, 1, size, stream);
    }
    free(bytes);
    return done;
}

bool learner_read(const char *path, const brd_cloud *cloud, brd_learner **out, cli_error *err)
{
    input file = {0};
    const bool done = read_file(path, &file, err) &&
                      succeeded(brd_learner_load(NULL, cloud, file.bytes, file.size, out), err);
    input_free(&file);
    return done;
}

bool learner_write(const brd_learner *learner, const char *path, cli_error *err)
{
    const size_t size = brd_learner_saved_size(learner);
    void *bytes = allocate(size, 1, err);
    output *file = NULL;
    const bool ready = bytes != NULL && succeeded(brd_learner_save(learner, bytes, size), err) &&
                       output_open(path, &file, err);
    if (ready) {
        (void)fwrite(bytes, 1, size, output_stream(file));
    }
    free(bytes);
    return ready && output_commit(file, err);
}
