// The simplex answers with a point or with a proof. Both are checked here in GMP's rationals.
#include "lp/exact/simplex.h"
#include "support/testing.h"

static int64_t work;

static Simplex *simplex_with(int unknowns) {
    Simplex *simplex = simplex_create((Effort){.work = &work, .limit = INT64_MAX});
    for (int i = 0; i < unknowns; i++)
        simplex_add_unknown(simplex);
    return simplex;
}

// a * x + b * y, over the first two unknowns
static int add_sum(Simplex *simplex, int64_t a, int64_t b) {
    Form form = {0};
    form_append(&form, 0, NUM(a));
    form_append(&form, 1, NUM(b));
    int column = simplex_add_sum(simplex, &form);
    form_free(&form);
    return column;
}

// total += coef * numerator / denominator
static void add_ratio(mpq_t total, const Num *coef, const Num *numerator, const Num *denominator) {
    mpq_t part;
    mpq_init(part);
    Num product = {0};
    num_multiply(&product, coef, numerator);
    num_get_mpz(mpq_numref(part), &product);
    num_get_mpz(mpq_denref(part), denominator);
    mpq_canonicalize(part);
    mpq_add(total, total, part);
    mpq_clear(part);
    num_free(&product);
}

static void add_value(mpq_t gap[2], const Num *coef, const Expression *value) {
    add_ratio(gap[0], coef, &value->numerator, &value->denominator);
    add_ratio(gap[1], coef, &value->slope, &value->denominator);
}

// The sign of the column's value, as its unknowns give it, less `bound`. With `per_delta`, delta
// is 1 over that.
static int compare_value(const Simplex *simplex, int index, Amount bound, const Num *per_delta) {
    const Column *column = simplex_column(simplex, index);
    mpq_t gap[2];
    mpq_inits(gap[0], gap[1], NULL);
    add_value(gap, NUM(-1), &(Expression){{0}, bound.plain, {1, NULL}, bound.slope});
    if (!column->is_sum)
        add_value(gap, NUM(1), &column->row);
    VEC_EACH (term, column->definition)
        add_value(gap, &term->coef, &simplex_column(simplex, term->var)->row);
    int sign = mpq_sgn(gap[0]) ? mpq_sgn(gap[0]) : mpq_sgn(gap[1]);
    if (per_delta) {
        mpq_t delta;
        mpq_init(delta);
        add_ratio(delta, NUM(1), NUM(1), per_delta);
        mpq_mul(delta, delta, gap[1]);
        mpq_add(delta, delta, gap[0]);
        sign = mpq_sgn(delta);
        mpq_clear(delta);
    }
    mpq_clears(gap[0], gap[1], NULL);
    return sign;
}

static void assert_feasible(Simplex *simplex) {
    Num per_delta = {1, NULL};
    simplex_limit_delta(simplex, &per_delta);
    for (int index = 0; index < simplex->columns.size; index++) {
        const Column *column = simplex_column(simplex, index);
        for (Side side = LOWER; side <= UPPER; side++) {
            const Bound *bound = &column->bounds[side];
            if (!bound->finite)
                continue;
            int order = compare_value(simplex, index, bound_amount(bound), NULL);
            assert_int_not_equal(order, side_sign(side));
            assert_int_equal(order, simplex_compare(simplex, index, &bound->value, bound->slope));
            assert_int_not_equal(compare_value(simplex, index, bound_amount(bound), &per_delta),
                                 side_sign(side));
        }
        Amount stored = {column->row.numerator, column->row.slope};
        if (!column->basic)
            assert_int_equal(compare_value(simplex, index, stored, NULL), 0);
        assert_true(column->basic || column->real || exact_is(&stored.slope, 0));
    }
    num_free(&per_delta);
}

