// Turns the engine's variables and rows into columns of the simplex.
#include "theories/arithmetic/state.h"

static void name_column(Arithmetic *arithmetic, int column, Var var) {
    while (arithmetic->var_of.size <= column)
        VEC_PUSH(arithmetic->var_of, NO_VAR);
    arithmetic->var_of.at[column] = var;
    arithmetic->column_of.at[var] = column;
}

// The column is new, or no level has been taken in yet.
static void bound_for_good(Arithmetic *arithmetic, int column, Side side, const Num *value,
                           bool strict) {
    Simplex *simplex = arithmetic->simplex;
    int mark = simplex->changes.size;
    arithmetic->contradictory |= !simplex_tighten(simplex, column, side, value, strict, NO_REASON);
    simplex_commit(simplex, mark);
    if (simplex_column(simplex, column)->real)
        ladders_note(arithmetic, column, side);
    if (arithmetic->engine->has_reals)
        inference_note(arithmetic, column, side, NO_FACT);
    if (column_is_fixed(simplex_column(simplex, column)))
        simplex_retire(simplex, column);
}

bool arithmetic_is_implied(const Arithmetic *arithmetic, int column, Side side, double value) {
    const Column *sum = simplex_column(arithmetic->simplex, column);
    if (!sum->is_sum)
        return false;
    double extreme = 0, magnitude = 0;
    VEC_EACH (term, sum->rough_definition) {
        const Bound *bounds = simplex_column(arithmetic->simplex, term->var)->bounds;
        double part = term->coef * bounds[term->coef > 0 ? side : side_opposite(side)].rough;
        extreme += part;
        magnitude += fabs(part);
    }
    return magnitude < 0x1p52 && side_sign(side) * (value - extreme) >= 0;
}

static void take_root_bounds(Arithmetic *arithmetic, Var var) {
    int column = column_of(arithmetic, var);
    for (Side side = LOWER; side <= UPPER; side++) {
        double value = -side_sign(side) * arithmetic->engine->root_lower[view_of(var) + (int)side];
        if (isfinite(value) && !arithmetic_is_implied(arithmetic, column, side, value))
            bound_for_good(arithmetic, column, side, NUM((int64_t)value), false);
    }
}

// What the engine derives for a real of the model is no stronger than the rows.
static void take_real(Arithmetic *arithmetic, Var var) {
    const Engine *engine = arithmetic->engine;
    name_column(arithmetic, simplex_add_real(arithmetic->simplex), var);
    double ends[2] = {engine_root_lower(engine, var), engine_root_upper(engine, var)};
    if (var < engine->model->variables.size) {
        ends[LOWER] = engine->model->variables.at[var].lower;
        ends[UPPER] = engine->model->variables.at[var].upper;
    }
    Num value = {0};
    for (Side side = LOWER; side <= UPPER; side++) {
        if (!isfinite(ends[side]))
            continue;
        exact_multiply(&value, NUM((int64_t)ends[side]), &arithmetic->real_scale);
        bound_for_good(arithmetic, column_of(arithmetic, var), side, &value, false);
    }
    exact_free(&value);
}

// Whether the view has an entry in that part of the trail which has been taken in.
static bool was_passed_over(const Arithmetic *arithmetic, View view) {
    Fact fact = arithmetic->engine->latest[view];
    while (fact != NO_FACT && fact >= arithmetic->head)
        fact = arithmetic->engine->trail.at[fact].previous;
    return fact != NO_FACT;
}

static int unknown_for(Arithmetic *arithmetic, Var var) {
    if (column_of(arithmetic, var) != NO_COLUMN)
        return column_of(arithmetic, var);
    if (was_passed_over(arithmetic, view_of(var)) || was_passed_over(arithmetic, view_of(var) + 1))
        arithmetic_retreat(arithmetic, 0);
    name_column(arithmetic, simplex_add_unknown(arithmetic->simplex), var);
    VEC_PUSH(arithmetic->integers, column_of(arithmetic, var));
    take_root_bounds(arithmetic, var);
    return column_of(arithmetic, var);
}

