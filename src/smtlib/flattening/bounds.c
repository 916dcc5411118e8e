// Bounds of arithmetic terms, found before anything is written. They become the bounds of
// variables, decide atoms, and tell which integers are 0-1. Those of a real are rounded outwards.
#include "smtlib/flattening/flattener.h"
#include "smtlib/terms/sum.h"

typedef struct {
    double lower, upper;
} Interval;

static const Interval EVERYTHING = {-INFINITY, INFINITY};

// An end that is not narrow may have been rounded, so it is given up.
static Interval interval(double lower, double upper) {
    return (Interval){fabs(lower) <= NARROW_MAX ? lower : -INFINITY,
                      fabs(upper) <= NARROW_MAX ? upper : INFINITY};
}

static Interval point(const Num *value) {
    return interval(num_to_double(value), num_to_double(value));
}

// The integers on either side of a real numeral.
static Interval around(const Exprs *exprs, Expr numeral) {
    Num top = expr_value(exprs, expr_numerator(exprs, numeral)), below = {0}, above = {0};
    Num bottom = expr_value(exprs, expr_denominator(exprs, numeral));
    num_floor_divide(&below, &top, &bottom);
    num_ceil_divide(&above, &top, &bottom);
    Interval ends = interval(num_to_double(&below), num_to_double(&above));
    num_free(&below);
    num_free(&above);
    return ends;
}

static Interval hull(Interval a, Interval b) {
    return (Interval){MIN(a.lower, b.lower), MAX(a.upper, b.upper)};
}

// a + factor * b
static Interval add_multiple(Interval a, double factor, Interval b) {
    if (factor < 0)
        SWAP(b.lower, b.upper);
    b = interval(factor * b.lower, factor * b.upper);
    return interval(a.lower + b.lower, a.upper + b.upper);
}

static Interval known(Flattener *f, Expr term) {
    const Image *image = image_of(f, term);
    return (Interval){image->lower, image->upper};
}

static bool tighten(Flattener *f, Expr term, Interval to) {
    Image *image = image_of(f, term);
    bool tighter = to.lower > image->lower || to.upper < image->upper;
    image->lower = MAX(image->lower, to.lower);
    image->upper = MIN(image->upper, to.upper);
    f->flat.infeasible |= image->lower > image->upper;
    return tighter;
}

static Expr allowed_real(const Exprs *exprs, Expr atom, Interval *values) {
    *values = around(exprs, expr_argument(exprs, atom, 1));
    if (expr_kind(exprs, atom) == EXPR_REAL_EQUAL)
        return expr_negated(atom) ? NO_EXPR : expr_argument(exprs, atom, 0);
    *values =
        expr_negated(atom) ? interval(values->lower, INFINITY) : interval(-INFINITY, values->upper);
    return expr_argument(exprs, atom, 0);
}

// The values that an atom allows its left side. Returns that side, or NO_EXPR for other formulas.
static Expr allowed(const Exprs *exprs, Expr atom, Interval *values) {
    if (expr_is_real_comparison(exprs, atom))
        return allowed_real(exprs, atom, values);
    ExprKind kind = expr_kind(exprs, atom);
    if ((kind != EXPR_AT_MOST && (kind != EXPR_EQUAL || expr_negated(atom))) ||
        !expr_is_number(exprs, expr_argument(exprs, atom, 1)))
        return NO_EXPR;
    Num limit = expr_value(exprs, expr_argument(exprs, atom, 1));
    *values = point(&limit);
    if (kind == EXPR_AT_MOST)
        *values = expr_negated(atom) ? interval(values->lower + 1, INFINITY)
                                     : interval(-INFINITY, values->upper);
    return expr_argument(exprs, atom, 0);
}

// The values that an atom on a term, or on its difference with another, allows that term.
static Interval allowed_term(Flattener *f, Expr atom, Expr term) {
    Interval values;
    Expr side = allowed(f->exprs, atom, &values), x, y;
    if (side == term)
        return values;
    if (side == NO_EXPR || !expr_is_difference(f->exprs, side, &x, &y) || (x != term && y != term))
        return EVERYTHING;
    return x == term ? add_multiple(known(f, y), 1, values) : add_multiple(known(f, x), -1, values);
}

