/* Numbers in text. The reference is the C library's strtod(), which rounds correctly. */
#include <float.h>
#include <stdio.h>
#include <stdlib.h>

#include "cli/util/number.h"
#include "support/check.h"
#include "support/rng.h"

static void assert_reads_as_strtod(const char *text)
{
    const double expected = strtod(text, NULL);
    double value = NAN;
    if (!number_parse(sv_of(text), '.', &value) || value != expected ||
        signbit(value) != signbit(expected)) {
        fail_msg("%s gave %a, not %a", text, value, expected);
    }
}

TEST(hard_cases_round_correctly)
{
    static const char *const CASES[] = {"0",
                                        "-0.0",
                                        "+7",
                                        "5.",
                                        ".5",
                                        "1e22",
                                        "1e23",
                                        "9007199254740993",
                                        "9007199254740992.5",
                                        "4503599627370497.5",
                                        "18446744073709551615",
                                        "9999999999999999999e-27",
                                        "1e-27",
                                        "2.2250738585072011e-308",
                                        "4.9e-324",
                                        "2e-324",
                                        "1.7976931348623157e308",
                                        "1e309",
                                        "0e999999999999999999999",
                                        "1e-999999999999999999999",
                                        "0.000000000000000000000000000",
                                        "00000000000000000000000001.5"};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        assert_reads_as_strtod(CASES[i]);
    }
}

TEST(random_digits_round_correctly)
{
    rng random = {1};
    for (size_t trial = 0; trial < 300000; trial++) {
        char text[64];
        const size_t digits = 1 + rng_below(&random, 22);
        const size_t point = rng_below(&random, digits + 1);
        for (size_t i = 0; i <= digits; i++) {
            text[i] = (char)(i == point ? '.' : '0' + rng_below(&random, 10));
        }
        (void)snprintf(text + digits + 1, 16, "e%d", (int)rng_below(&random, 50) - 30);
        assert_reads_as_strtod(text);
    }
}

TEST(numbers_beside_a_halfway_point_round_correctly)
{
    rng random = {2};
    for (size_t trial = 0; trial < 20000; trial++) {
        const double low = ldexp(1 + rng_unit(&random), (int)rng_below(&random, 90) - 30);
        const long double halfway = ((long double)low + nextafter(low, DBL_MAX)) / 2;
        char text[1024];
        (void)snprintf(text, sizeof text, "%.18Le", halfway);
        assert_reads_as_strtod(text);
        if (trial % 20 == 0) {
            const int size = snprintf(text, sizeof text, "%.900Lf", halfway);
            assert_reads_as_strtod(text);
            text[size - 1] = '1';
            assert_reads_as_strtod(text);
        }
    }
}

TEST(formatted_numbers_are_read)
{
    static const struct {
        const char *text;
        double value;
        number_form form;
        char mark;
    } CASES[] = {{"-1,5e3", -1500, NUMBER_PLAIN, ','},
                 {"1.5D+02", 150, NUMBER_PLAIN, '.'},
                 {"\u22122.5", -2.5, NUMBER_PLAIN, '.'},
                 {"\uff11\uff12\uff0e\uff15", 12.5, NUMBER_PLAIN, '.'},
                 {"1 234\u00a0567,5", 1234567.5, NUMBER_PLAIN, ','},
                 {"2\u2019600'000.5", 2600000.5, NUMBER_PLAIN, '.'},
                 {"-1,234.5", -1234.5, NUMBER_GROUPED, '.'},
                 {"12,34,567", 1234567, NUMBER_GROUPED, '.'},
                 {"1.234.567,25", 1234567.25, NUMBER_GROUPED, ','}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        double value = 0;
        assert_int_equal(number_parse_formatted(sv_of(CASES[i].text), CASES[i].mark, &value),
                         CASES[i].form);
        assert_near(value, CASES[i].value, 0);
    }
}

TEST(near_misses_are_not_numbers)
{
    static const char *const CASES[] = {"",     "-",          ".",        "1,",    "1e",   "1e+",
                                        "e5",   "3D2",        "0x10",     "1-",    "--1",  "1.2.3",
                                        "1 23", "1,2,3",      "1234 567", "0 123", "1e5x", "nan",
                                        "12 m", "2020-01-01", "1  234",   " 1"};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        if (is_number(sv_of(CASES[i]))) {
            fail_msg("'%s' passed for a number", CASES[i]);
        }
    }
}

TEST(counts_stop_at_64_bits)
{
    uint64_t count;
    assert_true(count_parse(sv_of("18446744073709551615"), &count));
    assert_true(count == UINT64_MAX);
    assert_false(count_parse(sv_of("18446744073709551616"), &count));
    assert_false(count_parse(sv_of("-1"), &count));
    assert_false(count_parse(sv_of(""), &count));
}

TEST(shares_have_six_decimals)
{
    const share_digits third = share_format(2.0 / 3, '.');
    const share_digits whole = share_format(0.9999999, ',');
    assert_string_equal(third.text, "0.666667");
    assert_string_equal(whole.text, "1,000000");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(hard_cases_round_correctly),
        cmocka_unit_test(random_digits_round_correctly),
        cmocka_unit_test(numbers_beside_a_halfway_point_round_correctly),
        cmocka_unit_test(formatted_numbers_are_read),
        cmocka_unit_test(near_misses_are_not_numbers),
        cmocka_unit_test(counts_stop_at_64_bits),
        cmocka_unit_test(shares_have_six_decimals),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
