#include "support/random_mip.h"

#include "model/check.h"

typedef struct {
    Random *random;
    MipShape shape;
    Model model;
    DoubleVec point; // satisfies most rows
    IntVec booleans;
    TermVec terms;
} Generator;

static bool one_in(Generator *generator, int n) {
    return random_below(generator->random, n) == 0;
}

static int between(Generator *generator, int low, int high) {
    return random_between(generator->random, low, high);
}

// An integer, or at times a number of quarters.
static double number(Generator *generator, int low, int high) {
    if (!generator->shape.exact && one_in(generator, 6))
        return between(generator, 4 * low, 4 * high) / 4.0;
    return between(generator, low, high);
}

static Var any_variable(Generator *generator) {
    return random_below(generator->random, generator->model.variables.size);
}

static Lit any_literal(Generator *generator) {
    Var var = generator->booleans.at[random_below(generator->random, generator->booleans.size)];
    return lit_of(var, one_in(generator, 2));
}

static void add_variable(Generator *generator, bool boolean) {
    MipShape shape = generator->shape;
    bool continuous = !boolean && shape.continuous && !shape.exact && one_in(generator, 2);
    int lower = boolean || one_in(generator, 2) ? 0 : between(generator, -4, 3);
    int upper = boolean ? 1 : lower + between(generator, 0, continuous ? 12 : 4);
    char name[16];
    snprintf(name, sizeof name, "x%d", generator->model.variables.size);
    Var var = model_add_variable(&generator->model, continuous ? VAR_CONTINUOUS : VAR_INTEGER,
                                 lower, upper, name);
    Variable *variable = &generator->model.variables.at[var];
    variable->cost = one_in(generator, 5) ? 0 : number(generator, -9, 9);
    variable->semi = shape.sets && (lower > 0 || upper < 0) && one_in(generator, 2);
    if (!boolean && shape.unbounded && one_in(generator, 3))
        variable->upper = INFINITY;
    if (!boolean && shape.unbounded && !variable->semi && one_in(generator, 5))
        variable->lower = -INFINITY;
    VEC_PUSH(generator->point,
             continuous ? number(generator, lower, upper) : between(generator, lower, upper));
    if (boolean)
        VEC_PUSH(generator->booleans, var);
}

static void draw_terms(Generator *generator, int low, int high) {
    for (int size = between(generator, 1, generator->model.variables.size + 1); size > 0; size--) {
        Var var = any_variable(generator);
        VEC_PUSH(generator->terms, (Term){var, number(generator, low, high)});
    }
}

static void draw_unit_terms(Generator *generator) {
    VEC_EACH (var, generator->booleans)
        if (one_in(generator, 2))
            VEC_PUSH(generator->terms, (Term){*var, one_in(generator, 6) ? -1 : 1});
}

static void draw_big_m_terms(Generator *generator) {
    static const int sizes[] = {3, 10, 50, 1000};
    int big = sizes[random_below(generator->random, COUNT_OF(sizes))];
    for (int size = between(generator, 1, 2); size > 0; size--) {
        Var var = any_variable(generator);
        VEC_PUSH(generator->terms, (Term){var, one_in(generator, 4) ? -1 : 1});
    }
    Lit lit = any_literal(generator);
    VEC_PUSH(generator->terms, (Term){lit_var(lit), lit_negated(lit) ? big : -big});
}

static void draw_parallel_terms(Generator *generator) {
    const Model *model = &generator->model;
    const Row *row = &model->rows.at[random_below(generator->random, model->rows.size)];
    int factor = between(generator, -2, 2);
    for (int i = 0; i < row->size; i++) {
        Term term = model_row_terms(model, row)[i];
        VEC_PUSH(generator->terms, (Term){term.var, factor * term.coef});
    }
}

static void add_row(Generator *generator) {
    int kind = between(generator, 0, 9), slack = 3;
    bool has_booleans = generator->booleans.size > 0;
    VEC_CLEAR(generator->terms);
    if (kind < 2 && has_booleans) {
        draw_unit_terms(generator);
        slack = 1;
    } else if (kind < 4 && has_booleans) {
        draw_big_m_terms(generator);
    } else if (kind == 4 && generator->model.rows.size > 0) {
        draw_parallel_terms(generator);
    } else {
        draw_terms(generator, kind < 7 ? 1 : -7, kind < 7 ? 20 : 7);
    }
    double middle = terms_activity(generator->terms.at, generator->terms.size, generator->point.at);
    middle = generator->shape.exact ? nearbyint(middle) : middle;
    if (one_in(generator, 3 * generator->shape.rows))
        middle += number(generator, -6, 6);
    int sense = between(generator, 0, 8); // 0 is an equality, 1 a range
    double lower = sense == 0 ? middle : middle - number(generator, 0, slack);
    double upper = sense == 0 ? middle : middle + number(generator, 0, slack);
    bool conditional = generator->shape.conditional && has_booleans && one_in(generator, 4);
    model_add_conditional_row(&generator->model, conditional ? any_literal(generator) : NO_LIT,
                              generator->terms.at, generator->terms.size,
                              sense > 4 ? -INFINITY : lower,
                              sense > 1 && sense <= 4 ? INFINITY : upper);
}

static void add_clause(Generator *generator) {
    Lit literals[3];
    int size = between(generator, 2, 3);
    for (int i = 0; i < size; i++)
        literals[i] = any_literal(generator);
    model_add_clause(&generator->model, literals, size);
}