// A sum's own bounds would be lost where it has no variable.
static bool can_bound(const Flattener *f, Expr term) {
    return term != NO_EXPR && expr_kind(f->exprs, term) != EXPR_SUM;
}

static bool bound_by_disjuncts(Flattener *f, Expr term, IntVec *bounded) {
    if (!can_bound(f, term))
        return false;
    Interval values = {INFINITY, -INFINITY};
    VEC_EACH (disjunct, f->disjuncts)
        values = hull(values, allowed_term(f, *disjunct, term));
    bool tighter = tighten(f, term, values);
    if (tighter)
        VEC_PUSH(*bounded, term);
    return tighter;
}

static int bound_by_disjunction(Flattener *f, Expr disjunction, IntVec *bounded) {
    gather_disjuncts(f, disjunction);
    Interval values;
    Expr side = allowed(f->exprs, f->disjuncts.at[0], &values), x, y;
    if (side != NO_EXPR && expr_is_difference(f->exprs, side, &x, &y))
        return bound_by_disjuncts(f, x, bounded) + bound_by_disjuncts(f, y, bounded);
    return bound_by_disjuncts(f, side, bounded);
}

static Interval from_arguments(Flattener *f, Expr term) {
    const Exprs *exprs = f->exprs;
    switch (expr_kind(exprs, term)) {
    case EXPR_NUMBER: {
        Num value = expr_value(exprs, term);
        return point(&value);
    }
    case EXPR_ITE:
        return hull(known(f, expr_argument(exprs, term, 1)),
                    known(f, expr_argument(exprs, term, 2)));
    case EXPR_DIV:
    case EXPR_FRACTION: {
        Interval dividend = known(f, expr_argument(exprs, term, 0));
        double divisor = known(f, expr_argument(exprs, term, 1)).lower;
        if (isinf(divisor))
            return EVERYTHING;
        double upper = dividend.upper / divisor;
        return interval(floor(dividend.lower / divisor),
                        expr_is_real(exprs, term) ? ceil(upper) : floor(upper));
    }
    case EXPR_SUM: {
        Interval total = known(f, expr_argument(exprs, term, 0));
        for (int i = 0; i < sum_length(exprs, term); i++) {
            Monomial monomial = sum_monomial(exprs, term, i);
            total = add_multiple(total, num_to_double(&monomial.coef), known(f, monomial.expr));
        }
        return total;
    }
    default: {
        int elements = enumeration_size(f->signature, exprs, term);
        return elements > 0 ? (Interval){0, elements - 1} : EVERYTHING;
    }
    }
}

int find_bounds(Flattener *f, const IntVec *facts) {
    IntVec bounded = {0};
    VEC_EACH (fact, *facts) {
        Interval values;
        Expr side = allowed(f->exprs, *fact, &values);
        if (can_bound(f, side))
            tighten(f, side, values); // the fact will ask for the variable
    }
    int found = 0;
    VEC_EACH (fact, *facts)
        if (f->options->hull_bounds && !exprs_halted(f->exprs) && expr_is_or(f->exprs, *fact))
            found += bound_by_disjunction(f, *fact, &bounded);
    VEC_EACH (e, f->fresh)
        if (image_of(f, *e)->uses > 0 &&
            (expr_sort(f->exprs, *e) == INT_SORT || expr_is_real(f->exprs, *e)))
            tighten(f, *e, from_arguments(f, *e));
    // These bounds may decide the disjunction, and then only a variable enforces them.
    VEC_EACH (term, bounded) {
        Image image = *image_of(f, *term);
        if (image.var != NO_VAR)
            flat_restrict(f, image.var, image.lower, image.upper);
        else if (expr_kind(f->exprs, *term) != EXPR_APPLY)
            flat_variable(f, *term);
    }
    VEC_FREE(bounded);
    return found;
}
