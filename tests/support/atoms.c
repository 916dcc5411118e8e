#include "support/atoms.h"

Model atoms_model(void) {
    Model model = {.exact = true};
    VEC_PUSH(model.sorts, (Sort){.kind = SORT_INT});
    VEC_PUSH(model.sorts, (Sort){.kind = SORT_BOOL});
    VEC_PUSH(model.sorts, (Sort){.kind = SORT_DECLARED});
    return model;
}

int add_array_sort(Model *model, int index, int element) {
    VEC_PUSH(model->sorts, (Sort){SORT_ARRAY, index, element, 0});
    return model->sorts.size - 1;
}

Var add_int(Model *model, double lower, double upper) {
    return model_add_variable(model, VAR_INTEGER, lower, upper, NULL);
}

Var add_of_sort(Model *model, int sort) {
    if (sort == INT_SORT || sort == BOOL_SORT)
        return sort == INT_SORT ? add_int(model, -INFINITY, INFINITY) : add_int(model, 0, 1);
    Var var = model_add_variable(model, VAR_ABSTRACT, -INFINITY, INFINITY, NULL);
    model->variables.at[var].sort = sort;
    return var;
}

Lit add_equality(Model *model, Var x, Var y, double offset) {
    Lit lit = lit_of(model_add_boolean(model), true);
    VEC_PUSH(model->equalities, (Equality){lit, x, y, offset});
    return lit;
}

void add_unit(Model *model, Lit lit) {
    model_add_clause(model, &lit, 1);
}

Var add_call(Model *model, int symbol, Var result, Argument argument) {
    model_add_atom(model, symbol, result, &argument, 1);
    return result;
}

static int array_symbol(Model *model, SymbolKind kind, int sort) {
    VEC_EACH (atom, model->atoms)
        if (model->symbols.at[atom->symbol].kind == kind &&
            model->variables.at[model->arguments.at[atom->start].var].sort == sort)
            return atom->symbol;
    return model_add_symbol(model, kind, kind == SYMBOL_SELECT ? "select" : "store");
}

Var add_select(Model *model, Var array, Argument index) {
    int sort = model->variables.at[array].sort;
    Var result = add_of_sort(model, model->sorts.at[sort].element);
    model_add_atom(model, array_symbol(model, SYMBOL_SELECT, sort), result,
                   (Argument[]){AT(array, 0), index}, 2);
    return result;
}

Var add_store(Model *model, Var array, Argument index, Argument element) {
    int sort = model->variables.at[array].sort;
    Var result = add_of_sort(model, sort);
    model_add_atom(model, array_symbol(model, SYMBOL_STORE, sort), result,
                   (Argument[]){AT(array, 0), index, element}, 3);
    return result;
}
