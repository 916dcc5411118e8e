#include "lp/exact/simplex.h"

static void reduce(Expression *row) {
    if (exact_is(&row->denominator, 1))
        return;
    Num gcd = exact_copy(&row->denominator);
    form_fold_gcd(&row->form, &gcd);
    exact_fold_gcd(&gcd, &row->numerator);
    if (!exact_is(&gcd, 1)) {
        form_divide(&row->form, &gcd);
        exact_divide(&row->numerator, &gcd);
        exact_divide(&row->slope, &gcd); // a sum of multiples of the coefficients
        exact_divide(&row->denominator, &gcd);
    }
    exact_free(&gcd);
}

// Adds factor * denominator * column to the accumulator, over nonbasic columns.
static void accumulate(Simplex *simplex, int index, const Num *factor) {
    const Column *column = simplex_column(simplex, index);
    if (column->basic)
        accumulator_add_form(&simplex->accumulator, factor, &column->row.form);
    else if (!column->retired)
        accumulator_add(&simplex->accumulator, index, factor, NUM(1));
    exact_add_product(&simplex->expressed.numerator, factor, &column->row.numerator);
    if (!exact_is(&column->row.slope, 0))
        exact_add_product(&simplex->expressed.slope, factor, &column->row.slope);
    *simplex->effort.work += (2L + column->row.form.size) * exact_weight(&column->row.denominator);
}

static void accumulate_sum(Simplex *simplex, const Form *definition) {
    Num *common = &simplex->expressed.denominator, factor = {0};
    exact_set(common, NUM(1));
    VEC_EACH (term, *definition)
        exact_fold_lcm(common, &simplex_column(simplex, term->var)->row.denominator);
    VEC_EACH (term, *definition) {
        exact_multiply(&factor, common, &term->coef);
        if (!exact_is(common, 1))
            exact_divide(&factor, &simplex_column(simplex, term->var)->row.denominator);
        accumulate(simplex, term->var, &factor);
    }
    exact_free(&factor);
}

Expression *simplex_express(Simplex *simplex, int index) {
    const Column *column = simplex_column(simplex, index);
    Expression *result = &simplex->expressed;
    exact_free(&result->numerator);
    exact_free(&result->slope);
    if (column->is_sum && column->basic) {
        accumulate_sum(simplex, &column->definition);
    } else {
        exact_set(&result->denominator, &column->row.denominator);
        accumulate(simplex, index, NUM(1));
    }
    accumulator_take(&simplex->accumulator, &result->form);
    reduce(result);
    return result;
}

const IntVec *simplex_rows_of(Simplex *simplex, int index) {
    Column *column = simplex_column(simplex, index);
    if (column->rows.size == column->row_count)
        return &column->rows;
    uint8_t *odd = simplex->odd.at;
    int *rows = column->rows.at, size = column->rows.size, kept = 0;
    for (int i = 0; i < size; i++)
        odd[rows[i]] ^= 1;
    for (int i = 0; i < size; i++) {
        int owner = rows[kept] = rows[i];
        kept += odd[owner];
        odd[owner] = false;
    }
    *simplex->effort.work += 1 + size / 2;
    column->rows.size = kept;
    return &column->rows;
}

// Notes that the row of `owner` has gained a term, or lost it.
static inline void link_row(Simplex *simplex, int index, int owner, int change) {
    Column *column = simplex_column(simplex, index);
    VEC_PUSH(column->rows, owner);
    column->row_count += change;
    if (column->rows.size > 4 * column->row_count + 32)
        simplex_rows_of(simplex, index);
}

static inline void add_to_value(Expression *row, const Num *factor, const Num *plain,
                                const Num *slope) {
    exact_add_product(&row->numerator, factor, plain);
    if (!exact_is(slope, 0))
        exact_add_product(&row->slope, factor, slope);
}

static inline void subtract_from_value(Expression *row, const Num *factor, const Num *plain,
                                       const Num *slope) {
    exact_subtract_product(&row->numerator, factor, plain);
    if (!exact_is(slope, 0))
        exact_subtract_product(&row->slope, factor, slope);
}

void simplex_slide(Simplex *simplex, int index, const Amount *step) {
    VEC_EACH (owner, *simplex_rows_of(simplex, index)) {
        Expression *row = &simplex_column(simplex, *owner)->row;
        add_to_value(row, &form_find(&row->form, index)->coef, &step->plain, &step->slope);
        simplex_revalue(simplex, *owner);
    }
    add_to_value(&simplex_column(simplex, index)->row, NUM(1), &step->plain, &step->slope);
    simplex_revalue(simplex, index);
}

void simplex_put_on(Simplex *simplex, int index, Side side) {
    const Column *column = simplex_column(simplex, index);
    Amount step = expression_gap(&column->row, &column->bounds[side]);
    simplex_slide(simplex, index, &step);
    amount_free(&step);
}

// Turns the expression of `leaving` into one of `entering`, for when `leaving` has this value.
static void solve_for(Simplex *simplex, int leaving, int entering, const Amount *value) {
    const Expression *old = &simplex_column(simplex, entering)->row;
    Expression *row = &simplex->expressed;
    WideTerm *term = form_find(&row->form, entering);
    Num coef = exact_copy(&term->coef);
    form_remove(&row->form, term);
    subtract_from_value(row, &row->denominator, &value->plain, &value->slope);
    subtract_from_value(row, &coef, &old->numerator, &old->slope);
    if (!simplex_column(simplex, leaving)->retired) {
        form_append(&row->form, leaving, &row->denominator);
        exact_negate(&VEC_LAST(row->form).coef);
        for (int i = row->form.size - 1; i > 0 && row->form.at[i - 1].var > leaving; i--)
            SWAP(row->form.at[i - 1], row->form.at[i]);
    }
    if (num_sign(&coef) > 0) {
        form_negate(&row->form);
        exact_negate(&row->numerator);
        exact_negate(&row->slope);
    }
    exact_make_positive(&coef);
    exact_free(&row->denominator);
    row->denominator = coef;
    reduce(row);
}

