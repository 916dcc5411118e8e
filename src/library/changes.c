// Changing the bounds, kinds and costs of variables, and the sides of rows.
#include "library/atoms.h"
#include "library/building.h"
#include "library/exact_rows.h"

// What is NULL stays as it is.
typedef struct {
    int count;
    const int *indices; // NULL for 0, 1, ...
    const double *lower, *upper, *costs;
    const int *kinds;
} Change;

static int index_at(const Change *change, int i) {
    return change->indices ? change->indices[i] : i;
}

static bool change_range(Call *call, const Change *change, int i, double *lower, double *upper) {
    *lower = change->lower ? change->lower[i] : *lower;
    *upper = change->upper ? change->upper[i] : *upper;
    return building_settle_bounds(call, lower, upper);
}

static bool change_variable(Call *call, const Change *change, int i, Variable *variable) {
    if (change->costs)
        variable->cost = in_users_sense(call->solver->content.model.maximize, change->costs[i]);
    return change_range(call, change, i, &variable->lower, &variable->upper) &&
           (!change->costs || building_check_coefficient(call, change->costs[i])) &&
           (!change->kinds || building_set_kind(call, variable, change->kinds[i]));
}

static bool check_literal(Call *call, Lit lit, const char *role) {
    return lit == NO_LIT ||
           variable_is_boolean(&call->solver->content.model.variables.at[lit_var(lit)]) ||
           REFUSE(call, "'%s' is %s, and must stay 0-1",
                  coppice_variable_name(call->solver, lit_var(lit)), role);
}

static bool check_conditions(Call *call) {
    static const char condition[] = "the condition of an indicator";
    const Model *model = &call->solver->content.model;
    VEC_EACH (row, model->rows)
        if (!check_literal(call, row->condition, condition))
            return false;
    VEC_EACH (lit, model->literals)
        if (!check_literal(call, *lit, "in a clause"))
            return false;
    VEC_EACH (row, model->wide_rows)
        if (!check_literal(call, row->condition, condition))
            return false;
    return true;
}

// A strict row was written for the kinds that its variables had, and a rational bound for a real.
static bool check_new_kind(Call *call, const Variable *old, Var var) {
    const Model *model = &call->solver->content.model;
    const Variable *variable = &model->variables.at[var];
    if (!model->exact || (old->kind != VAR_CONTINUOUS) == (variable->kind != VAR_CONTINUOUS))
        return true;
    VEC_EACH (row, model->wide_rows)
        for (int i = row->start; i < row->start + row->size; i++)
            if (model->wide_terms.at[i].var == var)
                return REFUSE(call,
                              "'%s' is in an exact row or has a rational bound, so it "
                              "cannot change between real and integer",
                              coppice_variable_name(call->solver, var));
    return true;
}

static void release_exact_bounds(Content *content, const Change *change) {
    for (int i = 0; content->bound_rows.size > 0 && i < change->count; i++) {
        if (change->lower)
            exact_bound_release(content, index_at(change, i), false);
        if (change->upper)
            exact_bound_release(content, index_at(change, i), true);
    }
}

static bool change_variables(Call *call, const Change *change) {
    Model *model = building_model(call);
    if (!model || !building_check_count(call, change->count))
        return false;
    VEC(Variable) before = {0};
    bool valid = true, loosened = false;
    for (int i = 0; valid && i < change->count; i++) {
        Var var = index_at(change, i);
        if (!(valid = building_check_variable(call, var)))
            break;
        Variable *variable = &model->variables.at[var], old = *variable;
        VEC_PUSH(before, old);
        valid = (change_variable(call, change, i, variable) && check_new_kind(call, &old, var)) ||
                building_blame(call, "variable", var);
        loosened |= (old.kind != variable->kind && (model->exact || old.kind == VAR_INTEGER)) ||
                    (variable_is_boolean(&old) && !variable_is_boolean(variable));
    }
    valid = valid && (!loosened || (check_conditions(call) && atoms_check_operands(call)));
    for (int i = before.size - 1; !valid && i >= 0; i--)
        model->variables.at[index_at(change, i)] = before.at[i];
    VEC_FREE(before);
    if (valid) {
        release_exact_bounds(&call->solver->content, change);
        building_altered(call->solver);
    }
    return valid;
}

static bool expect(Call *call, int count, const void *array) {
    return array || count <= 0 || REFUSE(call, "expected an array, not NULL");
}

coppice_code coppice_set_bounds(coppice_solver *solver, int count, const coppice_var *vars,
                                const double *lower, const double *upper) {
    RETURN_CALL(solver, CHANGES,
                change_variables(call, &(Change){count, vars, .lower = lower, .upper = upper}));
}

coppice_code coppice_set_kinds(coppice_solver *solver, int count, const coppice_var *vars,
                               const int *kinds) {
    RETURN_CALL(solver, CHANGES,
                expect(call, count, kinds) &&
                    change_variables(call, &(Change){count, vars, .kinds = kinds}));
}

coppice_code coppice_set_costs(coppice_solver *solver, int count, const coppice_var *vars,
                               const double *costs) {
    RETURN_CALL(solver, CHANGES,
                expect(call, count, costs) &&
                    change_variables(call, &(Change){count, vars, .costs = costs}));
}

static bool change_rows(Call *call, const Change *change) {
    Model *model = building_model(call);
    if (!model || !building_check_count(call, change->count))
        return false;
    for (int i = 0; i < change->count; i++) {
        int index = index_at(change, i);
        if (index < 0 || index >= model->rows.size)
            return REFUSE(call, "there is no row %d", index);
        Row trial = model->rows.at[index];
        if (!change_range(call, change, i, &trial.lower, &trial.upper))
            return building_blame(call, "row", index);
    }
    for (int i = 0; i < change->count; i++) {
        Row *row = &model->rows.at[index_at(change, i)];
        change_range(call, change, i, &row->lower, &row->upper);
    }
    building_altered(call->solver);
    return true;
}

coppice_code coppice_set_sides(coppice_solver *solver, int count, const int *rows,
                               const double *lower, const double *upper) {
    RETURN_CALL(solver, CHANGES,
                change_rows(call, &(Change){count, rows, .lower = lower, .upper = upper}));
}