// Adds coef * var to the sum, over unknowns. A sum names only earlier variables.
// NOLINTNEXTLINE(misc-no-recursion)
static void expand(Arithmetic *arithmetic, Var var, const Num *coef) {
    const Engine *engine = arithmetic->engine;
    if (engine->vars[var].definition != DEFINED_SUM) {
        int column = unknown_for(arithmetic, var);
        accumulator_add(&arithmetic->simplex->accumulator, column, coef, NUM(1));
        return;
    }
    const Linear *sum = engine->sums.at[engine->vars[var].ref].terms;
    Num product = {0};
    for (int i = 0; i < sum->size; i++) {
        exact_multiply(&product, coef, NUM((int64_t)sum->terms[i].coef));
        expand(arithmetic, sum->terms[i].var, &product);
    }
    exact_free(&product);
}

static Form form_of(Arithmetic *arithmetic, const Term *terms, int size) {
    for (int i = 0; i < size; i++)
        expand(arithmetic, terms[i].var, NUM((int64_t)terms[i].coef));
    Form form = {0};
    accumulator_take(&arithmetic->simplex->accumulator, &form);
    return form;
}

static bool engine_enforces(const Engine *engine, const Term *terms, int size) {
    double magnitude = 0;
    for (int i = 0; i < size; i++) {
        if (!engine->vars[terms[i].var].boolean)
            return false;
        magnitude += fabs(terms[i].coef);
    }
    return magnitude <= NARROW_MAX / 2;
}

static int add_sum(Arithmetic *arithmetic, const Form *form) {
    VEC_EACH (term, *form)
        arithmetic->has_coefficients |= !exact_is_unit(&term->coef);
    return simplex_add_sum(arithmetic->simplex, form);
}

static void take_sum(Arithmetic *arithmetic, Var var, Table *shared) {
    const Engine *engine = arithmetic->engine;
    const Linear *sum = engine->sums.at[engine->vars[var].ref].terms;
    if (engine->vars[var].counter || engine_is_real(engine, var) ||
        engine_enforces(engine, sum->terms, sum->size))
        return;
    Form form = form_of(arithmetic, sum->terms, sum->size);
    name_column(arithmetic, add_sum(arithmetic, &form), var);
    if (shared)
        table_insert(shared, form_hash(&form), column_of(arithmetic, var));
    take_root_bounds(arithmetic, var);
    form_free(&form);
}

static void take_variables(Arithmetic *arithmetic, Table *shared) {
    const Engine *engine = arithmetic->engine;
    for (Var var = arithmetic->column_of.size; var < engine->var_count; var++) {
        VEC_PUSH(arithmetic->column_of, NO_COLUMN);
        if (engine->vars[var].definition == DEFINED_SUM)
            take_sum(arithmetic, var, shared);
        else if (engine_is_real(engine, var))
            take_real(arithmetic, var);
        else if (engine_is_integer(engine, var) && !engine->vars[var].boolean &&
                 engine->vars[var].definition != DEFINED_SIGN)
            unknown_for(arithmetic, var);
    }
}

// A row's form is `scale` times a column.
typedef struct {
    int column;
    Num scale;
} Multiple;

// Uses up the form. With `shared`, it finds a column that is there already.
static Multiple column_for(Arithmetic *arithmetic, Form *form, Table *shared) {
    Multiple multiple = {NO_COLUMN, {0}};
    form_make_primitive(form, &multiple.scale);
    uint32_t hash = form_hash(form);
    if (shared && form->size == 1)
        multiple.column = form->at[0].var;
    else if (shared)
        TABLE_EACH (column, shared, hash)
            if (form_equals(&simplex_column(arithmetic->simplex, column)->definition, form))
                multiple.column = column;
    if (multiple.column == NO_COLUMN) {
        multiple.column = add_sum(arithmetic, form);
        if (shared)
            table_insert(shared, hash, multiple.column);
    }
    form_free(form);
    return multiple;
}

void arithmetic_bind(Arithmetic *arithmetic, Lit condition, Binding binding) {
    if (condition == NO_LIT) {
        bound_for_good(arithmetic, binding.column, binding.side, &binding.value, binding.strict);
        exact_free(&binding.value);
        return;
    }
    while (arithmetic->first_binding.size <= condition)
        VEC_PUSH(arithmetic->first_binding, -1);
    binding.next = arithmetic->first_binding.at[condition];
    arithmetic->first_binding.at[condition] = arithmetic->bindings.size;
    VEC_PUSH(arithmetic->bindings, binding);
}

// condition => this bound on the multiple
static void take_side(Arithmetic *arithmetic, Lit condition, const Multiple *multiple, Side side,
                      const Num *bound) {
    Binding binding = {.column = multiple->column, .side = side_through(side, &multiple->scale)};
    (binding.side == LOWER ? num_ceil_divide : num_floor_divide)(&binding.value, bound,
                                                                 &multiple->scale);
    arithmetic_bind(arithmetic, condition, binding);
}

