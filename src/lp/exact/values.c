// The values of columns at the current point: in doubles where those are sure to be right.
#include "lp/exact/simplex.h"

// What stands for the size of a violation that doubles do not show.
static const double slight = 1e-9;

// numerator / denominator += coef * (the value of an unknown)
static void add_value(Num *numerator, Num *denominator, const Num *coef, const Expression *value) {
    if (num_equals(denominator, &value->denominator)) {
        exact_add_product(numerator, coef, &value->numerator);
        return;
    }
    Num common = exact_copy(denominator);
    exact_fold_lcm(&common, &value->denominator);
    Num factor = exact_copy(&common);
    exact_divide(&factor, denominator);
    exact_multiply(numerator, numerator, &factor);
    exact_set(denominator, &common);
    exact_divide(&common, &value->denominator);
    exact_multiply(&factor, &common, coef);
    exact_add_product(numerator, &factor, &value->numerator);
    exact_free(&common);
    exact_free(&factor);
}

void simplex_value(Simplex *simplex, int index, Num *numerator, Num *denominator) {
    const Column *column = simplex_column(simplex, index);
    if (!column->is_sum || !column->basic) {
        exact_set(numerator, &column->row.numerator);
        exact_set(denominator, &column->row.denominator);
        return;
    }
    exact_set(numerator, NUM(0));
    exact_set(denominator, NUM(1));
    VEC_EACH (term, column->definition)
        add_value(numerator, denominator, &term->coef, &simplex_column(simplex, term->var)->row);
    *simplex->effort.work += (int64_t)column->definition.size * exact_weight(denominator);
}

double simplex_rough_value(const Simplex *simplex, int index) {
    const Column *column = simplex_column(simplex, index);
    if (!column->is_sum)
        return column->rough;
    double value = 0;
    VEC_EACH (term, column->rough_definition)
        value += term->coef * simplex_column(simplex, term->var)->rough;
    return value;
}

void simplex_evaluate(Simplex *simplex, int index, Value *value) {
    const Column *column = simplex_column(simplex, index);
    simplex_value(simplex, index, &value->numerator, &value->denominator);
    bool stored = !column->is_sum || !column->basic;
    exact_set(&value->slope, stored ? &column->row.slope : NUM(0));
    if (stored || !simplex->has_reals)
        return;
    Num factor = {0};
    VEC_EACH (term, column->definition) {
        const Expression *row = &simplex_column(simplex, term->var)->row;
        if (exact_is(&row->slope, 0))
            continue;
        exact_set(&factor, &value->denominator);
        exact_divide(&factor, &row->denominator);
        exact_multiply(&factor, &factor, &term->coef);
        exact_add_product(&value->slope, &factor, &row->slope);
    }
    exact_free(&factor);
}

void simplex_ceiling(Simplex *simplex, int index, Num *result) {
    Value value = {0};
    simplex_evaluate(simplex, index, &value);
    if (num_sign(&value.slope) > 0)
        num_add(&value.numerator, &value.numerator, NUM(1));
    num_ceil_divide(result, &value.numerator, &value.denominator);
    value_free(&value);
}

static int compare_value(const Value *value, const Num *plain, int slope) {
    int order = exact_compare_ratios(&value->numerator, &value->denominator, plain, NUM(1));
    return order ? order
                 : exact_compare_ratios(&value->slope, &value->denominator, NUM(slope), NUM(1));
}

static double measure_exactly(Simplex *simplex, int index) {
    const Column *column = simplex_column(simplex, index);
    Value value = {0};
    simplex_evaluate(simplex, index, &value);
    double violation = 0;
    for (Side side = LOWER; side <= UPPER; side++) {
        const Bound *bound = &column->bounds[side];
        if (bound->finite && compare_value(&value, &bound->value, bound->slope) == side_sign(side))
            violation = side_sign(side) * slight;
    }
    value_free(&value);
    return violation;
}

static double measure_integer(Simplex *simplex, int index) {
    const Column *column = simplex_column(simplex, index);
    double value = column->rough, size = fabs(value);
    bool whole = column->whole;
    if (column->is_sum) {
        value = size = 0;
        whole = true;
        VEC_EACH (term, column->rough_definition) {
            const Column *unknown = simplex_column(simplex, term->var);
            value += term->coef * unknown->rough;
            size += fabs(term->coef * unknown->rough);
            whole &= unknown->whole;
        }
    }
    *simplex->effort.work += 1 + column->rough_definition.size / 4;
    // Each rough number is off by a few units in the last place, and each addition by one more.
    double error = size * (column->rough_definition.size + 16) * 0x1p-51;
    double below = column->bounds[LOWER].rough - value, above = value - column->bounds[UPPER].rough;
    // Between integers, a gap under one half is none.
    double sure = whole && error < 0.25 ? 0.5 : error;
    if (below > sure)
        return -below;
    if (above > sure)
        return above;
    if (whole && error < 0.25 ? below < 0.5 && above < 0.5 : below < -error && above < -error)
        return 0;
    return measure_exactly(simplex, index);
}

