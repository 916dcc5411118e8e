#include "lp/exact/simplex.h"

Simplex *simplex_create(Effort effort) {
    Simplex *simplex = NEW(Simplex);
    simplex->effort = effort;
    simplex->round = 1;
    return simplex;
}

static void expression_free(Expression *expression) {
    form_free(&expression->form);
    exact_free(&expression->numerator);
    exact_free(&expression->denominator);
    exact_free(&expression->slope);
}

void simplex_destroy(Simplex *simplex) {
    if (!simplex)
        return;
    simplex_commit(simplex, 0);
    VEC_EACH (column, simplex->columns) {
        exact_free(&column->bounds[LOWER].value);
        exact_free(&column->bounds[UPPER].value);
        expression_free(&column->row);
        form_free(&column->definition);
        VEC_FREE(column->rough_definition);
        VEC_FREE(column->rows);
        VEC_FREE(column->sums);
    }
    VEC_FREE(simplex->columns);
    VEC_FREE(simplex->unknowns);
    VEC_FREE(simplex->changes);
    VEC_FREE(simplex->strays);
    VEC_FREE(simplex->suspects);
    VEC_FREE(simplex->violated);
    form_free(&simplex->conflict);
    exact_free(&simplex->excess);
    expression_free(&simplex->expressed);
    accumulator_free(&simplex->accumulator);
    merger_free(&simplex->merger);
    VEC_FREE(simplex->odd);
    free(simplex);
}

static int add_column(Simplex *simplex, bool is_sum) {
    VEC_PUSH(simplex->columns, (Column){.is_sum = is_sum,
                                        .basic = is_sum,
                                        .whole = true,
                                        .grain = 1,
                                        .bounds = {{.rough = -INFINITY}, {.rough = INFINITY}},
                                        .row.denominator.small = 1});
    VEC_PUSH(simplex->odd, false);
    *simplex->effort.work += 8;
    return simplex->columns.size - 1;
}

int simplex_add_unknown(Simplex *simplex) {
    int index = add_column(simplex, false);
    VEC_PUSH(simplex->unknowns, index);
    return index;
}

static void revalue_slope(Column *column) {
    const Expression *row = &column->row;
    bool flat = exact_is(&row->slope, 0);
    column->rough_slope = flat ? 0 : exact_rough(&row->slope, &row->denominator);
    if (column->whole &&
        (flat || exact_is(&row->denominator, 1) || exact_divides(&row->denominator, &row->slope)))
        column->grain = 1;
    else
        column->grain =
            num_is_narrow(&row->denominator) ? (double)row->denominator.small : INFINITY;
    column->whole &= flat;
}

int simplex_add_real(Simplex *simplex) {
    for (int i = 0; !simplex->has_reals && i < simplex->columns.size; i++)
        revalue_slope(simplex_column(simplex, i));
    int index = simplex_add_unknown(simplex);
    simplex->has_reals = simplex_column(simplex, index)->real = true;
    return index;
}

void simplex_redefine(Simplex *simplex, int index, const Form *definition) {
    Column *sum = simplex_column(simplex, index);
    form_set(&sum->definition, definition);
    VEC_CLEAR(sum->rough_definition);
    VEC_RESERVE(sum->rough_definition, definition->size);
    sum->real = false;
    VEC_EACH (term, *definition) {
        VEC_PUSH(sum->rough_definition, (Term){term->var, exact_rough(&term->coef, NUM(1))});
        sum->real |= simplex_column(simplex, term->var)->real;
    }
    *simplex->effort.work += definition->size;
}

int simplex_add_sum(Simplex *simplex, const Form *definition) {
    int index = add_column(simplex, true);
    simplex_redefine(simplex, index, definition);
    return index;
}

static void suspect(Simplex *simplex, int index) {
    Column *column = simplex_column(simplex, index);
    if (column->suspect)
        return;
    column->suspect = true;
    if (column->basic)
        VEC_PUSH(simplex->suspects, index);
    else
        VEC_PUSH(simplex->strays, index);
}

