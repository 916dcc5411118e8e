// The session's fractions, against small integers.
#include "base/random.h"
#include "search/session/fraction.h"
#include "support/testing.h"

#include <math.h>

static Fraction fraction_of(int64_t top, int64_t bottom) {
    Fraction fraction = {{.small = top}, {.small = bottom}};
    fraction_reduce(&fraction);
    return fraction;
}

static void sums_are_exact_and_equal_ones_look_alike(void **state) {
    (void)state;
    for (int seed = test_first_seed(), end = seed + test_rounds(2000); seed < end; seed++) {
        Random random = {(uint64_t)seed};
        Fraction sum = {0};
        int64_t sixtieths = 0;
        for (int i = 0; i < 4; i++) {
            int top = random_between(&random, -9, 9), bottom = random_between(&random, 1, 6);
            int coef = random_between(&random, -3, 3);
            Fraction term = fraction_of(top, bottom);
            fraction_add_product(&sum, NUM(coef), &term);
            sixtieths += coef * top * 60 / bottom;
        }
        assert_int_equal(fraction_is_within(&sum, -1, 2), -60 <= sixtieths && sixtieths <= 120);
        fraction_reduce(&sum);
        Fraction expected = fraction_of(sixtieths, 60);
        assert_true(fraction_equals(&sum, &expected));
        assert_int_equal(fraction_is_whole(&sum), sixtieths % 60 == 0);
    }
}

static void the_simplest_fraction_has_the_least_denominator(void **state) {
    (void)state;
    for (int seed = test_first_seed(), end = seed + test_rounds(5000); seed < end; seed++) {
        Random random = {(uint64_t)seed};
        int64_t a = random_between(&random, -200, 200), b = random_between(&random, 1, 60);
        int64_t d = random_between(&random, 1, 60);
        int64_t c = (int64_t)floor((double)(a * d) / (double)b) + random_between(&random, 1, 3);
        int64_t top = 0, bottom = 0;
        do {
            bottom++;
            top = (int64_t)floor((double)(a * bottom) / (double)b) + 1;
        } while (top * d > c * bottom);
        Fraction low = fraction_of(a, b), high = fraction_of(c, d);
        Fraction found = fraction_simplest(&low, &high), expected = fraction_of(top, bottom);
        assert_true(fraction_equals(&found, &expected));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sums_are_exact_and_equal_ones_look_alike),
        cmocka_unit_test(the_simplest_fraction_has_the_least_denominator),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
