#include "base/num.h"
#include "base/random.h"
#include "base/table.h"
#include "base/vec.h"
#include "support/testing.h"

// Close to a power of two, where the small form overflows.
static void random_number(Random *random, mpz_t value) {
    static const int exponents[] = {1, 31, 32, 50, 62, 63, 64, 130};
    mpz_ui_pow_ui(value, 2, (unsigned long)exponents[random_below(random, COUNT_OF(exponents))]);
    mpz_add_ui(value, value, (unsigned long)random_below(random, 3));
    mpz_sub_ui(value, value, 1);
    if (random_below(random, 2))
        mpz_neg(value, value);
}

static void numbers_agree_with_gmp(void **state) {
    (void)state;
    static const struct {
        void (*ours)(Num *, const Num *, const Num *);
        void (*theirs)(mpz_ptr, mpz_srcptr, mpz_srcptr);
    } operations[] = {{num_add, mpz_add},
                      {num_subtract, mpz_sub},
                      {num_multiply, mpz_mul},
                      {num_add_product, mpz_addmul},
                      {num_floor_divide, mpz_fdiv_q},
                      {num_ceil_divide, mpz_cdiv_q},
                      {num_modulo, mpz_mod},
                      {num_gcd, mpz_gcd}};
    Random random = {1};
    mpz_t x, y;
    mpz_inits(x, y, NULL);
    Num a = {0}, b = {0};
    for (int round = 0; round < test_rounds(20000); round++) {
        random_number(&random, x);
        random_number(&random, y);
        num_set_mpz(&a, x);
        num_set_mpz(&b, y);
        assert_int_equal(num_compare(&a, &b), ORDER(mpz_cmp(x, y), 0));
        operations[round % COUNT_OF(operations)].ours(&a, &a, &b);
        operations[round % COUNT_OF(operations)].theirs(x, x, y);
        char *digits = mpz_get_str(NULL, 10, x), *ours = num_to_string(&a);
        assert_string_equal(ours, digits);
        assert_true(num_parse(&b, digits) && num_equals(&a, &b) && num_hash(&a) == num_hash(&b));
        assert_int_equal(a.big != NULL, mpz_sizeinbase(x, 2) > 63);
        free(digits);
        free(ours);
    }
    num_free(&a);
    num_free(&b);
    mpz_clears(x, y, NULL);
}

static void a_table_holds_what_was_not_removed(void **state) {
    (void)state;
    Random random = {2};
    Table table = {0};
    bool present[200] = {0};
    for (int round = 0; round < test_rounds(20000); round++) {
        int id = random_below(&random, COUNT_OF(present)), found = 0;
        uint32_t hash = (uint32_t)(id % 23 * 11 - 5); // many collide, and some wrap around
        TABLE_EACH (stored, &table, hash)
            found += stored == id;
        assert_int_equal(found, present[id]);
        if (present[id])
            table_remove(&table, hash, id);
        else
            table_insert(&table, hash, id);
        present[id] = !present[id];
    }
    table_free(&table);
}

static void a_vector_beyond_its_limit_lands_at_the_guard(void **state) {
    (void)state;
    MemoryGuard guard;
    memory_guard_enter(&guard);
    if (setjmp(guard.landing))
        return;
    IntVec numbers = {0};
    VEC_RESERVE(numbers, 1LL << 40);
    fail();
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_agree_with_gmp),
        cmocka_unit_test(a_table_holds_what_was_not_removed),
        cmocka_unit_test(a_vector_beyond_its_limit_lands_at_the_guard),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
