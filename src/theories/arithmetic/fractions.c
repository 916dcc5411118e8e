// The cheap ways to deal with an unknown whose value is a fraction.
#include "theories/arithmetic/state.h"

#include "core/order.h"

enum { PATCH_TRIES = 4, PATCH_MODULUS_LIMIT = 1 << 30 };

bool arithmetic_is_whole(const Arithmetic *arithmetic) {
    const Simplex *simplex = arithmetic->simplex;
    arithmetic->engine->work += simplex->unknowns.size / 4;
    VEC_EACH (unknown, simplex->unknowns)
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
        keeps = keeps && (!unknown->whole || exact_divides(&unknown->row.denominator, &change));
    }
    exact_free(&change);
    return keeps;
}

static bool try_step(Simplex *simplex, int index, int64_t step) {
    const Column *column = simplex_column(simplex, index);
    Side side = step < 0 ? LOWER : UPPER;
    Num target = {0};
    num_add(&target, &column->row.numerator, NUM(step));
    bool fits = !column->bounds[side].finite ||
                exact_compare(&target, &column->bounds[side].value) != side_sign(side);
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
    if (exact_compare(&row->denominator, NUM(PATCH_MODULUS_LIMIT)) > 0)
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

void arithmetic_patch(Arithmetic *arithmetic) {
    Simplex *simplex = arithmetic->simplex;
    double start = clock_seconds();
    VEC_EACH (unknown, simplex->unknowns)
        if (!simplex_column(simplex, *unknown)->whole)
            patch_row(simplex, &simplex_column(simplex, *unknown)->row);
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

static bool refute_row(Arithmetic *arithmetic, const Expression *row) {
    Num modulus = {0};
    bool refuted = find_modulus(arithmetic->simplex, row, &modulus);
    for (int i = 0; refuted && i < row->form.size; i++) {
        if (!exact_divides(&modulus, &row->form.at[i].coef)) {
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
    for (int i = 0; i < simplex->unknowns.size && !refuted; i++) {
        const Column *unknown = simplex_column(simplex, simplex->unknowns.at[i]);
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
    VEC_EACH (unknown, simplex->unknowns) {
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
    num_ceil_divide(&above, &column->row.numerator, &column->row.denominator);
    Lit up = engine_bound_lit(engine, view_of(var_of(arithmetic, index)), (double)above.small);
    // An unbounded unknown goes towards 0, so that small boxes are searched first.
    bool rise =
        column_is_boxed(column) ? (double)above.small - column->rough < 0.5 : above.small <= 0;
    engine->wish = rise ? up : lit_not(up);
    order_prefer(engine, engine->wish);
    arithmetic->tallies.branching->calls++;
    return true;
}
