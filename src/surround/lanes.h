/* Arithmetic on a group of 16 points at once, a lane each.
 *
 * A lane sees the same IEEE operations in the same order whatever the vector width, so every CPU
 * level gives the same bits. For that reason the exponential and the logarithm are written out
 * here: libm picks its code by CPU. */
#ifndef BRDI_LANES_H
#define BRDI_LANES_H

#include "base/cpu.h"

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

enum { BRDI_LANES = 16 };

typedef float brdi_lanes[BRDI_LANES];

/* 1 << lane, as a table: shifts by a different count in each lane do not vectorise everywhere. */
static const uint16_t brdi_lane_bits[BRDI_LANES] = {1,   2,   4,    8,    16,   32,   64,    128,
                                                    256, 512, 1024, 2048, 4096, 8192, 16384, 32768};

/* A loop that stays scalar, as under a sanitizer, gives the same results. */
#if defined(__clang__)
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

/* Heads a loop whose passes are independent of each other. */
/* NOLINTNEXTLINE(bugprone-macro-parentheses): OpenMP wants the bare variable. */
#define BRDI_EACH_LANE(lane) _Pragma("omp simd") for (size_t lane = 0; lane < BRDI_LANES; lane++)

/* Defines `void name(brdi_cpu cpu, parameters)`, which runs the inline function `body` as compiled
 * for that level. `parameters` and `arguments` come in parentheses. The sanitized builds, where
 * these loops stay scalar and compile slowly, define BRDI_PORTABLE_LANES and get one copy. */
#define BRDI_UNPACK(...) __VA_ARGS__
#if defined(__x86_64__) && !defined(BRDI_PORTABLE_LANES)
#define BRDI_FOR_EACH_CPU(name, body, parameters, arguments)                                       \
    BRDI_TARGET_AVX2 static void body##_avx2 parameters                                            \
    {                                                                                              \
        body arguments;                                                                            \
    }                                                                                              \
    BRDI_TARGET_AVX512 static void body##_avx512 parameters                                        \
    {                                                                                              \
        body arguments;                                                                            \
    }                                                                                              \
    void name(brdi_cpu cpu, BRDI_UNPACK parameters)                                                \
    {                                                                                              \
        if (cpu == BRDI_CPU_AVX512) {                                                              \
            body##_avx512 arguments;                                                               \
        } else if (cpu == BRDI_CPU_AVX2) {                                                         \
            body##_avx2 arguments;                                                                 \
        } else {                                                                                   \
            body arguments;                                                                        \
        }                                                                                          \
    }
#else
#define BRDI_FOR_EACH_CPU(name, body, parameters, arguments)                                       \
    void name(brdi_cpu cpu, BRDI_UNPACK parameters)                                                \
    {                                                                                              \
        (void)cpu;                                                                                 \
        body arguments;                                                                            \
    }
#endif

BRDI_INLINE int32_t brdi_float_bits(float value)
{
    const union {
        float value;
        int32_t bits;
    } both = {.value = value};
    return both.bits;
}

BRDI_INLINE float brdi_bits_float(int32_t bits)
{
    const union {
        int32_t bits;
        float value;
    } both = {.bits = bits};
    return both.value;
}

/* `condition ? a : b` for 1 or 0, without the branch that would keep a loop from vectorising. */
BRDI_INLINE float brdi_choose(int condition, float a, float b)
{
    const int32_t mask = -condition;
    return brdi_bits_float((brdi_float_bits(a) & mask) | (brdi_float_bits(b) & ~mask));
}

/* The greater of two values, of which `floor` is not negative. Compared as integers, since a
 * comparison of floats may trap and so keeps compilers from vectorising what follows it. */
BRDI_INLINE float brdi_at_least(float value, float floor)
{
    const int32_t a = brdi_float_bits(value);
    const int32_t b = brdi_float_bits(floor);
    return brdi_bits_float(a > b ? a : b);
}

/* The lesser of two values, of which `ceiling` is not negative. */
BRDI_INLINE float brdi_at_most(float value, float ceiling)
{
    const int32_t a = brdi_float_bits(value);
    const int32_t b = brdi_float_bits(ceiling);
    return brdi_bits_float(a < b ? a : b);
}

/* exp(-x) for x from 0 up, to 6 digits. It levels off at exp(-40), clear of subnormal products. */
BRDI_INLINE float brdi_decay(float x)
{
    const float halvings = brdi_at_most(x, 40) * (float)M_LOG2E;
    const int32_t whole = (int32_t)(halvings + 0.5F);
    const float r = ((float)whole - halvings) * (float)M_LN2;
    const float tail = 1.0F / 6 + r * (1.0F / 24 + r * (1.0F / 120 + r * (1.0F / 720)));
    return (1 + r * (1 + r * (0.5F + r * tail))) * brdi_bits_float((127 - whole) << 23);
}

/* Replaces each lane's two highest keys, if `key` beats one of them. */
BRDI_INLINE void brdi_keep_top_two(int32_t key, int32_t *first, int32_t *second)
{
    const int32_t leader = *first;
    const int32_t runner_up = *second;
    const int32_t beaten = key < leader ? key : leader;
    *second = beaten > runner_up ? beaten : runner_up;
    *first = key > leader ? key : leader;
}

/* Turns rows of scores into chances; `chances` may be `scores`. Each lane also has `others` classes
 * that score 0 and have no row. The chance of one of those replaces their number. */
BRDI_INLINE void brdi_softmax(brdi_lanes *scores, size_t rows, float *others, brdi_lanes *chances)
{
    brdi_lanes top = {0};
    for (size_t row = 0; row < rows; row++) {
        BRDI_EACH_LANE (lane) {
            top[lane] = brdi_at_least(scores[row][lane], top[lane]);
        }
    }
    brdi_lanes total;
    BRDI_EACH_LANE (lane) {
        const float each = brdi_decay(top[lane]);
        total[lane] = others[lane] * each;
        others[lane] = each;
    }
    for (size_t row = 0; row < rows; row++) {
        BRDI_EACH_LANE (lane) {
            chances[row][lane] = brdi_decay(top[lane] - scores[row][lane]);
            total[lane] += chances[row][lane];
        }
    }
    BRDI_EACH_LANE (lane) {
        total[lane] = 1 / total[lane];
        others[lane] *= total[lane];
    }
    for (size_t row = 0; row < rows; row++) {
        BRDI_EACH_LANE (lane) {
            chances[row][lane] *= total[lane];
        }
    }
}

/* The natural logarithm of a positive normal number, to within 1e-5, from the series of atanh. */
BRDI_INLINE float brdi_log_float(float x)
{
    const int32_t exponent = (brdi_float_bits(x) >> 23) - 127;
    const float mantissa = brdi_bits_float((brdi_float_bits(x) & 0x7fffff) | 127 << 23);
    const float t = (mantissa - (float)M_SQRT2) / (mantissa + (float)M_SQRT2);
    const float series = 1 + t * t * (1.0F / 3 + t * t * 0.2F);
    return 2 * t * series + ((float)exponent + 0.5F) * (float)M_LN2;
}

/* The natural logarithm of a positive number, to 10 digits, from the series of atanh. */
static inline double brdi_log(double x)
{
    int exponent = 0;
    const double mantissa = frexp(x, &exponent) * M_SQRT2;
    const double t = (mantissa - 1) / (mantissa + 1);
    double series = 0;
    for (int term = 11; term > 0; term -= 2) {
        series = series * t * t + 1.0 / term;
    }
    return 2 * t * series + (exponent - 0.5) * M_LN2;
}

#endif
