#include "theories/arithmetic/point.h"

#include "theories/arithmetic/state.h"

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

static void approach_with(Simplex *simplex, int index, const Num *point) {
    const Column *column = simplex_column(simplex, index);
    Num target = exact_copy(column->is_sum ? NUM(0) : &point[index]);
    VEC_EACH (term, column->definition)
        exact_add_product(&target, &term->coef, &point[term->var]);
    for (Side side = LOWER; side <= UPPER; side++)
        if (column->bounds[side].finite &&
            exact_compare(&target, &column->bounds[side].value) == side_sign(side))
            exact_set(&target, &column->bounds[side].value);
    num_subtract(&target, &target, &column->row.numerator);
    if (num_sign(&target) != 0)
        simplex_shift(simplex, index, &target);
    exact_free(&target);
}

void arithmetic_approach(Arithmetic *arithmetic, const Num *const *values) {
    arithmetic_take_columns(arithmetic);
    Simplex *simplex = arithmetic->simplex;
    NumVec point = {0};
    arithmetic_round_point(arithmetic, &point);
    VEC_EACH (unknown, simplex->unknowns)
        if (values[var_of(arithmetic, *unknown)])
            exact_set(&point.at[*unknown], values[var_of(arithmetic, *unknown)]);
    for (int index = 0; index < simplex->columns.size; index++) {
        const Column *column = simplex_column(simplex, index);
        if (!column->basic && !column->real && !column_is_fixed(column))
            approach_with(simplex, index, point.at);
    }
    nums_free(&point);
}

void arithmetic_notice_atoms(Arithmetic *arithmetic) {
    spreading_destroy(arithmetic->spreading);
    arithmetic->spreading = NULL;
}
