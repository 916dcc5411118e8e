#include "model/model.h"

// Applies an action to each vector of a Model.
#define EACH_VECTOR(action)                                                                        \
    action(variables) action(rows) action(wide_rows) action(clauses) action(equalities)            \
        action(sos) action(sorts) action(symbols) action(atoms) action(terms) action(wide_terms)   \
            action(literals) action(arguments) action(names)

void model_free(Model *model) {
    VEC_EACH (term, model->wide_terms)
        num_free(&term->coef);
    VEC_EACH (row, model->wide_rows)
        num_free(&row->bound);
#define RELEASE(vector) free(model->vector.at);
    EACH_VECTOR(RELEASE)
#undef RELEASE
    VEC_FREE(model->orderings);
    VEC_FREE(model->pairs);
    *model = (Model){0};
}

// Makes a bitwise copy of a Num own its digits.
static void detach(Num *shared) {
    Num own = {0};
    num_set(&own, shared);
    *shared = own;
}

Model model_without_orderings(const Model *model) {
    Model view = *model;
    memset(&view.orderings, 0, sizeof view.orderings);
    memset(&view.pairs, 0, sizeof view.pairs);
    return view;
}

Model model_copy(const Model *model) {
    Model copy = model_without_orderings(model);
#define DUPLICATE(vector)                                                                          \
    copy.vector.at = COPY_ARRAY(model->vector.at, model->vector.size);                             \
    copy.vector.capacity = copy.vector.size;
    EACH_VECTOR(DUPLICATE)
#undef DUPLICATE
    VEC_EACH (term, copy.wide_terms)
        detach(&term->coef);
    VEC_EACH (row, copy.wide_rows)
        detach(&row->bound);
    return copy;
}

int model_add_name(Model *model, const char *name) {
    if (!name)
        return NO_NAME;
    if (model->names.size == 0)
        VEC_PUSH(model->names, '\0');
    int offset = model->names.size;
    VEC_APPEND(model->names, name, strlen(name) + 1);
    return offset;
}

Var model_add_variable(Model *model, VarKind kind, double lower, double upper, const char *name) {
    VEC_PUSH(model->variables, (Variable){.lower = lower,
                                          .upper = upper,
                                          .kind = kind,
                                          .name = model_add_name(model, name)});
    return model->variables.size - 1;
}

Var model_add_boolean(Model *model) {
    Var var = model_add_variable(model, VAR_INTEGER, 0, 1, NULL);
    model->variables.at[var].auxiliary = true;
    return var;
}

int model_add_row(Model *model, const Term *terms, int size, double lower, double upper) {
    return model_add_conditional_row(model, NO_LIT, terms, size, lower, upper);
}

int model_add_conditional_row(Model *model, Lit condition, const Term *terms, int size,
                              double lower, double upper) {
    int start = model->terms.size;
    VEC_APPEND(model->terms, terms, size);
    size = size ? terms_normalize(model->terms.at + start, size) : 0;
    model->terms.size = start + size;
    VEC_PUSH(model->rows, (Row){lower, upper, start, size, condition, NO_NAME});
    return model->rows.size - 1;
}

int model_add_wide_row(Model *model, Lit condition, const WideTerm *terms, int size,
                       const Num *bound, bool equality) {
    VEC_PUSH(model->wide_rows,
             (WideRow){model->wide_terms.size, size, *bound, equality, .condition = condition});
    detach(&VEC_LAST(model->wide_rows).bound);
    for (int i = 0; i < size; i++) {
        VEC_PUSH(model->wide_terms, terms[i]);
        detach(&VEC_LAST(model->wide_terms).coef);
    }
    return model->wide_rows.size - 1;
}

int model_add_strict_row(Model *model, Lit condition, const WideTerm *terms, int size,
                         const Num *bound) {
    WideRow like = {.size = size, .bound = *bound, .strict = true};
    return model_add_wide_row_like(model, condition, terms, &like);
}

int model_add_wide_row_like(Model *model, Lit condition, const WideTerm *terms,
                            const WideRow *like) {
    WideRow shape = *like;
    int row = model_add_wide_row(model, condition, terms, shape.size, &shape.bound, shape.equality);
    model->wide_rows.at[row].strict = shape.strict;
    return row;
}

int model_add_clause(Model *model, const Lit *literals, int size) {
    VEC_PUSH(model->clauses, (Clause){model->literals.size, size});
    VEC_APPEND(model->literals, literals, size);
    return model->clauses.size - 1;
}

int model_add_symbol(Model *model, SymbolKind kind, const char *name) {
    VEC_PUSH(model->symbols, (Symbol){kind, model_add_name(model, name)});
    return model->symbols.size - 1;
}

int model_add_atom(Model *model, int symbol, Var result, const Argument *arguments, int size) {
    VEC_PUSH(model->atoms, (Atom){symbol, result, model->arguments.size, size});
    VEC_APPEND(model->arguments, arguments, size);
    return model->atoms.size - 1;
}

bool model_has_objective(const Model *model) {
    VEC_EACH (variable, model->variables)
        if (variable->cost != 0)
            return true;
    return false;
}

bool model_has_reals(const Model *model) {
    for (Var var = 0; model->exact && var < model->variables.size; var++)
        if (model_is_real(model, var))
            return true;
    return false;
}

bool model_has_real_cost(const Model *model) {
    for (Var var = 0; model->exact && var < model->variables.size; var++)
        if (model_is_real(model, var) && model->variables.at[var].cost != 0)
            return true;
    return false;
}

bool model_row_has_real(const Model *model, const Row *row) {
    for (int i = row->start; model->exact && i < row->start + row->size; i++)
        if (model_is_real(model, model->terms.at[i].var))
            return true;
    return false;
}

bool model_wide_row_has_real(const Model *model, const WideRow *row) {
    for (int i = row->start; i < row->start + row->size; i++)
        if (model_is_real(model, model->wide_terms.at[i].var))
            return true;
    return false;
}