// Replaces `entering` in the row of `owner` by its new expression.
static void substitute(Simplex *simplex, int owner, int entering) {
    const Expression *source = &simplex->expressed;
    Expression *row = &simplex_column(simplex, owner)->row;
    WideTerm *term = form_find(&row->form, entering);
    Num factor = exact_copy(&term->coef);
    form_remove(&row->form, term);
    const Expression *old = &simplex_column(simplex, entering)->row;
    subtract_from_value(row, &factor, &old->numerator, &old->slope);
    Num scale = exact_copy(&source->denominator);
    if (!exact_is(&scale, 1)) {
        // This only keeps small numbers small; the row is reduced below.
        Num gcd = {scale.big ? 1 : scale.small, NULL};
        exact_fold_gcd(&gcd, &factor);
        exact_divide(&scale, &gcd);
        exact_divide(&factor, &gcd);
        exact_multiply(&row->numerator, &row->numerator, &scale);
        exact_multiply(&row->slope, &row->slope, &scale);
        exact_multiply(&row->denominator, &row->denominator, &scale);
    }
    form_combine(&row->form, &scale, &factor, &source->form, &simplex->merger);
    exact_free(&scale);
    add_to_value(row, &factor, &source->numerator, &source->slope);
    exact_free(&factor);
    VEC_EACH (index, simplex->merger.went)
        link_row(simplex, *index, owner, -1);
    VEC_EACH (index, simplex->merger.came)
        link_row(simplex, *index, owner, 1);
    int weight = exact_is(&row->denominator, 1) ? 1 : 2 * exact_weight(&row->denominator);
    *simplex->effort.work += (4L + row->form.size) * weight;
    reduce(row);
    simplex_revalue(simplex, owner);
}

static void make_nonbasic(Simplex *simplex, int index, const Amount *value) {
    Column *column = simplex_column(simplex, index);
    VEC_EACH (term, column->row.form)
        link_row(simplex, term->var, index, -1);
    form_clear(&column->row.form);
    exact_set(&column->row.numerator, &value->plain);
    exact_set(&column->row.slope, &value->slope);
    exact_set(&column->row.denominator, NUM(1));
    column->basic = false;
    column->violation = 0;
    simplex_revalue(simplex, index);
}

static void make_basic(Simplex *simplex, int index) {
    Column *column = simplex_column(simplex, index);
    VEC_CLEAR(column->rows);
    column->row_count = 0;
    column->basic = true;
    SWAP(column->row.numerator, simplex->expressed.numerator);
    SWAP(column->row.slope, simplex->expressed.slope);
    SWAP(column->row.denominator, simplex->expressed.denominator);
    if (!column->is_sum) {
        form_set(&column->row.form, &simplex->expressed.form);
        VEC_EACH (term, column->row.form)
            link_row(simplex, term->var, index, 1);
    }
    simplex_revalue(simplex, index);
}

void simplex_pivot(Simplex *simplex, int leaving, int entering, Amount value) {
    solve_for(simplex, leaving, entering, &value);
    make_nonbasic(simplex, leaving, &value);
    VEC_EACH (owner, *simplex_rows_of(simplex, entering))
        substitute(simplex, *owner, entering);
    make_basic(simplex, entering);
    simplex->pivots++;
}

// The column that is not fixed, and is held by the fewest rows; or NO_COLUMN.
static int sparsest_loose_column(const Simplex *simplex, const Form *form) {
    int best = NO_COLUMN;
    VEC_EACH (term, *form) {
        const Column *column = simplex_column(simplex, term->var);
        if (!column_is_fixed(column) &&
            (best == NO_COLUMN || column->row_count < simplex_column(simplex, best)->row_count))
            best = term->var;
    }
    return best;
}

static bool is_held_still(const Simplex *simplex, const Column *column) {
    VEC_EACH (term, column->definition)
        if (!column_is_fixed(simplex_column(simplex, term->var)))
            return false;
    return column->is_sum;
}

void simplex_eject_fixed(Simplex *simplex) {
    *simplex->effort.work += simplex->columns.size / 2;
    for (int index = 0; index < simplex->columns.size; index++) {
        const Column *column = simplex_column(simplex, index);
        if (!column->basic || !column_is_fixed(column) || is_held_still(simplex, column))
            continue;
        if (effort_is_spent(simplex->effort))
            return;
        int entering = sparsest_loose_column(simplex, &simplex_express(simplex, index)->form);
        if (entering != NO_COLUMN)
            simplex_pivot(simplex, index, entering, bound_amount(&column->bounds[LOWER]));
    }
}

void simplex_retire(Simplex *simplex, int index) {
    Column *column = simplex_column(simplex, index);
    column->retired = true;
    if (column->basic)
        return;
    simplex_put_on(simplex, index, LOWER);
    VEC_EACH (owner, column->rows) {
        Expression *row = &simplex_column(simplex, *owner)->row;
        form_remove(&row->form, form_find(&row->form, index));
        reduce(row);
    }
    VEC_FREE(column->rows);
    column->row_count = 0;
}