// The point is left as it is, so the set may well cut it off.
static void add_set(Generator *generator) {
    Model *model = &generator->model;
    Sos set = {.type = between(generator, 1, 2), .start = model->terms.size};
    Var first = any_variable(generator);
    for (int i = 0; i < model->variables.size && set.size < set.type + 2; i++)
        if (!one_in(generator, 3))
            VEC_PUSH(model->terms, (Term){(first + i) % model->variables.size, ++set.size});
    VEC_PUSH(model->sos, set);
}

static Var any_integer(Generator *generator) {
    Var var = any_variable(generator);
    return generator->model.variables.at[var].kind == VAR_INTEGER ? var : NO_VAR;
}

static void add_function(Generator *generator, const char *name) {
    int symbol = model_add_symbol(&generator->model, SYMBOL_FUNCTION, name);
    int arity = between(generator, 1, 2);
    for (int count = between(generator, 2, 4); count > 0; count--) {
        Argument arguments[2];
        for (int i = 0; i < arity; i++) {
            arguments[i].var = one_in(generator, 5) ? NO_VAR : any_integer(generator);
            arguments[i].offset = one_in(generator, 3) ? between(generator, -1, 2) : 0;
        }
        Var result = any_integer(generator);
        if (result != NO_VAR)
            model_add_atom(&generator->model, symbol, result, arguments, arity);
    }
}

static void add_equality(Generator *generator) {
    Var x = any_integer(generator), y = any_integer(generator);
    if (x == NO_VAR || generator->booleans.size == 0)
        return;
    Lit literal = any_literal(generator);
    VEC_PUSH(generator->model.equalities,
             (Equality){literal, x, x == y ? NO_VAR : y, between(generator, -1, 1)});
}

Model random_mip(Random *random, MipShape shape) {
    Generator generator = {.random = random, .shape = shape, .model.exact = shape.exact};
    int boolean_share = between(&generator, 0, 4);
    for (int count = between(&generator, (shape.variables + 2) / 3, shape.variables); count > 0;
         count--)
        add_variable(&generator, between(&generator, 0, 3) < boolean_share);
    for (int count = between(&generator, shape.rows / 4, shape.rows); count > 0; count--)
        add_row(&generator);
    while (shape.clauses && generator.booleans.size > 0 && one_in(&generator, 2))
        add_clause(&generator);
    for (int count = shape.sets ? between(&generator, 0, 2) : 0; count > 0; count--)
        add_set(&generator);
    if (shape.functions) {
        add_function(&generator, "f");
        if (one_in(&generator, 3))
            add_function(&generator, "g");
        if (one_in(&generator, 3))
            add_equality(&generator);
    }
    generator.model.maximize = one_in(&generator, 4);
    generator.model.offset = one_in(&generator, 3) ? number(&generator, -20, 20) : 0;
    VEC_FREE(generator.point);
    VEC_FREE(generator.booleans);
    VEC_FREE(generator.terms);
    return generator.model;
}

typedef struct {
    const Model *model;
    Solution *partial;
    void (*visit)(void *context, const Solution *solution);
    void *context;
    bool improving; // only solutions below `cutoff` are wanted
    double cutoff;
} Enumeration;

static double least_value(const Variable *variable) {
    return ceil(variable->semi ? fmin(variable->lower, 0) : variable->lower);
}

static double greatest_value(const Variable *variable) {
    return floor(variable->semi ? fmax(variable->upper, 0) : variable->upper);
}

// The least that coef * var can be, when the variables before `open` have their values.
static double least_product(const Enumeration *state, Var open, Var var, double coef) {
    const Variable *variable = &state->model->variables.at[var];
    if (var < open)
        return coef * state->partial->values[var];
    return coef * (coef > 0 ? least_value(variable) : greatest_value(variable));
}

static bool is_within_reach(const Enumeration *state, Var open) {
    const Model *model = state->model;
    VEC_EACH (row, model->rows) {
        const Term *terms = model_row_terms(model, row);
        double least = 0, greatest = 0;
        for (int i = 0; i < row->size; i++) {
            least += least_product(state, open, terms[i].var, terms[i].coef);
            greatest -= least_product(state, open, terms[i].var, -terms[i].coef);
        }
        if (row->condition == NO_LIT && (least > row->upper + 0.01 || greatest < row->lower - 0.01))
            return false;
    }
    double objective = model->offset;
    for (Var var = 0; state->improving && var < model->variables.size; var++)
        objective += least_product(state, open, var, model->variables.at[var].cost);
    return !state->improving || objective < state->cutoff;
}

static void enumerate(Enumeration *state, Var var) {
    const Model *model = state->model;
    if (!is_within_reach(state, var))
        return;
    if (var == model->variables.size) {
        Error why = {.kind = ERROR_INPUT}; // set already, so no message is composed
        if (!check_solution(model, state->partial, &why))
            return;
        solution_evaluate(state->partial, model);
        state->cutoff = state->partial->objective;
        state->visit(state->context, state->partial);
        return;
    }
    const Variable *variable = &model->variables.at[var];
    for (int value = (int)least_value(variable); value <= greatest_value(variable); value++) {
        solution_set(state->partial, var, value);
        enumerate(state, var + 1);
    }
}

void each_solution(const Model *model, void (*visit)(void *context, const Solution *solution),
                   void *context) {
    Enumeration state = {model, solution_create(model), visit, context, false, INFINITY};
    enumerate(&state, 0);
    solution_free(state.partial);
}

static void keep_solution(void *context, const Solution *solution) {
    Solution **best = context;
    solution_free(*best);
    *best = solution_copy(solution);
}

Solution *brute_force_optimum(const Model *model) {
    Solution *best = NULL;
    Enumeration state = {model, solution_create(model), keep_solution, &best, true, INFINITY};
    enumerate(&state, 0);
    solution_free(state.partial);
    return best;
}
