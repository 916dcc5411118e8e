// The model, as the caller reads it back.
#include "library/handle.h"

static const Model *model_of(const Call *call) {
    return &call->solver->content.model;
}

static int kind_of(const Model *model, const Variable *variable) {
    if (variable->kind == VAR_CONTINUOUS && model->exact)
        return COPPICE_REAL;
    if (variable->kind == VAR_CONTINUOUS)
        return variable->semi ? COPPICE_SEMICONTINUOUS : COPPICE_CONTINUOUS;
    return variable->semi ? COPPICE_SEMIINTEGER : COPPICE_INTEGER;
}

static bool get_variables(Call *call, int *kinds, double *lower, double *upper, double *costs) {
    const Model *model = model_of(call);
    VEC_EACH (variable, model->variables) {
        if (kinds)
            *kinds++ = kind_of(model, variable);
        if (lower)
            *lower++ = variable->lower;
        if (upper)
            *upper++ = variable->upper;
        if (costs)
            *costs++ = in_users_sense(model->maximize, variable->cost);
    }
    return true;
}

coppice_code coppice_get_variables(coppice_solver *solver, int *kinds, double *lower, double *upper,
                                   double *costs) {
    RETURN_CALL(solver, READS, get_variables(call, kinds, lower, upper, costs));
}

static void split_terms(const Model *model, int start, int size, coppice_var *vars, double *coefs) {
    for (int i = 0; vars && i < size; i++)
        vars[i] = model->terms.at[start + i].var;
    for (int i = 0; coefs && i < size; i++)
        coefs[i] = model->terms.at[start + i].coef;
}

static bool get_rows(Call *call, int *starts, coppice_var *vars, double *coefs, double *lower,
                     double *upper) {
    const Model *model = model_of(call);
    int count = 0;
    VEC_EACH (row, model->rows) {
        if (starts)
            *starts++ = count;
        if (lower)
            *lower++ = row->lower;
        if (upper)
            *upper++ = row->upper;
        split_terms(model, row->start, row->size, vars ? vars + count : NULL,
                    coefs ? coefs + count : NULL);
        count += row->size;
    }
    if (starts)
        *starts = count;
    return true;
}

coppice_code coppice_get_rows(coppice_solver *solver, int *starts, coppice_var *vars, double *coefs,
                              double *lower, double *upper) {
    RETURN_CALL(solver, READS, get_rows(call, starts, vars, coefs, lower, upper));
}

const char *coppice_row_name(const coppice_solver *solver, int row) {
    const Model *model = &solver->content.model;
    return row >= 0 && row < model->rows.size ? model_name(model, model->rows.at[row].name) : NULL;
}

static int indexed_row(const coppice_solver *solver, const char *name) {
    uint32_t hash = hash_bytes(name, strlen(name));
    TABLE_EACH (row, &solver->content.rows_by_name, hash)
        if (strcmp(coppice_row_name(solver, row), name) == 0)
            return row;
    return COPPICE_NONE;
}

static bool find_row(Call *call, const char *name, int *row) {
    Content *content = &call->solver->content;
    for (const char *own; (own = coppice_row_name(call->solver, content->indexed_rows));
         content->indexed_rows++)
        if (*own && indexed_row(call->solver, own) == COPPICE_NONE)
            table_insert(&content->rows_by_name, hash_bytes(own, strlen(own)),
                         content->indexed_rows);
    *row = name ? indexed_row(call->solver, name) : COPPICE_NONE;
    return *row != COPPICE_NONE || REFUSE(call, "there is no row named '%s'", name ? name : "");
}

coppice_code coppice_find_row(coppice_solver *solver, const char *name, int *row) {
    RETURN_CALL(solver, READS, find_row(call, name, row));
}

bool coppice_row_condition(const coppice_solver *solver, int row, coppice_var *condition,
                           bool *value) {
    const Model *model = &solver->content.model;
    if (row < 0 || row >= model->rows.size || model->rows.at[row].condition == NO_LIT)
        return false;
    *condition = lit_var(model->rows.at[row].condition);
    *value = !lit_negated(model->rows.at[row].condition);
    return true;
}

// It lasts until the next one.
static void *lend(Call *call, int count, size_t size) {
    coppice_solver *solver = call->solver;
    return solver->returned_arrays = memory_resize(solver->returned_arrays, (size_t)count, size);
}

static bool get_sos(Call *call, int index, const char **name, int *type, int *size,
                    const coppice_var **vars, const double **weights) {
    const Model *model = model_of(call);
    if (index < 0 || index >= model->sos.size)
        return REFUSE(call, "there is no set %d", index);
    const Sos *set = &model->sos.at[index];
    double *own_weights = lend(call, set->size, sizeof(double) + sizeof(coppice_var));
    coppice_var *own_vars = (void *)(own_weights + set->size);
    split_terms(model, set->start, set->size, own_vars, own_weights);
    *name = model_name(model, set->name);
    *type = set->type;
    *size = set->size;
    *vars = own_vars;
    *weights = own_weights;
    return true;
}

coppice_code coppice_get_sos(coppice_solver *solver, int index, const char **name, int *type,
                             int *size, const coppice_var **vars, const double **weights) {
    RETURN_CALL(solver, READS, get_sos(call, index, name, type, size, vars, weights));
}

static bool get_function(Call *call, int index, const char **name, int *arity) {
    const Model *model = model_of(call);
    const IntVec *arities = &call->solver->content.arities; // a script's model has none
    for (int symbol = 0, count = 0; symbol < arities->size; symbol++) {
        if (model->symbols.at[symbol].kind != SYMBOL_FUNCTION || count++ != index)
            continue;
        *name = model_name(model, model->symbols.at[symbol].name);
        *arity = arities->at[symbol];
        return true;
    }
    return REFUSE(call, "there is no function %d", index);
}

coppice_code coppice_get_function(coppice_solver *solver, int index, const char **name,
                                  int *arity) {
    RETURN_CALL(solver, READS, get_function(call, index, name, arity));
}

static bool get_atom(Call *call, int index, coppice_atom *shown) {
    const Model *model = model_of(call);
    if (index < 0 || index >= model->atoms.size)
        return REFUSE(call, "there is no atom %d", index);
    const Atom *atom = &model->atoms.at[index];
    coppice_argument *arguments = lend(call, atom->size, sizeof *arguments);
    for (int i = 0; i < atom->size; i++) {
        Argument argument = model->arguments.at[atom->start + i];
        arguments[i] = (coppice_argument){argument.var, argument.offset};
    }
    *shown = (coppice_atom){model_name(model, model->symbols.at[atom->symbol].name), atom->result,
                            atom->size, arguments};
    return true;
}

coppice_code coppice_get_atom(coppice_solver *solver, int index, coppice_atom *atom) {
    RETURN_CALL(solver, READS, get_atom(call, index, atom));
}
