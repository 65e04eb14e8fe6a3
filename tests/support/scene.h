/* Seeded data and handles for one call of the library, and a digest of what they come to. */
#ifndef TESTS_SCENE_H
#define TESTS_SCENE_H

#include "support/check.h"
#include "support/handles.h"

/* Noisy labels, -1 and +1, on points of the cube from -1 to 1. */
typedef struct scene_data {
    size_t n;
    size_t dim;
    double *coords;
    float *floats; /* the same, rounded */
    int32_t *labels;
    int32_t *many_labels; /* other readings, of five classes and some of none */
    size_t *points;       /* 2 n indices */
    uint64_t *ids;
    bool *marks;
} scene_data;

typedef struct scene {
    const brd_context *context;
    const scene_data *data;
    handles given; /* what the call works on */
    handles made;  /* what it delivers */
    uint8_t *saved;
    size_t saved_size;
    void *out; /* room for n + 1 results of 8 bytes */
} scene;

scene_data scene_data_make(size_t n, size_t dim);
void scene_data_free(scene_data *data);

scene scene_make(const brd_context *context, const scene_data *data);
void scene_free(scene *s);

/* A scene with outputs of its own that borrows the rest. Release it with scene_free_outputs(). */
scene scene_borrow(const scene *s);
void scene_free_outputs(scene *s);

/* A hash of all that the outputs and the handles' getters show. It changes nothing. */
uint64_t scene_digest(const scene *s);

/* Takes each handle a step further, which brings out damage that no getter shows. */
void handles_carry_on(const handles *h);

#endif
