// Variables, rows and the objective.
#include "library/building.h"

#include "model/check.h"

// Larger bounds are absent, as in MPS and LP files; larger coefficients are refused.
#define HUGE_NUMBER 1e20

Model *building_model(Call *call) {
    Content *content = &call->solver->content;
    if (content->kind == CONTENT_MODEL)
        return &content->model;
    error_set(&call->error, ERROR_USAGE,
              "the solver holds a script, or a model whose reading was stopped");
    return NULL;
}

void building_changed(coppice_solver *solver) {
    if (solver->outcome.workers || solver->outcome.solution)
        result_clear(solver);
    solution_free(solver->content.start);
    solver->content.start = NULL;
}

bool building_check_name(Call *call, const char *name) {
    if (!name || !*name)
        return REFUSE(call, "a name cannot be empty");
    for (const char *at = name; *at; at++)
        if ((unsigned char)*at < ' ')
            return REFUSE(call, "a name cannot hold control characters");
    return true;
}

bool building_check_variable(Call *call, coppice_var var) {
    return (var >= 0 && var < call->solver->content.model.variables.size) ||
           REFUSE(call, "there is no variable %d", var);
}

bool building_check_boolean(Call *call, coppice_var var) {
    return building_check_variable(call, var) &&
           (variable_is_boolean(&call->solver->content.model.variables.at[var]) ||
            REFUSE(call, "'%s' is not a 0-1 variable", coppice_variable_name(call->solver, var)));
}

static bool is_exact_number(double number) {
    return isinf(number) || (number == floor(number) && fabs(number) <= NARROW_MAX);
}

static bool check_exact(Call *call, double number) {
    return is_exact_number(number) ||
           REFUSE(call, "an exact model takes integers up to 2^50, not %.17g", number);
}

static bool check_coefficient(Call *call, double number) {
    if (!(fabs(number) < HUGE_NUMBER))
        return REFUSE(call, "a coefficient must be below %g in size, not %g", HUGE_NUMBER, number);
    return !call->solver->content.model.exact || check_exact(call, number);
}

static bool settle_bounds(Call *call, double *lower, double *upper) {
    if (!(*lower<HUGE_NUMBER && * upper> - HUGE_NUMBER))
        return REFUSE(call, "%g and %g are not a lower and an upper bound", *lower, *upper);
    *lower = *lower <= -HUGE_NUMBER ? -INFINITY : *lower;
    *upper = *upper >= HUGE_NUMBER ? INFINITY : *upper;
    return !call->solver->content.model.exact ||
           (check_exact(call, *lower) && check_exact(call, *upper));
}

static Var variable_named(Content *content, const char *name) {
    const Model *model = &content->model;
    for (; content->indexed < model->variables.size; content->indexed++) {
        const char *own = model_name(model, model->variables.at[content->indexed].name);
        if (*own)
            table_insert(&content->variables_by_name, hash_bytes(own, strlen(own)),
                         content->indexed);
    }
    uint32_t hash = hash_bytes(name, strlen(name));
    TABLE_EACH (var, &content->variables_by_name, hash)
        if (strcmp(model_name(model, model->variables.at[var].name), name) == 0)
            return var;
    return NO_VAR;
}

static bool add_variable(Call *call, const char *name, coppice_var_kind kind, double lower,
                         double upper, coppice_var *var) {
    Model *model = building_model(call);
    if (!model || !settle_bounds(call, &lower, &upper) ||
        (name && !building_check_name(call, name)))
        return false;
    if (kind != COPPICE_INTEGER && (kind != COPPICE_CONTINUOUS || model->exact))
        return REFUSE(call, "a variable is integer or, unless the model is exact, continuous");
    Content *content = &call->solver->content;
    if (name && variable_named(content, name) != NO_VAR)
        return REFUSE(call, "there is a variable named '%s' already", name);
    char invented[32];
    for (int clash = 0; !name; clash++) {
        snprintf(invented, sizeof invented, clash ? "_x%d_%d" : "_x%d", model->variables.size,
                 clash);
        name = variable_named(content, invented) == NO_VAR ? invented : NULL;
    }
    building_changed(call->solver);
    Var added = model_add_variable(model, kind == COPPICE_INTEGER ? VAR_INTEGER : VAR_CONTINUOUS,
                                   lower, upper, name);
    if (var)
        *var = added;
    return true;
}

coppice_code coppice_add_variable(coppice_solver *solver, const char *name, coppice_var_kind kind,
                                  double lower, double upper, coppice_var *var) {
    RETURN_CALL(solver, CHANGES, add_variable(call, name, kind, lower, upper, var));
}

// A sum as the caller gives it.
typedef struct {
    int size;
    const coppice_var *vars;
    const double *coefs;
} Sum;

// Fills `terms`, which the caller frees in any case. Repeats are added up before they are checked.
static bool gather(Call *call, Sum sum, TermVec *terms) {
    if (sum.size < 0 || (sum.size > 0 && (!sum.vars || !sum.coefs)))
        return REFUSE(call, "expected %d variables and coefficients", sum.size);
    for (int i = 0; i < sum.size; i++) {
        if (!building_check_variable(call, sum.vars[i]) || !check_coefficient(call, sum.coefs[i]))
            return false;
        VEC_PUSH(*terms, (Term){sum.vars[i], sum.coefs[i]});
    }
    terms->size = terms->size ? terms_normalize(terms->at, terms->size) : 0;
    VEC_EACH (term, *terms)
        if (!check_coefficient(call, term->coef))
            return false;
    return true;
}

