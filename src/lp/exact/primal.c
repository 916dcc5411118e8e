// Moves that keep every bound: the ratio test, and the primal simplex on top of it.
#include "lp/exact/simplex.h"

enum { STALLS_BEFORE_BLAND = 50 };

void freedom_free(Freedom *freedom) {
    for (Side side = LOWER; side <= UPPER; side++) {
        exact_free(&freedom->reach[side].distance);
        exact_free(&freedom->reach[side].slope);
        exact_free(&freedom->reach[side].per);
    }
    exact_free(&freedom->stride);
}

static int compare_to_reach(const Amount *distance, const Num *per, const Reach *reach) {
    if (reach->blocker == NO_COLUMN)
        return -1;
    int order = exact_compare_ratios(&distance->plain, per, &reach->distance, &reach->per);
    return order ? order : exact_compare_ratios(&distance->slope, per, &reach->slope, &reach->per);
}

// Limits the freedom by the bounds of a column that changes by `rate` with each stride.
static void limit_by(Simplex *simplex, int index, const Num *rate, Freedom *freedom) {
    const Column *column = simplex_column(simplex, index);
    if (!column_is_bounded(column) || num_sign(rate) == 0)
        return;
    Value value = {0};
    Num per = {0};
    simplex_evaluate(simplex, index, &value);
    exact_multiply(&per, &value.denominator, rate);
    exact_make_positive(&per);
    Expression row = {{0}, value.numerator, value.denominator, value.slope};
    for (Side side = LOWER; side <= UPPER; side++) {
        if (!column->bounds[side].finite)
            continue;
        Amount distance = expression_gap(&row, &column->bounds[side]);
        exact_multiply(&distance.plain, &distance.plain, &freedom->stride);
        exact_multiply(&distance.slope, &distance.slope, &freedom->stride);
        if (amount_sign(&distance) < 0) {
            exact_negate(&distance.plain);
            exact_negate(&distance.slope);
        }
        Reach *reach = &freedom->reach[side_through(side, rate)];
        int order = compare_to_reach(&distance, &per, reach);
        if (order < 0 || (order == 0 && index < reach->blocker)) {
            reach->blocker = index;
            reach->side = side;
            SWAP(reach->distance, distance.plain);
            SWAP(reach->slope, distance.slope);
            exact_set(&reach->per, &per);
        }
        amount_free(&distance);
    }
    *simplex->effort.work += 4L * exact_weight(&per);
    value_free(&value);
    exact_free(&per);
}

static void find_stride(Simplex *simplex, int index, Num *stride) {
    Num part = {0}, gcd = {0};
    exact_set(stride, NUM(1));
    VEC_EACH (owner, *simplex_rows_of(simplex, index)) {
        const Expression *row = &simplex_column(simplex, *owner)->row;
        if (exact_is(&row->denominator, 1))
            continue;
        exact_multiply(&part, stride, &form_find(&row->form, index)->coef);
        if (exact_divides(&row->denominator, &part))
            continue;
        num_gcd(&gcd, &part, &row->denominator);
        exact_multiply(stride, stride, &row->denominator);
        exact_divide(stride, &gcd);
    }
    exact_free(&part);
    exact_free(&gcd);
}

// Limits the freedom by an unknown, and adds its share to the rates of its basic sums.
static void follow_unknown(Simplex *simplex, int index, const Num *rate, Freedom *freedom) {
    limit_by(simplex, index, rate, freedom);
    const IntVec *sums = &simplex_column(simplex, index)->sums;
    VEC_EACH (sum, *sums) {
        const Column *column = simplex_column(simplex, *sum);
        if (column->basic)
            accumulator_add(&simplex->accumulator, *sum, rate,
                            &form_find(&column->definition, index)->coef);
    }
    *simplex->effort.work += (2L + sums->size) * exact_weight(rate);
}

void simplex_freedom(Simplex *simplex, int index, Freedom *freedom) {
    freedom->reach[LOWER].blocker = freedom->reach[UPPER].blocker = NO_COLUMN;
    find_stride(simplex, index, &freedom->stride);
    follow_unknown(simplex, index, &freedom->stride, freedom);
    Num rate = {0};
    VEC_EACH (owner, *simplex_rows_of(simplex, index)) {
        const Expression *row = &simplex_column(simplex, *owner)->row;
        exact_multiply(&rate, &freedom->stride, &form_find(&row->form, index)->coef);
        exact_divide(&rate, &row->denominator);
        follow_unknown(simplex, *owner, &rate, freedom);
    }
    exact_free(&rate);
    Form rates = {0};
    accumulator_take(&simplex->accumulator, &rates);
    VEC_EACH (term, rates)
        limit_by(simplex, term->var, &term->coef, freedom);
    form_free(&rates);
}

static const WideTerm *choose_improving(Simplex *simplex, const Form *row, Side side, bool bland) {
    const WideTerm *best = NULL;
    VEC_EACH (term, *row) {
        if (column_is_at(simplex_column(simplex, term->var), side_through(side, &term->coef)))
            continue;
        if (bland)
            return term;
        if (!best || exact_compare_sizes(&term->coef, &best->coef) > 0)
            best = term;
    }
    return best;
}

static void advance(Simplex *simplex, int entering, const Reach *reach) {
    const Column *blocker = simplex_column(simplex, reach->blocker);
    if (reach->blocker == entering) {
        simplex_put_on(simplex, entering, reach->side);
    } else {
        simplex_express(simplex, reach->blocker);
        simplex_pivot(simplex, reach->blocker, entering,
                      bound_amount(&blocker->bounds[reach->side]));
    }
}

SimplexStatus simplex_optimize(Simplex *simplex, int index, Side side) {
    SimplexStatus status = simplex_check(simplex);
    Freedom freedom = {0};
    while (status == SIMPLEX_FEASIBLE) {
        const Form *row = &simplex_express(simplex, index)->form;
        const WideTerm *term =
            choose_improving(simplex, row, side, simplex->stalls > STALLS_BEFORE_BLAND);
        if (!term)
            break;
        int entering = term->var;
        const Reach *reach = &freedom.reach[side_through(side, &term->coef)];
        simplex_freedom(simplex, entering, &freedom);
        if (reach->blocker == NO_COLUMN) {
            status = SIMPLEX_UNBOUNDED;
            break;
        }
        bool stalled = exact_is(&reach->distance, 0) && exact_is(&reach->slope, 0);
        simplex->stalls = stalled ? simplex->stalls + 1 : 0;
        advance(simplex, entering, reach);
        if (effort_is_spent(simplex->effort))
            status = SIMPLEX_STOPPED;
    }
    if (status != SIMPLEX_STOPPED)
        simplex->stalls = 0;
    freedom_free(&freedom);
    return status;
}
