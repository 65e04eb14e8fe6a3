/* Numbers in binary files, in either byte order and at any alignment. */
#ifndef CLI_UTIL_SCALAR_H
#define CLI_UTIL_SCALAR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

typedef enum scalar_kind { SCALAR_UNSIGNED, SCALAR_SIGNED, SCALAR_FLOAT } scalar_kind;

typedef struct scalar_type {
    scalar_kind kind;
    uint8_t size; /* 1, 2, 4 or 8 bytes */
} scalar_type;

/* Little-endian. Each size has its own case, so that the compiler makes one load of it. */
static inline uint64_t load_unsigned(const void *from, size_t size)
{
    const uint8_t *bytes = from;
    if (size == 1) {
        return bytes[0];
    }
    if (size == 2) {
        return bytes[0] | (uint32_t)bytes[1] << 8;
    }
    const uint64_t low =
        bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
    if (size == 4) {
        return low;
    }
    return low | (uint64_t)bytes[4] << 32 | (uint64_t)bytes[5] << 40 | (uint64_t)bytes[6] << 48 |
           (uint64_t)bytes[7] << 56;
}

static inline void store_unsigned(void *to, size_t size, uint64_t value)
{
    for (size_t i = 0; i < size; i++) {
        ((uint8_t *)to)[i] = (uint8_t)(value >> 8 * i);
    }
}

static inline uint64_t reverse_bytes(uint64_t bits, size_t size)
{
    return __builtin_bswap64(bits) >> (64 - 8 * size);
}

/* The bits of a value of that type, as a number. */
static inline double scalar_from_bits(uint64_t bits, scalar_type type)
{
    if (type.kind == SCALAR_UNSIGNED) {
        return (double)bits;
    }
    if (type.kind == SCALAR_SIGNED) {
        const uint64_t sign = UINT64_C(1) << (8 * type.size - 1);
        return (double)(int64_t)((bits ^ sign) - sign);
    }
    if (type.size == sizeof(float)) {
        float single;
        memcpy(&single, &(uint32_t){(uint32_t)bits}, sizeof single);
        return single;
    }
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static inline double scalar_load(const void *from, scalar_type type, bool big_endian)
{
    const uint64_t bits = load_unsigned(from, type.size);
    return scalar_from_bits(big_endian ? reverse_bytes(bits, type.size) : bits, type);
}

/* `value` fits the type. */
static inline void scalar_store(void *to, scalar_type type, bool big_endian, double value)
{
    uint64_t bits;
    if (type.kind != SCALAR_FLOAT) {
        bits = (uint64_t)(int64_t)value;
    } else if (type.size == sizeof(float)) {
        uint32_t single;
        memcpy(&single, &(float){(float)value}, sizeof single);
        bits = single;
    } else {
        memcpy(&bits, &value, sizeof bits);
    }
    store_unsigned(to, type.size, big_endian ? reverse_bytes(bits, type.size) : bits);
}

#endif
