// The cheap ways to deal with an unknown whose value is a fraction.
#include "theories/arithmetic/state.h"

#include "core/order.h"

enum { PATCH_TRIES = 4, PATCH_MODULUS_LIMIT = 1 << 30 };

bool arithmetic_is_whole(const Arithmetic *arithmetic) {
    const Simplex *simplex = arithmetic->simplex;
    arithmetic->engine->work += arithmetic->integers.size / 4;
    VEC_EACH (unknown, arithmetic->integers)
        if (!simplex_column(simplex, *unknown)->whole)
            return false;
    return true;
}

// The x in [0, modulus) with a * x = b, where a and the modulus are coprime.
static int64_t solve_congruence(int64_t a, int64_t b, int64_t modulus) {
    int64_t remainders[2] = {modulus, a}, factors[2] = {0, 1};
    while (remainders[1] != 0) {
        int64_t quotient = remainders[0] / remainders[1];
        remainders[0] -= quotient * remainders[1];
        factors[0] -= quotient * factors[1];
        SWAP(remainders[0], remainders[1]);
        SWAP(factors[0], factors[1]);
    }
    return (factors[0] * b % modulus + modulus) % modulus;
}

static bool keeps_whole(Simplex *simplex, int column, int64_t step) {
    Num change = {0};
    bool keeps = true;
    VEC_EACH (owner, *simplex_rows_of(simplex, column)) {
        const Column *unknown = simplex_column(simplex, *owner);
        exact_multiply(&change, &form_find(&unknown->row.form, column)->coef, NUM(step));
        keeps = keeps && (unknown->real || !unknown->whole ||
                          exact_divides(&unknown->row.denominator, &change));
    }
    exact_free(&change);
    return keeps;
}

static bool try_step(Simplex *simplex, int index, int64_t step) {
    const Column *column = simplex_column(simplex, index);
    Side side = step < 0 ? LOWER : UPPER;
    Num target = {0};
    num_add(&target, &column->row.numerator, NUM(step));
    bool fits =
        !column->bounds[side].finite ||
        bound_compare(&target, &column->row.slope, &column->bounds[side]) != side_sign(side);
    exact_free(&target);
    if (!fits || !keeps_whole(simplex, index, step))
        return false;
    simplex_shift(simplex, index, NUM(step));
    if (simplex_is_feasible(simplex))
        return true;
    simplex_shift(simplex, index, NUM(-step));
    return false;
}

static int64_t residue(const Num *a, const Num *modulus) {
    Num rest = {0};
    num_modulo(&rest, a, modulus);
    return rest.small;
}

static void patch_row(Simplex *simplex, const Expression *row) {
    if (exact_compare(&row->denominator, NUM(PATCH_MODULUS_LIMIT)) > 0 || !exact_is(&row->slope, 0))
        return;
    int64_t modulus = row->denominator.small;
    int64_t lack = modulus - residue(&row->numerator, &row->denominator);
    for (int i = 0, tries = 0; i < row->form.size && tries < PATCH_TRIES; i++) {
        const WideTerm *term = &row->form.at[i];
        int64_t coef = residue(&term->coef, &row->denominator), gcd = gcd64(coef, modulus);
        if (lack % gcd != 0 || column_is_fixed(simplex_column(simplex, term->var)))
            continue;
        tries++;
        int64_t step = solve_congruence(coef / gcd, lack / gcd, modulus / gcd);
        if (try_step(simplex, term->var, step) ||
            try_step(simplex, term->var, step - modulus / gcd))
            return;
    }
}

// Whether moving a nonbasic column would spoil an integer that is whole.
static bool spoils(Simplex *simplex, int column) {
    VEC_EACH (owner, *simplex_rows_of(simplex, column))
        if (!simplex_column(simplex, *owner)->real && simplex_column(simplex, *owner)->whole)
            return true;
    return false;
}

// Pivots a fraction out of the basis, to a whole value; and back, if that breaks a bound.
static void try_exchange(Simplex *simplex, int fraction, int real, const Num *value) {
    const Expression *row = &simplex_column(simplex, real)->row;
    Amount old = {exact_copy(&row->numerator), exact_copy(&row->slope)};
    simplex_express(simplex, fraction);
    simplex_pivot(simplex, fraction, real, (Amount){*value, {0}});
    if (!simplex_is_feasible(simplex)) {
        simplex_express(simplex, real);
        simplex_pivot(simplex, real, fraction, old);
    }
    amount_free(&old);
}

// A real column can take up any fraction.
static void patch_with_reals(Simplex *simplex, int fraction) {
    const Column *column = simplex_column(simplex, fraction);
    Num ends[2] = {{0}, {0}};
    simplex_ceiling(simplex, fraction, &ends[UPPER]);
    num_subtract(&ends[LOWER], &ends[UPPER], NUM(1));
    for (int i = 0, tries = 0; i < column->row.form.size && tries < PATCH_TRIES; i++) {
        int index = column->row.form.at[i].var;
        const Column *real = simplex_column(simplex, index);
        if (!real->real || column_is_fixed(real) || spoils(simplex, index))
            continue;
        tries++;
        for (Side side = LOWER; side <= UPPER && column->basic; side++)
            if (!column_is_at(real, side_through(side, &column->row.form.at[i].coef)))
                try_exchange(simplex, fraction, index, &ends[side]);
    }
    exact_free(&ends[LOWER]);
    exact_free(&ends[UPPER]);
}

void arithmetic_patch(Arithmetic *arithmetic) {
    Simplex *simplex = arithmetic->simplex;
    double start = clock_seconds();
    VEC_EACH (unknown, arithmetic->integers) {
        if (simplex->has_reals && !simplex_column(simplex, *unknown)->whole)
            patch_with_reals(simplex, *unknown);
        if (!simplex_column(simplex, *unknown)->whole)
            patch_row(simplex, &simplex_column(simplex, *unknown)->row);
    }
    tally_record(arithmetic->tallies.patching, start, arithmetic_is_whole(arithmetic));
}