static bool add_row(Call *call, const char *name, Lit condition, Sum sum, double lower,
                    double upper) {
    Model *model = building_model(call);
    TermVec terms = {0};
    bool valid = model && (!name || building_check_name(call, name)) &&
                 settle_bounds(call, &lower, &upper) && gather(call, sum, &terms);
    if (valid) {
        building_changed(call->solver);
        int row = model_add_conditional_row(model, condition, terms.at, terms.size, lower, upper);
        model->rows.at[row].name = model_add_name(model, name);
    }
    VEC_FREE(terms);
    return valid;
}

coppice_code coppice_add_row(coppice_solver *solver, const char *name, int size,
                             const coppice_var *vars, const double *coefs, double lower,
                             double upper) {
    RETURN_CALL(solver, CHANGES,
                add_row(call, name, NO_LIT, (Sum){size, vars, coefs}, lower, upper));
}

coppice_code coppice_add_indicator(coppice_solver *solver, const char *name, coppice_var condition,
                                   bool value, int size, const coppice_var *vars,
                                   const double *coefs, double lower, double upper) {
    RETURN_CALL(
        solver, CHANGES,
        building_check_boolean(call, condition) &&
            add_row(call, name, lit_of(condition, value), (Sum){size, vars, coefs}, lower, upper));
}

static bool set_objective(Call *call, coppice_sense sense, Sum sum, double constant) {
    if (sense != COPPICE_MINIMIZE && sense != COPPICE_MAXIMIZE)
        return REFUSE(call, "an objective is minimised or maximised");
    Model *model = building_model(call);
    TermVec terms = {0};
    bool valid = model && check_coefficient(call, constant) && gather(call, sum, &terms);
    if (valid) {
        model->maximize = sense == COPPICE_MAXIMIZE;
        model->offset = in_users_sense(model->maximize, constant);
        VEC_EACH (variable, model->variables)
            variable->cost = 0;
        VEC_EACH (term, terms)
            model->variables.at[term->var].cost = in_users_sense(model->maximize, term->coef);
        building_changed(call->solver);
    }
    VEC_FREE(terms);
    return valid;
}

coppice_code coppice_set_objective(coppice_solver *solver, coppice_sense sense, int size,
                                   const coppice_var *vars, const double *coefs, double constant) {
    RETURN_CALL(solver, CHANGES, set_objective(call, sense, (Sum){size, vars, coefs}, constant));
}

static bool require_exact(Call *call) {
    Model *model = building_model(call);
    if (!model || !check_exact(call, model->offset))
        return false;
    VEC_EACH (variable, model->variables) {
        if (variable->kind == VAR_CONTINUOUS)
            return REFUSE(call, "an exact model cannot have the continuous variable '%s'",
                          model_name(model, variable->name));
        if (!check_exact(call, variable->lower) || !check_exact(call, variable->upper) ||
            !check_exact(call, variable->cost))
            return false;
    }
    VEC_EACH (row, model->rows)
        if (!check_exact(call, row->lower) || !check_exact(call, row->upper))
            return false;
    VEC_EACH (term, model->terms)
        if (!check_exact(call, term->coef))
            return false;
    building_changed(call->solver);
    model->exact = true;
    return true;
}

coppice_code coppice_require_exact(coppice_solver *solver) {
    RETURN_CALL(solver, CHANGES, require_exact(call));
}

static bool set_start(Call *call, const double *values) {
    const Model *model = building_model(call);
    if (!model)
        return false;
    for (Var var = 0; var < model->variables.size; var++)
        if (!values || !isfinite(values[var]))
            return REFUSE(call, "expected a finite value for each variable");
    Solution *start = solution_create(model);
    for (Var var = 0; var < model->variables.size; var++)
        solution_set(start, var, values[var]);
    solution_evaluate(start, model);
    Error why = {0};
    bool feasible = check_solution_within(model, start, &call->solver->options, &why);
    if (feasible)
        SWAP(start, call->solver->content.start);
    solution_free(start);
    return feasible || error_set(&call->error, ERROR_INPUT, "not a solution: %s", why.message);
}

coppice_code coppice_set_start(coppice_solver *solver, const double *values) {
    RETURN_CALL(solver, CHANGES, set_start(call, values));
}

static bool find_variable(Call *call, const char *name, coppice_var *var) {
    *var = name ? variable_named(&call->solver->content, name) : NO_VAR;
    return *var != NO_VAR || REFUSE(call, "there is no variable named '%s'", name ? name : "");
}

coppice_code coppice_find_variable(coppice_solver *solver, const char *name, coppice_var *var) {
    RETURN_CALL(solver, READS, find_variable(call, name, var));
}

const char *coppice_variable_name(const coppice_solver *solver, coppice_var var) {
    const Model *model = &solver->content.model;
    return var >= 0 && var < model->variables.size
               ? model_name(model, model->variables.at[var].name)
               : NULL;
}

coppice_model_summary building_summary(const Model *model) {
    coppice_model_summary summary = {
        .name = model_name(model, model->name),
        .variables = model->variables.size,
        .constraints = model->rows.size + model->wide_rows.size + model->clauses.size +
                       model->equalities.size + model->sos.size,
        .atoms = model->atoms.size,
        .nonzeros = (int64_t)model->terms.size + model->wide_terms.size + model->literals.size,
        .sense = model->maximize ? COPPICE_MAXIMIZE : COPPICE_MINIMIZE,
    };
    VEC_EACH (variable, model->variables)
        summary.integers += variable->kind == VAR_INTEGER;
    return summary;
}

const coppice_model_summary *coppice_summarize(coppice_solver *solver) {
    solver->summary = building_summary(&solver->content.model);
    return &solver->summary;
}