// Only a row with a real may have a condition.
static void take_row(Arithmetic *arithmetic, Lit condition, const Term *terms, int size,
                     double lower, double upper, Table *shared) {
    if (engine_enforces(arithmetic->engine, terms, size))
        return;
    Form form = form_of(arithmetic, terms, size);
    if (form_has_real(arithmetic, &form)) {
        const Num *ends[2] = {isfinite(lower) ? NUM((int64_t)lower) : NULL,
                              isfinite(upper) ? NUM((int64_t)upper) : NULL};
        families_add_row(arithmetic, condition, &form, ends, false);
        return;
    }
    Multiple multiple = column_for(arithmetic, &form, shared);
    if (isfinite(lower))
        take_side(arithmetic, NO_LIT, &multiple, LOWER, NUM((int64_t)lower));
    if (isfinite(upper))
        take_side(arithmetic, NO_LIT, &multiple, UPPER, NUM((int64_t)upper));
    exact_free(&multiple.scale);
}

static void take_wide_row(Arithmetic *arithmetic, const WideRow *row, Table *shared) {
    const Model *model = arithmetic->engine->model;
    for (int i = row->start; i < row->start + row->size; i++)
        expand(arithmetic, model->wide_terms.at[i].var, &model->wide_terms.at[i].coef);
    Form form = {0};
    accumulator_take(&arithmetic->simplex->accumulator, &form);
    if (form_has_real(arithmetic, &form)) {
        const Num *ends[2] = {row->equality ? &row->bound : NULL, &row->bound};
        families_add_row(arithmetic, row->condition, &form, ends, row->strict);
        return;
    }
    Multiple multiple = column_for(arithmetic, &form, shared);
    Num upper = {0};
    num_subtract(&upper, &row->bound, NUM(row->strict));
    take_side(arithmetic, row->condition, &multiple, UPPER, &upper);
    exact_free(&upper);
    if (row->equality)
        take_side(arithmetic, row->condition, &multiple, LOWER, &row->bound);
    exact_free(&multiple.scale);
}

static void take_objective(Arithmetic *arithmetic) {
    const Model *model = arithmetic->engine->model;
    TermVec costs = {0};
    for (Var var = 0; var < model->variables.size; var++)
        if (model->variables.at[var].cost != 0)
            VEC_PUSH(costs, (Term){var, model->variables.at[var].cost});
    if (!engine_enforces(arithmetic->engine, costs.at, costs.size)) {
        Form form = form_of(arithmetic, costs.at, costs.size);
        arithmetic_take_objective(arithmetic, &form);
    }
    VEC_FREE(costs);
}

static void take_model(Arithmetic *arithmetic) {
    const Model *model = arithmetic->engine->model;
    arithmetic->simplex = simplex_create(arithmetic_effort(arithmetic, INT64_MAX));
    arithmetic->simplex->random.state = (uint64_t)arithmetic->options->seed;
    families_choose_scale(arithmetic);
    Table shared = {0};
    take_variables(arithmetic, model->rows.size + model->wide_rows.size > 0 ? &shared : NULL);
    VEC_EACH (row, model->rows)
        if (row->condition == NO_LIT ||
            (arithmetic->engine->has_reals && model_row_has_real(model, row)))
            take_row(arithmetic, row->condition, model_row_terms(model, row), row->size, row->lower,
                     row->upper, &shared);
    VEC_EACH (row, model->wide_rows)
        take_wide_row(arithmetic, row, &shared);
    arithmetic->known_wide = model->wide_rows.size;
    take_objective(arithmetic);
    table_free(&shared);
}

void arithmetic_take_columns(Arithmetic *arithmetic) {
    if (!arithmetic->simplex)
        take_model(arithmetic);
    take_variables(arithmetic, NULL);
    const Model *model = arithmetic->engine->model;
    while (arithmetic->known_wide < model->wide_rows.size)
        take_wide_row(arithmetic, &model->wide_rows.at[arithmetic->known_wide++], NULL);
    const LinearVec *learned = &arithmetic->engine->learned;
    while (arithmetic->known_learned < learned->size) {
        const Linear *row = learned->at[arithmetic->known_learned++];
        take_row(arithmetic, NO_LIT, row->terms, row->size, row->lower, row->upper, NULL);
    }
    if (arithmetic->simplex->has_reals)
        families_settle(arithmetic);
}