// A value and its slope, each with a limit of its error, and a common denominator of both.
typedef struct {
    double value, error, slope, slope_error, grain;
} Estimate;

static Estimate estimate_of(const Simplex *simplex, const Column *column) {
    Estimate sum = {column->rough, fabs(column->rough), column->rough_slope,
                    fabs(column->rough_slope), column->grain};
    if (column->is_sum && column->basic) {
        sum = (Estimate){.grain = 1};
        double last_grain = 1;
        VEC_EACH (term, column->rough_definition) {
            const Column *unknown = simplex_column(simplex, term->var);
            sum.value += term->coef * unknown->rough;
            sum.error += fabs(term->coef * unknown->rough);
            sum.slope += term->coef * unknown->rough_slope;
            sum.slope_error += fabs(term->coef * unknown->rough_slope);
            if (unknown->grain != 1 && unknown->grain != last_grain)
                sum.grain *= last_grain = unknown->grain;
        }
    }
    *simplex->effort.work += 1 + column->rough_definition.size / 3;
    double share = (column->rough_definition.size + 16) * 0x1p-51;
    sum.error *= share;
    sum.slope_error *= share;
    return sum;
}

enum { UNSURE = 2 };

// The sign of a multiple of 1 / grain that is within `error` of `gap`.
static inline int sure_sign(double gap, double error, double grain) {
    if (fabs(gap) > error)
        return gap > 0 ? 1 : -1;
    return fabs(gap) <= error && (error == 0 || error * grain < 0.25) ? 0 : UNSURE;
}

static inline int compare_estimate(const Estimate *estimate, double plain, int slope) {
    int order = sure_sign(estimate->value - plain, estimate->error + fabs(plain) * 0x1p-50,
                          estimate->grain);
    return order ? order
                 : sure_sign(estimate->slope - slope, estimate->slope_error, estimate->grain);
}

static double measure_real(Simplex *simplex, int index) {
    const Column *column = simplex_column(simplex, index);
    Estimate estimate = estimate_of(simplex, column);
    for (Side side = LOWER; side <= UPPER; side++) {
        const Bound *bound = &column->bounds[side];
        int order = bound->finite ? compare_estimate(&estimate, bound->rough, bound->slope) : 0;
        if (order == UNSURE)
            return measure_exactly(simplex, index);
        if (order == side_sign(side))
            return order * MAX(fabs(estimate.value - bound->rough), slight);
    }
    return 0;
}

double simplex_violation(Simplex *simplex, int index) {
    return simplex_column(simplex, index)->real ? measure_real(simplex, index)
                                                : measure_integer(simplex, index);
}

int simplex_compare(Simplex *simplex, int index, const Num *plain, int slope) {
    const Column *column = simplex_column(simplex, index);
    if (column->real) {
        Estimate estimate = estimate_of(simplex, column);
        int order = compare_estimate(&estimate, exact_rough(plain, NUM(1)), slope);
        if (order != UNSURE)
            return order;
    }
    Value value = {0};
    simplex_evaluate(simplex, index, &value);
    int order = compare_value(&value, plain, slope);
    value_free(&value);
    return order;
}

static void limit_delta_by(const Value *value, const Bound *bound, Num *per_delta) {
    Expression row = {{0}, value->numerator, value->denominator, value->slope};
    Amount gap = expression_gap(&row, bound);
    if (num_sign(&gap.plain) * num_sign(&gap.slope) < 0) {
        exact_negate(&gap.slope);
        num_ceil_divide(&gap.slope, &gap.slope, &gap.plain);
        if (exact_compare(&gap.slope, per_delta) > 0)
            exact_set(per_delta, &gap.slope);
    }
    amount_free(&gap);
}

void simplex_limit_delta(Simplex *simplex, Num *per_delta) {
    Value value = {0};
    for (int index = 0; index < simplex->columns.size; index++) {
        const Column *column = simplex_column(simplex, index);
        if (!column_is_bounded(column) || column_is_fixed(column))
            continue;
        simplex_evaluate(simplex, index, &value);
        for (Side side = LOWER; side <= UPPER; side++)
            if (column->bounds[side].finite)
                limit_delta_by(&value, &column->bounds[side], per_delta);
    }
    *simplex->effort.work += simplex->columns.size;
    value_free(&value);
}
