// Adding rows, one at a time or from a sparse matrix, and special ordered sets.
#include "library/building.h"

static bool add_row(Call *call, const char *name, Lit condition, GivenSum sum, double lower,
                    double upper) {
    Model *model = building_model(call);
    TermVec terms = {0};
    bool valid = model && (!name || building_check_name(call, name)) &&
                 building_settle_bounds(call, &lower, &upper) && building_gather(call, sum, &terms);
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
                add_row(call, name, NO_LIT, (GivenSum){size, vars, coefs}, lower, upper));
}

coppice_code coppice_add_indicator(coppice_solver *solver, const char *name, coppice_var condition,
                                   bool value, int size, const coppice_var *vars,
                                   const double *coefs, double lower, double upper) {
    RETURN_CALL(solver, CHANGES,
                building_check_boolean(call, condition) &&
                    add_row(call, name, lit_of(condition, value), (GivenSum){size, vars, coefs},
                            lower, upper));
}

// Rows as the caller gives them, compressed by rows or by columns.
typedef struct {
    int count;
    const char *const *names;
    const int *starts, *indices;
    const double *coefs, *lower, *upper;
    bool normal; // it is known that all rows are: see are_normal
} Matrix;

// Checks the starts of so many rows or columns, and makes room for the entries past the model's
// own.
static bool make_room(Call *call, const Matrix *matrix, int lines) {
    if (!matrix->starts)
        return REFUSE(call, "expected %d starts, not NULL", lines + 1);
    for (int i = 0; i <= lines; i++)
        if (matrix->starts[i] < (i > 0 ? matrix->starts[i - 1] : 0))
            return REFUSE(call, "the starts must not fall, as they do at index %d", i);
    int entries = matrix->starts[lines] - matrix->starts[0];
    if (entries > 0 && (!matrix->indices || !matrix->coefs))
        return REFUSE(call, "expected %d indices and coefficients", entries);
    Model *model = &call->solver->content.model;
    if ((int64_t)model->terms.size + entries >= INT32_MAX)
        return REFUSE(call, "a model has fewer than 2^31 non-zeros");
    VEC_RESERVE(model->terms, (int64_t)model->terms.size + entries + 1);
    VEC_RESERVE(model->rows, (int64_t)model->rows.size + matrix->count);
    return true;
}

static bool check_terms(Call *call, const Term *terms, int size) {
    for (int i = 0; i < size; i++)
        if (!building_check_variable(call, terms[i].var) ||
            !building_check_coefficient(call, terms[i].coef))
            return false;
    return true;
}

// The usual case, which needs no further look.
static bool are_normal(const Model *model, const Term *terms, int size) {
    bool normal = !model->exact;
    Var previous = NO_VAR;
    for (int i = 0; i < size; previous = terms[i++].var)
        normal &=
            (terms[i].var > previous) & (terms[i].coef != 0) & (fabs(terms[i].coef) < HUGE_NUMBER);
    return normal && previous < model->variables.size;
}

// Makes the next row of terms that lie at or past the end of the model's own.
static bool append(Call *call, const Matrix *matrix, int index, Term *terms, int size) {
    Model *model = &call->solver->content.model;
    const char *name = matrix->names ? matrix->names[index] : NULL;
    double lower = matrix->lower ? matrix->lower[index] : -INFINITY;
    double upper = matrix->upper ? matrix->upper[index] : INFINITY;
    if ((name && !building_check_name(call, name)) || !building_settle_bounds(call, &lower, &upper))
        return false;
    if (!matrix->normal && !are_normal(model, terms, size)) {
        if (!check_terms(call, terms, size))
            return false;
        size = terms_normalize(terms, size);
        if (!check_terms(call, terms, size))
            return false;
    }
    int start = model->terms.size;
    if (terms != model->terms.at + start)
        memmove(model->terms.at + start, terms, (size_t)size * sizeof *terms);
    model->terms.size += size;
    VEC_PUSH(model->rows, (Row){lower, upper, start, size, NO_LIT, model_add_name(model, name)});
    return true;
}

// Adds all rows, or none. With `ends`, their terms are in place already, one row after the other.
static bool append_all(Call *call, const Matrix *matrix, const int *ends) {
    Model *model = &call->solver->content.model;
    const Model before = *model;
    for (int i = 0; i < matrix->count; i++) {
        int start = ends ? (i > 0 ? ends[i - 1] : 0) : matrix->starts[i];
        int size = (ends ? ends[i] : matrix->starts[i + 1]) - start;
        Term *terms = model->terms.at + (ends ? before.terms.size + start : model->terms.size);
        for (int k = 0; !ends && k < size; k++)
            terms[k] = (Term){matrix->indices[start + k], matrix->coefs[start + k]};
        if (append(call, matrix, i, terms, size))
            continue;
        model->rows.size = before.rows.size;
        model->terms.size = before.terms.size;
        model->names.size = before.names.size;
        return building_blame(call, "row", before.rows.size + i);
    }
    building_changed(call->solver);
    return true;
}