static void watch_terms(Simplex *simplex, int sum) {
    VEC_EACH (term, simplex_column(simplex, sum)->rough_definition)
        VEC_PUSH(simplex_column(simplex, term->var)->sums, sum);
}

// Bounds are undone in reverse, so the sum is at or near the end of each list.
static void unwatch_terms(Simplex *simplex, int sum) {
    VEC_EACH (term, simplex_column(simplex, sum)->rough_definition) {
        IntVec *sums = &simplex_column(simplex, term->var)->sums;
        int place = sums->size - 1;
        while (sums->at[place] != sum)
            place--;
        sums->at[place] = VEC_POP(*sums);
    }
}

static bool is_beyond(const Num *value, int slope, Side side, const Bound *bound) {
    return bound->finite && bound_compare(value, NUM(slope), bound) == side_sign(side);
}

bool simplex_tighten(Simplex *simplex, int index, Side side, const Num *value, bool strict,
                     int reason) {
    Column *column = simplex_column(simplex, index);
    Bound *bound = &column->bounds[side];
    Side other = side_opposite(side);
    int8_t slope = (int8_t)(strict ? side_sign(other) : 0);
    if (bound->finite && !is_beyond(value, slope, other, bound))
        return true;
    if (!column_is_bounded(column))
        watch_terms(simplex, index);
    VEC_PUSH(simplex->changes, (BoundChange){index, side, *bound});
    *bound = (Bound){exact_copy(value),
                     exact_rough(value, NUM(1)),
                     reason,
                     simplex->changes.size - 1,
                     true,
                     slope};
    suspect(simplex, index);
    *simplex->effort.work += 2;
    if (!is_beyond(value, slope, other, &column->bounds[other]))
        return true;
    form_clear(&simplex->conflict);
    form_append(&simplex->conflict, index, NUM(1));
    form_append(&simplex->conflict, index, NUM(-1));
    num_subtract(&simplex->excess, &column->bounds[LOWER].value, &column->bounds[UPPER].value);
    return false;
}

void simplex_release(Simplex *simplex, int index) {
    Column *column = simplex_column(simplex, index);
    if (column_is_bounded(column))
        unwatch_terms(simplex, index);
    for (Side side = LOWER; side <= UPPER; side++) {
        exact_free(&column->bounds[side].value);
        column->bounds[side] = (Bound){.rough = side_sign(side) * INFINITY};
    }
}

void simplex_undo(Simplex *simplex, int size) {
    while (simplex->changes.size > size) {
        const BoundChange *change = &VEC_POP(simplex->changes);
        Column *column = simplex_column(simplex, change->column);
        exact_free(&column->bounds[change->side].value);
        column->bounds[change->side] = change->old;
        if (!column_is_bounded(column))
            unwatch_terms(simplex, change->column);
    }
}

void simplex_commit(Simplex *simplex, int size) {
    while (simplex->changes.size > size)
        exact_free(&VEC_POP(simplex->changes).old.value);
}

void simplex_revalue(Simplex *simplex, int index) {
    Column *column = simplex_column(simplex, index);
    const Expression *row = &column->row;
    column->rough = exact_rough(&row->numerator, &row->denominator);
    column->whole =
        exact_is(&row->denominator, 1) || exact_divides(&row->denominator, &row->numerator);
    if (simplex->has_reals)
        revalue_slope(column);
    if (column->basic && column_is_bounded(column))
        suspect(simplex, index);
    VEC_EACH (sum, column->sums)
        if (simplex_column(simplex, *sum)->basic)
            suspect(simplex, *sum);
    *simplex->effort.work += 1 + column->sums.size / 2;
}

void simplex_move_to(Simplex *simplex, const Num *values) {
    Num step = {0};
    for (int index = 0; index < simplex->columns.size; index++) {
        const Column *column = simplex_column(simplex, index);
        if (column->basic)
            continue;
        exact_set(&step, column->is_sum ? NUM(0) : &values[index]);
        VEC_EACH (term, column->definition)
            exact_add_product(&step, &term->coef, &values[term->var]);
        num_subtract(&step, &step, &column->row.numerator);
        if (num_sign(&step) != 0)
            simplex_shift(simplex, index, &step);
    }
    exact_free(&step);
}
