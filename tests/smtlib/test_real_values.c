// The codes of reals: each stands for one real, and each real has one.
#include "base/ratio.h"
#include "smtlib/answering/real_value.h"
#include "support/testing.h"

static void draw(Num *number, gmp_randstate_t random) {
    mpz_t value;
    mpz_init(value);
    mpz_rrandomb(value, random, gmp_urandomm_ui(random, gmp_urandomm_ui(random, 2) ? 32 : 140));
    num_set_mpz(number, value);
    mpz_clear(value);
}

static void a_code_gives_its_real_back_in_lowest_terms(void **state) {
    (void)state;
    gmp_randstate_t random;
    gmp_randinit_default(random);
    gmp_randseed_ui(random, (unsigned long)test_first_seed());
    Num top = {0}, bottom = {0}, code = {0}, p = {0}, q = {0};
    for (int round = 0; round < test_rounds(20000); round++) {
        draw(&top, random);
        draw(&bottom, random);
        num_multiply(&top, &top, NUM(round % 2 ? 1 : -1));
        real_encode(&code, &top, &bottom);
        real_decode(&p, &q, &code);
        ratio_reduce(&top, &bottom);
        assert_true(num_equals(&p, &top) && num_equals(&q, &bottom));
        num_multiply(&p, &p, NUM(6));
        num_multiply(&q, &q, NUM(6));
        real_encode(&p, &p, &q);
        assert_true(num_equals(&p, &code));
    }
    Num *numbers[] = {&top, &bottom, &code, &p, &q};
    for (int i = 0; i < 5; i++)
        num_free(numbers[i]);
    gmp_randclear(random);
}

// Arrays make up indices and elements from these.
static void a_natural_number_is_its_own_code(void **state) {
    (void)state;
    for (int n = 0; n < 100; n++) {
        Num code = {0};
        real_encode(&code, NUM(3 * n), NUM(3));
        assert_true(num_equals(&code, NUM(n)));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_code_gives_its_real_back_in_lowest_terms),
        cmocka_unit_test(a_natural_number_is_its_own_code),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
