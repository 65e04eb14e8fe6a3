#include "cli/answers/draw_code.h"

#include <inttypes.h>
#include <stdlib.h>

/* SplitMix64's finalizer (Steele, Lea and Flood, 2014). */
static uint64_t scramble(uint64_t bits)
{
    bits = (bits ^ bits >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94d049bb133111eb);
    return bits ^ bits >> 31;
}

/* A code is a letter and three words of 16 hexadecimal digits: the size, the area's bits, and the
 * id with the draw's size and a check of all. Each is hidden under a pad that follows from the row.
 */
enum { DRAW_WORDS = 3, WORD_DIGITS = 16, ID_BITS = 16, CHECK_SHIFT = 48 };

static uint64_t pad(uint64_t row, size_t word)
{
    return scramble(scramble(row) + word + 1);
}

phrase draw_code(audit_stratum stratum, uint64_t row, const char *reading)
{
    uint64_t area;
    memcpy(&area, &stratum.area, sizeof area);
    const uint64_t ids = (uint64_t)stratum.draw_size << ID_BITS | (uint16_t)stratum.id;
    uint64_t check = scramble(scramble(scramble(stratum.size) ^ area) ^ ids);
    for (const char *letter = reading; *letter != '\0'; letter++) {
        check = scramble(check ^ (unsigned char)*letter);
    }
    return phrase_format("d%016" PRIx64 "%016" PRIx64 "%016" PRIx64, stratum.size ^ pad(row, 0),
                         area ^ pad(row, 1), (check << CHECK_SHIFT | ids) ^ pad(row, 2));
}

bool draw_code_read(const char *code, uint64_t row, const char *reading, audit_stratum *out)
{
    if (strlen(code) != 1 + DRAW_WORDS * WORD_DIGITS) {
        return false;
    }
    uint64_t words[DRAW_WORDS];
    for (size_t i = 0; i < DRAW_WORDS; i++) {
        const phrase digits = phrase_format("%.*s", WORD_DIGITS, code + 1 + i * WORD_DIGITS);
        words[i] = strtoull(digits.text, NULL, 16) ^ pad(row, i);
    }
    *out = (audit_stratum){
        .id = (uint16_t)words[2], .draw_size = (uint32_t)(words[2] >> ID_BITS), .size = words[0]};
    memcpy(&out->area, &words[1], sizeof out->area);
    return strcasecmp(code, draw_code(*out, row, reading).text) == 0;
}
