// The checks that all changes share; the objective, exactness and the summary.
#include "library/building.h"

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
    if (solver->explained.shown.reason[0] || solver->explained.shown.status != COPPICE_UNKNOWN)
        explained_clear(&solver->explained);
    start_free(&solver->content.start);
}

void building_altered(coppice_solver *solver) {
    solver->content.alterations++;
    building_changed(solver);
}

bool building_blame(Call *call, const char *what, int index) {
    Error cause = call->error;
    call->error.kind = ERROR_NONE;
    return error_set(&call->error, cause.kind, "%s %d: %.900s", what, index, cause.message);
}

bool building_check_count(Call *call, int count) {
    return count >= 0 || REFUSE(call, "a count cannot be %d", count);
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

bool building_check_coefficient(Call *call, double number) {
    if (!(fabs(number) < HUGE_NUMBER))
        return REFUSE(call, "a coefficient must be below %g in size, not %g", HUGE_NUMBER, number);
    return !call->solver->content.model.exact || check_exact(call, number);
}

bool building_settle_bounds(Call *call, double *lower, double *upper) {
    if (!(*lower<HUGE_NUMBER && * upper> - HUGE_NUMBER))
        return REFUSE(call, "%g and %g are not a lower and an upper bound", *lower, *upper);
    *lower = *lower <= -HUGE_NUMBER ? -INFINITY : *lower;
    *upper = *upper >= HUGE_NUMBER ? INFINITY : *upper;
    return !call->solver->content.model.exact ||
           (check_exact(call, *lower) && check_exact(call, *upper));
}

bool building_set_kind(Call *call, Variable *variable, int kind) {
    if (kind < COPPICE_CONTINUOUS || kind > COPPICE_REAL)
        return REFUSE(call, "%d is not a kind of variable", kind);
    bool integer = kind == COPPICE_INTEGER || kind == COPPICE_SEMIINTEGER;
    bool exact = call->solver->content.model.exact;
    if (!integer && exact != (kind == COPPICE_REAL))
        return REFUSE(call, "a variable is integer or, unless the model is exact, continuous; "
                            "in an exact model, that kind of variable is called real");
    variable->kind = integer ? VAR_INTEGER : VAR_CONTINUOUS;
    variable->semi = kind == COPPICE_SEMICONTINUOUS || kind == COPPICE_SEMIINTEGER;
    return true;
}

bool building_gather(Call *call, GivenSum sum, TermVec *terms) {
    if (sum.size < 0 || (sum.size > 0 && (!sum.vars || !sum.coefs)))
        return REFUSE(call, "expected %d variables and coefficients", sum.size);
    for (int i = 0; i < sum.size; i++) {
        if (!building_check_variable(call, sum.vars[i]) ||
            !building_check_coefficient(call, sum.coefs[i]))
            return false;
        VEC_PUSH(*terms, (Term){sum.vars[i], sum.coefs[i]});
    }
    terms->size = terms->size ? terms_normalize(terms->at, terms->size) : 0;
    VEC_EACH (term, *terms)
        if (!building_check_coefficient(call, term->coef))
            return false;
    return true;
}

bool building_check_sense(Call *call, coppice_sense sense, double constant) {
    if (sense != COPPICE_MINIMIZE && sense != COPPICE_MAXIMIZE)
        return REFUSE(call, "an objective is minimised or maximised");
    return building_check_coefficient(call, constant);
}

void building_install_objective(coppice_solver *solver, coppice_sense sense, const TermVec *costs,
                                double constant) {
    Model *model = &solver->content.model;
    model->maximize = sense == COPPICE_MAXIMIZE;
    model->offset = in_users_sense(model->maximize, constant);
    VEC_EACH (variable, model->variables)
        variable->cost = 0;
    VEC_EACH (term, *costs)
        model->variables.at[term->var].cost = in_users_sense(model->maximize, term->coef);
    building_altered(solver);
}

static bool set_objective(Call *call, coppice_sense sense, GivenSum sum, double constant) {
    TermVec terms = {0};
    bool valid = building_model(call) && building_check_sense(call, sense, constant) &&
                 building_gather(call, sum, &terms);
    if (valid)
        building_install_objective(call->solver, sense, &terms, constant);
    VEC_FREE(terms);
    return valid;
}

coppice_code coppice_set_objective(coppice_solver *solver, coppice_sense sense, int size,
                                   const coppice_var *vars, const double *coefs, double constant) {
    RETURN_CALL(solver, CHANGES,
                set_objective(call, sense, (GivenSum){size, vars, coefs}, constant));
}

static bool set_sense(Call *call, coppice_sense sense, double constant) {
    Model *model = building_model(call);
    if (!model || !building_check_sense(call, sense, constant))
        return false;
    bool turns = model->maximize != (sense == COPPICE_MAXIMIZE);
    VEC_EACH (variable, model->variables)
        variable->cost = in_users_sense(turns, variable->cost);
    model->maximize = sense == COPPICE_MAXIMIZE;
    model->offset = in_users_sense(model->maximize, constant);
    building_altered(call->solver);
    return true;
}

coppice_code coppice_set_sense(coppice_solver *solver, coppice_sense sense, double constant) {
    RETURN_CALL(solver, CHANGES, set_sense(call, sense, constant));
}

static bool require_exact(Call *call) {
    Model *model = building_model(call);
    if (!model || !check_exact(call, model->offset))
        return false;
    VEC_EACH (variable, model->variables) {
        if (variable->kind == VAR_CONTINUOUS && !model->exact)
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
    building_altered(call->solver);
    model->exact = true;
    return true;
}

coppice_code coppice_require_exact(coppice_solver *solver) {
    RETURN_CALL(solver, CHANGES, require_exact(call));
}

coppice_model_summary building_summary(const Model *model) {
    coppice_model_summary summary = {
        .name = model_name(model, model->name),
        .variables = model->variables.size,
        .constraints = model->rows.size + model->wide_rows.size + model->clauses.size +
                       model->equalities.size + model->sos.size,
        .atoms = model->atoms.size,
        .has_objective = model->objective_name != NO_NAME || model_has_objective(model),
        .format = "",
        .nonzeros = (int64_t)model->terms.size + model->wide_terms.size + model->literals.size,
        .sense = model->maximize ? COPPICE_MAXIMIZE : COPPICE_MINIMIZE,
        .rows = model->rows.size,
        .sets = model->sos.size,
        .constant = in_users_sense(model->maximize, model->offset),
        .exact = model->exact,
    };
    VEC_EACH (row, model->rows)
        summary.row_nonzeros += row->size;
    VEC_EACH (symbol, model->symbols)
        summary.functions += symbol->kind == SYMBOL_FUNCTION;
    VEC_EACH (variable, model->variables)
        summary.integers += variable->kind == VAR_INTEGER;
    return summary;
}

const coppice_model_summary *coppice_summarize(coppice_solver *solver) {
    solver->summary = building_summary(&solver->content.model);
    if (solver->content.format != FORMAT_UNKNOWN)
        solver->summary.format = format_name(solver->content.format);
    return &solver->summary;
}