// The conflict's columns add up to 0, but their bounds keep the sum at -excess or less, and
// below 0.
static void assert_proof(Simplex *simplex) {
    Accumulator sum = {0};
    Num most = exact_copy(&simplex->excess);
    bool strict = false;
    VEC_EACH (term, simplex->conflict) {
        const Column *column = simplex_column(simplex, term->var);
        const Bound *bound = &column->bounds[side_through(UPPER, &term->coef)];
        assert_true(bound->finite);
        strict |= bound->slope != 0;
        num_add_product(&most, &term->coef, &bound->value);
        if (column->is_sum)
            accumulator_add_form(&sum, &term->coef, &column->definition);
        else
            accumulator_add(&sum, term->var, &term->coef, NUM(1));
    }
    Form rest = {0};
    accumulator_take(&sum, &rest);
    assert_int_equal(rest.size, 0);
    assert_int_equal(num_sign(&most), 0);
    assert_true(num_sign(&simplex->excess) >= !strict);
    form_free(&rest);
    accumulator_free(&sum);
}

static Num random_number(Random *random, int bits) {
    Num number = {random_between(random, -4, 4), NULL};
    exact_shift(&number, random_below(random, 2) ? bits : 0);
    num_add(&number, &number, NUM(random_between(random, -1, 1)));
    return number;
}

static Simplex *random_simplex(Random *random, int bits, bool reals) {
    Simplex *simplex = simplex_with(random_between(random, !reals, reals ? 2 : 6));
    for (int count = reals ? random_between(random, 1, 4) : 0; count > 0; count--)
        simplex_add_real(simplex);
    for (int sums = random_between(random, 1, 10); sums > 0; sums--) {
        Form form = {0};
        for (int i = 0; i < simplex->unknowns.size; i++) {
            Num coef = random_number(random, bits);
            if (num_sign(&coef) != 0 && random_below(random, 3))
                form_append(&form, i, &coef);
            num_free(&coef);
        }
        simplex_add_sum(simplex, &form);
        form_free(&form);
    }
    return simplex;
}

// Nothing lies a whole step beyond an optimum, and there is a point far along a ray.
static void check_optimum(Simplex *simplex, int column, Side side) {
    SimplexStatus status = simplex_optimize(simplex, column, side);
    assert_feasible(simplex);
    Num beyond = {0}, denominator = {0}, step = {side_sign(side), NULL};
    simplex_value(simplex, column, &beyond, &denominator);
    (side == UPPER ? num_floor_divide : num_ceil_divide)(&beyond, &beyond, &denominator);
    exact_shift(&step, status == SIMPLEX_UNBOUNDED ? 2000 : 0);
    num_add(&beyond, &beyond, &step);
    int mark = simplex->changes.size;
    bool reached = simplex_bound(simplex, column, side_opposite(side), &beyond, NO_REASON) &&
                   simplex_check(simplex) == SIMPLEX_FEASIBLE;
    assert_int_equal(reached, status == SIMPLEX_UNBOUNDED);
    if (reached)
        assert_feasible(simplex);
    else
        assert_proof(simplex);
    simplex_undo(simplex, mark);
    num_free(&beyond);
    num_free(&denominator);
    num_free(&step);
}

static void start_anywhere(Simplex *simplex, Random *random) {
    double *point = NEW_ARRAY(double, simplex->columns.size);
    VEC_EACH (unknown, simplex->unknowns)
        point[*unknown] = random_between(random, -4, 4);
    simplex_start_from(simplex, point);
    free(point);
}

static void every_answer_has_a_certificate(void **state) {
    (void)state;
    static const int sizes[] = {0, 0, 30, 52, 62, 70, 500};
    int conflicts = 0, rounds = test_rounds(3000);
    for (int seed = 0; seed < rounds; seed++) {
        Random random = {(uint64_t)seed};
        int bits = sizes[seed % COUNT_OF(sizes)];
        Simplex *simplex = random_simplex(&random, seed % 2 && bits < 100 ? bits : 0, seed % 3 > 0);
        for (int step = 0; step < 30; step++) {
            int column = random_below(&random, simplex->columns.size);
            Side side = random_below(&random, 2) ? UPPER : LOWER;
            Num bound = random_number(&random, bits);
            int mark = simplex->changes.size;
            bool strict = simplex_column(simplex, column)->real && random_below(&random, 2);
            if (step % 7 == 6)
                start_anywhere(simplex, &random);
            if (!simplex_tighten(simplex, column, side, &bound, strict, step) ||
                simplex_check(simplex) == SIMPLEX_INFEASIBLE) {
                assert_proof(simplex);
                simplex_undo(simplex, random_between(&random, mark / 2, mark));
                conflicts++;
            } else {
                assert_feasible(simplex);
                if (step % 4 == 0)
                    check_optimum(simplex, random_below(&random, simplex->columns.size), side);
            }
            num_free(&bound);
        }
        simplex_destroy(simplex);
    }
    assert_true(conflicts > rounds);
}