// How far the terms that `modulus` does not divide can take the row's numerator. They must all be
// boxed. Gives the one with the widest span, or NULL.
static const WideTerm *range_of(const Simplex *simplex, const Expression *row, const Num *modulus,
                                Num ends[2]) {
    const WideTerm *widest = NULL;
    double widest_span = 0;
    Num step = {0};
    exact_set(&ends[LOWER], &row->numerator);
    exact_set(&ends[UPPER], &row->numerator);
    VEC_EACH (term, row->form) {
        const Column *column = simplex_column(simplex, term->var);
        if (exact_divides(modulus, &term->coef))
            continue;
        for (Side side = LOWER; side <= UPPER; side++) {
            num_subtract(&step, &column->bounds[side].value, &column->row.numerator);
            exact_add_product(&ends[side_through(side, &term->coef)], &term->coef, &step);
        }
        double span = fabs(num_to_double(&term->coef)) *
                      (column->bounds[UPPER].rough - column->bounds[LOWER].rough);
        if (span > widest_span) {
            widest = term;
            widest_span = span;
        }
    }
    exact_free(&step);
    return widest;
}

// Looks for a divisor of the denominator that the numerator cannot be brought to a multiple of.
static bool find_modulus(const Simplex *simplex, const Expression *row, Num *modulus) {
    exact_set(modulus, &row->denominator);
    VEC_EACH (term, row->form)
        if (!column_is_boxed(simplex_column(simplex, term->var)))
            exact_fold_gcd(modulus, &term->coef);
    Num ends[2] = {{0}, {0}};
    bool found = false;
    while (!exact_is(modulus, 1)) {
        const WideTerm *widest = range_of(simplex, row, modulus, ends);
        num_ceil_divide(&ends[LOWER], &ends[LOWER], modulus);
        num_floor_divide(&ends[UPPER], &ends[UPPER], modulus);
        found = exact_compare(&ends[LOWER], &ends[UPPER]) > 0;
        if (found || !widest)
            break;
        exact_fold_gcd(modulus, &widest->coef);
    }
    exact_free(&ends[LOWER]);
    exact_free(&ends[UPPER]);
    return found;
}

static bool has_moving_real(const Simplex *simplex, const Form *row) {
    VEC_EACH (term, *row)
        if (simplex_column(simplex, term->var)->real &&
            !column_is_fixed(simplex_column(simplex, term->var)))
            return true;
    return false;
}

// A real column counts as an integer only because it is fixed.
static bool refute_row(Arithmetic *arithmetic, const Expression *row) {
    const Simplex *simplex = arithmetic->simplex;
    if (simplex->has_reals && has_moving_real(simplex, &row->form))
        return false;
    Num modulus = {0};
    bool refuted = find_modulus(arithmetic->simplex, row, &modulus);
    for (int i = 0; refuted && i < row->form.size; i++) {
        if (!exact_divides(&modulus, &row->form.at[i].coef) ||
            simplex_column(simplex, row->form.at[i].var)->real) {
            arithmetic_because(arithmetic, row->form.at[i].var, LOWER);
            arithmetic_because(arithmetic, row->form.at[i].var, UPPER);
        }
    }
    if (refuted)
        engine_fail(arithmetic->engine);
    arithmetic->engine->work += 4L * row->form.size;
    exact_free(&modulus);
    return refuted;
}

bool arithmetic_gcd_test(Arithmetic *arithmetic) {
    const Simplex *simplex = arithmetic->simplex;
    double start = clock_seconds();
    bool refuted = false;
    for (int i = 0; i < arithmetic->integers.size && !refuted; i++) {
        const Column *unknown = simplex_column(simplex, arithmetic->integers.at[i]);
        refuted = !unknown->whole && refute_row(arithmetic, &unknown->row);
    }
    tally_record(arithmetic->tallies.gcd, start, refuted);
    return refuted;
}

// The narrow fraction with the smallest domain; among equals, any.
static int choose_fraction(Arithmetic *arithmetic) {
    const Simplex *simplex = arithmetic->simplex;
    int best = NO_COLUMN, ties = 0;
    double least = INFINITY;
    VEC_EACH (unknown, arithmetic->integers) {
        const Column *column = simplex_column(simplex, *unknown);
        if (column->whole || !(fabs(column->rough) < NARROW_MAX / 2))
            continue;
        double width = fmin(column->bounds[UPPER].rough - column->bounds[LOWER].rough, INFINITY);
        if (width > least)
            continue;
        ties = width < least ? 1 : ties + 1;
        least = width;
        if (random_below(&arithmetic->engine->random, ties) == 0)
            best = *unknown;
    }
    return best;
}

bool arithmetic_branch(Arithmetic *arithmetic) {
    int index = choose_fraction(arithmetic);
    if (index == NO_COLUMN)
        return false;
    Engine *engine = arithmetic->engine;
    const Column *column = simplex_column(arithmetic->simplex, index);
    Num above = {0};
    simplex_ceiling(arithmetic->simplex, index, &above);
    Lit up = engine_bound_lit(engine, view_of(var_of(arithmetic, index)), (double)above.small);
    // An unbounded unknown goes towards 0, so that small boxes are searched first.
    bool rise =
        column_is_boxed(column) ? (double)above.small - column->rough < 0.5 : above.small <= 0;
    engine->wish = rise ? up : lit_not(up);
    order_prefer(engine, engine->wish);
    arithmetic->tallies.branching->calls++;
    return true;
}