static bool add_rows(Call *call, const Matrix *matrix) {
    return building_model(call) && building_check_count(call, matrix->count) &&
           (matrix->count == 0 || make_room(call, matrix, matrix->count)) &&
           append_all(call, matrix, NULL);
}

coppice_code coppice_add_rows(coppice_solver *solver, int count, const char *const *names,
                              const int *starts, const coppice_var *vars, const double *coefs,
                              const double *lower, const double *upper) {
    RETURN_CALL(solver, CHANGES,
                add_rows(call, &(Matrix){count, names, starts, vars, coefs, lower, upper, false}));
}

// Sorts the entries by row into the room past the model's terms. `ends` starts zeroed.
static bool transpose(Call *call, Matrix *matrix, int *ends) {
    enum { FETCH_AHEAD = 16 }; // the writes go all over the matrix
    Model *model = &call->solver->content.model;
    const int *starts = matrix->starts, *rows = matrix->indices, columns = model->variables.size;
    for (int k = starts[0]; k < starts[columns]; k++) {
        if (rows[k] < 0 || rows[k] >= matrix->count)
            return REFUSE(call, "entry %d is in row %d of %d", k, rows[k], matrix->count);
        ends[rows[k] + 1]++;
    }
    for (int i = 0; i < matrix->count; i++)
        ends[i + 1] += ends[i];
    Term *terms = model->terms.at + model->terms.size;
    const double *coefs = matrix->coefs;
    bool normal = !model->exact;
    for (Var var = 0; var < columns; var++) {
        for (int k = starts[var], end = starts[var + 1], previous = -1; k < end; k++) {
            int row = rows[k];
            if (k + FETCH_AHEAD < starts[columns])
                __builtin_prefetch(&terms[ends[rows[k + FETCH_AHEAD]]], 1);
            normal &= (row > previous) & (coefs[k] != 0) & (fabs(coefs[k]) < HUGE_NUMBER);
            terms[ends[row]++] = (Term){var, coefs[k]};
            previous = row;
        }
    }
    matrix->normal = normal;
    return true;
}

static bool add_rows_by_column(Call *call, Matrix *matrix) {
    const Model *model = building_model(call);
    if (!model || !building_check_count(call, matrix->count) ||
        !make_room(call, matrix, model->variables.size))
        return false;
    int *ends = NEW_ARRAY(int, matrix->count + 1LL);
    bool added = transpose(call, matrix, ends) && append_all(call, matrix, ends);
    free(ends);
    return added;
}

coppice_code coppice_add_rows_by_column(coppice_solver *solver, int count, const char *const *names,
                                        const int *starts, const int *rows, const double *coefs,
                                        const double *lower, const double *upper) {
    RETURN_CALL(solver, CHANGES,
                add_rows_by_column(
                    call, &(Matrix){count, names, starts, rows, coefs, lower, upper, false}));
}

static int compare_variables(const void *a, const void *b) {
    return ORDER(((const Term *)a)->var, ((const Term *)b)->var);
}

static int compare_weights(const void *a, const void *b) {
    int order = ORDER(((const Term *)a)->coef, ((const Term *)b)->coef);
    return order ? order : compare_variables(a, b);
}

// Leaves them sorted by weight.
static bool check_members(Call *call, int type, TermVec *members) {
    if (!check_terms(call, members->at, members->size))
        return false;
    VEC_SORT(*members, compare_variables);
    for (int i = 1; i < members->size; i++)
        if (members->at[i].var == members->at[i - 1].var)
            return REFUSE(call, "'%s' is in the set twice",
                          coppice_variable_name(call->solver, members->at[i].var));
    VEC_SORT(*members, compare_weights);
    for (int i = 1; i < members->size && type == 2; i++)
        if (members->at[i].coef == members->at[i - 1].coef)
            return REFUSE(call, "two members have the weight %g, so the set has no order",
                          members->at[i].coef);
    return true;
}

static bool add_sos(Call *call, const char *name, int type, GivenSum sum) {
    Model *model = building_model(call);
    if (!model || (name && !building_check_name(call, name)))
        return false;
    if (type != 1 && type != 2)
        return REFUSE(call, "a set is of type 1 or 2, not %d", type);
    if (sum.size < 0 || (sum.size > 0 && !sum.vars))
        return REFUSE(call, "expected %d variables", sum.size);
    TermVec members = {0};
    for (int i = 0; i < sum.size; i++)
        VEC_PUSH(members, (Term){sum.vars[i], sum.coefs ? sum.coefs[i] : i + 1});
    bool valid = check_members(call, type, &members);
    if (valid) {
        building_changed(call->solver);
        VEC_PUSH(model->sos, (Sos){type, model->terms.size, sum.size, model_add_name(model, name)});
        VEC_APPEND(model->terms, members.at, members.size);
    }
    VEC_FREE(members);
    return valid;
}

coppice_code coppice_add_sos(coppice_solver *solver, const char *name, int type, int size,
                             const coppice_var *vars, const double *weights) {
    RETURN_CALL(solver, CHANGES, add_sos(call, name, type, (GivenSum){size, vars, weights}));
}
