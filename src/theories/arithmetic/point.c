#include "theories/arithmetic/point.h"

#include "theories/arithmetic/state.h"

enum { DELTA_BITS = 4 }; // by which it shrinks at a time

bool arithmetic_is_feasible(Arithmetic *arithmetic) {
    return arithmetic_check(arithmetic) == SIMPLEX_FEASIBLE;
}

bool arithmetic_read(const Arithmetic *arithmetic, Var var, Num *value) {
    const Column *column = simplex_column(arithmetic->simplex, column_of(arithmetic, var));
    if (column->whole && exact_is(&column->row.denominator, 1))
        exact_set(value, &column->row.numerator);
    else
        simplex_ceiling(arithmetic->simplex, column_of(arithmetic, var), value);
    return column->whole;
}

bool arithmetic_read_real(const Arithmetic *arithmetic, Var var, Num *top, Num *bottom) {
    const Expression *row = &simplex_column(arithmetic->simplex, column_of(arithmetic, var))->row;
    exact_set(top, &row->numerator);
    exact_multiply(bottom, &row->denominator, &arithmetic->real_scale);
    if (num_sign(&row->slope) == 0)
        return false;
    exact_multiply(top, top, &arithmetic->per_delta);
    num_add(top, top, &row->slope);
    exact_multiply(bottom, bottom, &arithmetic->per_delta);
    return true;
}

void arithmetic_shrink_delta(Arithmetic *arithmetic) {
    exact_shift(&arithmetic->per_delta, DELTA_BITS);
}

static void approach_with(Simplex *simplex, int index, const Num *point) {
    const Column *column = simplex_column(simplex, index);
    Amount step = {.plain = exact_copy(column->is_sum ? NUM(0) : &point[index])};
    VEC_EACH (term, column->definition)
        exact_add_product(&step.plain, &term->coef, &point[term->var]);
    for (Side side = LOWER; side <= UPPER; side++) {
        const Bound *bound = &column->bounds[side];
        if (bound->finite && bound_compare(&step.plain, &step.slope, bound) == side_sign(side)) {
            exact_set(&step.plain, &bound->value);
            exact_set(&step.slope, NUM(bound->slope));
        }
    }
    num_subtract(&step.plain, &step.plain, &column->row.numerator);
    num_subtract(&step.slope, &step.slope, &column->row.slope);
    if (num_sign(&step.plain) != 0 || num_sign(&step.slope) != 0)
        simplex_slide(simplex, index, &step);
    amount_free(&step);
}

// A nonbasic column is whole, so a real only comes to within one unit of its column.
void arithmetic_approach(Arithmetic *arithmetic, const Target *targets) {
    arithmetic_take_columns(arithmetic);
    Simplex *simplex = arithmetic->simplex;
    NumVec point = {0};
    Num scaled = {0};
    arithmetic_round_point(arithmetic, &point);
    VEC_EACH (unknown, simplex->unknowns) {
        Target target = targets[var_of(arithmetic, *unknown)];
        if (!target.top)
            continue;
        exact_set(&scaled, target.top);
        if (simplex_column(simplex, *unknown)->real)
            exact_multiply(&scaled, &scaled, &arithmetic->real_scale);
        exact_round(&point.at[*unknown], &scaled, target.bottom);
    }
    for (int index = 0; index < simplex->columns.size; index++) {
        const Column *column = simplex_column(simplex, index);
        if (!column->basic && !column_is_fixed(column))
            approach_with(simplex, index, point.at);
    }
    exact_free(&scaled);
    nums_free(&point);
}

void arithmetic_notice_atoms(Arithmetic *arithmetic) {
    spreading_destroy(arithmetic->spreading);
    arithmetic->spreading = NULL;
}