static void a_gap_that_doubles_cannot_see_is_a_conflict(void **state) {
    (void)state;
    Simplex *simplex = simplex_with(2);
    int difference = add_sum(simplex, 1, -1);
    simplex_bound(simplex, 0, LOWER, NUM((1LL << 60) + 1), 0);
    simplex_bound(simplex, 1, UPPER, NUM(1LL << 60), 1);
    simplex_bound(simplex, difference, UPPER, NUM(0), 2);
    assert_int_equal(simplex_check(simplex), SIMPLEX_INFEASIBLE);
    assert_int_equal(simplex->conflict.size, 3);
    assert_proof(simplex);
    simplex_destroy(simplex);
}

static void a_retired_column_leaves_the_tableau_and_the_conflicts(void **state) {
    (void)state;
    Simplex *simplex = simplex_with(2);
    int sum = add_sum(simplex, 2, 3);
    simplex_bound(simplex, sum, LOWER, NUM(7), NO_REASON);
    simplex_bound(simplex, sum, UPPER, NUM(7), NO_REASON);
    simplex_commit(simplex, 0);
    simplex_retire(simplex, sum);
    simplex_bound(simplex, 0, UPPER, NUM(0), 0);
    simplex_bound(simplex, 1, UPPER, NUM(2), 1);
    assert_int_equal(simplex_check(simplex), SIMPLEX_INFEASIBLE);
    assert_int_equal(simplex->conflict.size, 2);
    simplex_undo(simplex, 1);
    assert_int_equal(simplex_check(simplex), SIMPLEX_FEASIBLE);
    assert_feasible(simplex);
    simplex_destroy(simplex);
}

static void a_vertex_in_floats_is_met_exactly(void **state) {
    (void)state;
    Simplex *simplex = simplex_with(2);
    simplex_bound(simplex, add_sum(simplex, 2, 1), UPPER, NUM(1), 0);
    simplex_bound(simplex, add_sum(simplex, 1, 2), UPPER, NUM(1), 1);
    simplex_start_from(simplex, (double[]){1.0 / 3, 1.0 / 3, 0, 0});
    for (int i = 0; i < 2; i++) {
        const Expression *value = &simplex_column(simplex, i)->row;
        assert_int_equal(3 * value->numerator.small, value->denominator.small);
    }
    simplex_destroy(simplex);
}

static void a_stopped_check_carries_on(void **state) {
    (void)state;
    Simplex *simplex = simplex_with(2);
    simplex_bound(simplex, add_sum(simplex, 2, 3), LOWER, NUM(7), 0);
    simplex->effort.limit = work - 1;
    assert_int_equal(simplex_check(simplex), SIMPLEX_STOPPED);
    simplex->effort.limit = INT64_MAX;
    assert_int_equal(simplex_check(simplex), SIMPLEX_FEASIBLE);
    assert_feasible(simplex);
    simplex_destroy(simplex);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_answer_has_a_certificate),
        cmocka_unit_test(a_gap_that_doubles_cannot_see_is_a_conflict),
        cmocka_unit_test(a_retired_column_leaves_the_tableau_and_the_conflicts),
        cmocka_unit_test(a_vertex_in_floats_is_met_exactly),
        cmocka_unit_test(a_stopped_check_carries_on),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
