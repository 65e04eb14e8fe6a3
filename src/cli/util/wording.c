#include "cli/util/wording.h"

#include <inttypes.h>
#include <stdarg.h>
#include <string.h>

phrase phrase_format(const char *format, ...)
{
    phrase result = {""};
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(result.text, sizeof result.text, format, arguments);
    va_end(arguments);
    if (length >= (int)sizeof result.text) {
        size_t end = sizeof result.text - sizeof "...";
        while (end > 0 && ((unsigned char)result.text[end] & 0xc0) == 0x80) {
            end--;
        }
        memcpy(result.text + end, "...", sizeof "...");
    }
    return result;
}

phrase phrase_of(string_view text)
{
    const size_t size = sv_size(text);
    return phrase_format("%.*s", (int)(size < sizeof(phrase) ? size : sizeof(phrase)), text.start);
}

phrase in_digits(int32_t value)
{
    return phrase_format("%" PRId32, value);
}

phrase with_commas(uint64_t count)
{
    return count < 1000
               ? phrase_format("%" PRIu64, count)
               : phrase_format("%s,%03" PRIu64, with_commas(count / 1000).text, count % 1000);
}

phrase counted(uint64_t count, const char *noun)
{
    return phrase_format("%s %s%s", with_commas(count).text, noun, count == 1 ? "" : "s");
}

phrase percent(uint64_t part, uint64_t whole)
{
    if (part == 0 || part == whole) {
        return phrase_format(part == 0 ? "0%%" : "100%%");
    }
    const double share = 100 * (double)part / (double)whole;
    if (share < 0.01 || share > 99.99) {
        return phrase_format(share < 0.01 ? "under 0.01%%" : "over 99.99%%");
    }
    return phrase_format("%.2f%%", share);
}

phrase count_and_percent(uint64_t part, uint64_t whole)
{
    return part == 0 ? with_commas(0)
                     : phrase_format("%s (%s)", with_commas(part).text, percent(part, whole).text);
}

void print_safely(FILE *stream, const char *text)
{
    for (string_view rest = sv_of(text); !sv_is_empty(rest);) {
        const size_t hidden = control_size(rest);
        const size_t size = hidden > 0 ? hidden : utf8_size(rest);
        (void)fwrite(hidden > 0 ? "?" : rest.start, 1, hidden > 0 ? 1 : size, stream);
        rest.start += size;
    }
}
