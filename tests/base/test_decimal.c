#include "base/decimal.h"
#include "base/random.h"
#include "support/testing.h"

#include <math.h>

static void assert_decimal(double value, int64_t digits, int exponent) {
    Decimal decimal = decimal_of(value);
    assert_int_equal(decimal.digits, digits);
    assert_int_equal(decimal.exponent, exponent);
}

static void a_double_stands_for_its_shortest_decimal(void **state) {
    (void)state;
    assert_decimal(0, 0, 0);
    assert_decimal(-2500, -25, 2);
    assert_decimal(0.1 + 0.2, 3, -1);
    assert_decimal(1e14 + 0.5, 1000000000000005, -1);
    assert_decimal(3.7e-9 * 1e31, 37, 21);
    assert_decimal(1.0 / 3, 3333333333333333, -16);
}

static void typed_numbers_come_back(void **state) {
    (void)state;
    Random random = {1};
    for (int round = 0; round < test_rounds(20000); round++) {
        int64_t digits = (int64_t)(random_next(&random) % 100000000000000) * 10 + 1;
        int exponent = random_below(&random, 60) - 40;
        double value = decimal_to_double((Decimal){digits, exponent});
        assert_true(fabs(decimal_to_double(decimal_of(value)) - value) <= 0x1p-51 * value);
    }
}

static void nearby_numbers_cancel_exactly(void **state) {
    (void)state;
    assert_true(decimal_difference(10000000000.3, 1e10) == 0.3);
    assert_true(decimal_difference(9.9999999999997e27, 1e28) == -3e14);
    assert_true(decimal_difference(5, 2) == 3);
    assert_true(decimal_difference(INFINITY, 2) == INFINITY);
}

static void only_recurring_or_full_digits_look_rounded(void **state) {
    (void)state;
    const double rounded[] = {0.333333, 66.6666667, 0.1428571, 1e12 / 7, sqrt(2)};
    const double typed[] = {0.25, 1234567.89, 699.999999, 999999999.9994, 333333333, 1e14 + 0.5};
    for (size_t i = 0; i < sizeof rounded / sizeof *rounded; i++)
        assert_true(decimal_uncertainty(rounded[i]) > 0);
    for (size_t i = 0; i < sizeof typed / sizeof *typed; i++)
        assert_true(decimal_uncertainty(typed[i]) == 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_double_stands_for_its_shortest_decimal),
        cmocka_unit_test(typed_numbers_come_back),
        cmocka_unit_test(nearby_numbers_cancel_exactly),
        cmocka_unit_test(only_recurring_or_full_digits_look_rounded),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
