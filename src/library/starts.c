// Starts that the caller gives as arrays.
#include "library/building.h"

#include "library/rationals.h"
#include "model/check.h"

static void install(Call *call, Start start) {
    start_free(&call->solver->content.start);
    call->solver->content.start = start;
}

static void set_value(Solution *start, const Model *model, Var var, double value) {
    if (!model_is_real(model, var)) {
        solution_set(start, var, value);
        return;
    }
    Rational number = rational_near(value);
    solution_set_ratio(start, model, var, &number.top, &number.bottom);
    rational_free(&number);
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
        set_value(start, model, var, values[var]);
    solution_evaluate(start, model);
    Error why = {0};
    if (!check_solution_within(model, start, &call->solver->options, &why)) {
        solution_free(start);
        return error_set(&call->error, ERROR_INPUT, "not a solution: %s", why.message);
    }
    install(call, (Start){start, NULL});
    return true;
}

coppice_code coppice_set_start(coppice_solver *solver, const double *values) {
    RETURN_CALL(solver, CHANGES, set_start(call, values));
}

static bool suggest_start(Call *call, int count, const coppice_var *vars, const double *values) {
    const Model *model = building_model(call);
    if (!model || !building_check_count(call, count))
        return false;
    for (int i = 0; i < count; i++) {
        if (!building_check_variable(call, vars ? vars[i] : i))
            return false;
        if (!values || isinf(values[i]))
            return REFUSE(call, "expected a finite value, or NAN, for each variable");
    }
    Start start = {0};
    for (int i = 0; i < count; i++) {
        if (isnan(values[i]))
            continue;
        if (!start.values)
            start = (Start){solution_create(model), NEW_ARRAY(bool, model->variables.size)};
        set_value(start.values, model, vars ? vars[i] : i, values[i]);
        start.given[vars ? vars[i] : i] = true;
    }
    if (start.values)
        solution_evaluate(start.values, model);
    install(call, start);
    return true;
}

coppice_code coppice_suggest_start(coppice_solver *solver, int count, const coppice_var *vars,
                                   const double *values) {
    RETURN_CALL(solver, CHANGES, suggest_start(call, count, vars, values));
}
