#include "library/atoms.h"

#include "library/building.h"
#include "solve/answers/symbols.h"
#include "theories/foreign.h"

#include <dlfcn.h>
#include <inttypes.h>

static int symbol_named(const Content *content, const char *name) {
    const Model *model = &content->model;
    uint32_t hash = hash_bytes(name, strlen(name));
    TABLE_EACH (symbol, &content->symbols_by_name, hash)
        if (strcmp(model_name(model, model->symbols.at[symbol].name), name) == 0)
            return symbol;
    return -1;
}

static const coppice_symbol *foreign_symbol_named(const coppice_solver *solver, const char *name) {
    return symbol_declared(solver->theories.at, solver->theories.size, name);
}

// A model that was read may use a theory's symbol before the theory is added.
static bool check_new_symbol(Call *call, const char *name, SymbolKind kind) {
    if (!building_check_name(call, name))
        return false;
    const Content *content = &call->solver->content;
    int used = symbol_named(content, name);
    bool awaited =
        used >= 0 && kind == SYMBOL_FOREIGN && content->model.symbols.at[used].kind == kind;
    if ((used >= 0 && !awaited) || foreign_symbol_named(call->solver, name))
        return REFUSE(call, "the symbol '%s' is declared already", name);
    return true;
}

static int add_symbol(Content *content, SymbolKind kind, const char *name, int arity) {
    int symbol = model_add_symbol(&content->model, kind, name);
    table_insert(&content->symbols_by_name, hash_bytes(name, strlen(name)), symbol);
    VEC_RESIZE(content->arities, symbol + 1);
    content->arities.at[symbol] = arity;
    return symbol;
}

bool atoms_adopt(Call *call) {
    coppice_solver *solver = call->solver;
    Content *content = &solver->content;
    const Model *model = &content->model;
    for (int symbol = 0; symbol < model->symbols.size; symbol++) {
        const char *name = model_name(model, model->symbols.at[symbol].name);
        table_insert(&content->symbols_by_name, hash_bytes(name, strlen(name)), symbol);
    }
    VEC_RESIZE(content->arities, model->symbols.size);
    VEC_EACH (atom, model->atoms)
        content->arities.at[atom->symbol] = atom->size;
    return atoms_fit_theories(model, solver->theories.at, solver->theories.size, &call->error);
}

static bool add_function(Call *call, const char *name, int arity) {
    if (!building_model(call) || !check_new_symbol(call, name, SYMBOL_FUNCTION))
        return false;
    if (arity < 1)
        return REFUSE(call, "the function '%s' needs at least one argument", name);
    building_changed(call->solver);
    add_symbol(&call->solver->content, SYMBOL_FUNCTION, name, arity);
    return true;
}

coppice_code coppice_add_function(coppice_solver *solver, const char *name, int arity) {
    RETURN_CALL(solver, CHANGES, add_function(call, name, arity));
}

static bool add_theory(Call *call, const coppice_theory *theory) {
    if (!theory)
        return REFUSE(call, "expected a theory, not NULL");
    if (!foreign_check(theory, &call->error))
        return false;
    for (int i = 0; i < theory->symbol_count; i++)
        if (!check_new_symbol(call, theory->symbols[i].name, SYMBOL_FOREIGN))
            return false;
    building_altered(call->solver);
    VEC_PUSH(call->solver->theories, theory);
    return true;
}

coppice_code coppice_add_theory(coppice_solver *solver, const coppice_theory *theory) {
    RETURN_CALL(solver, CHANGES, add_theory(call, theory));
}

static bool load_theory(Call *call, const char *path) {
    if (!path)
        return REFUSE(call, "expected a path, not NULL");
    void *library;
    const coppice_theory *theory = foreign_load(path, &library, &call->error);
    if (!theory)
        return false;
    if (!add_theory(call, theory)) {
        dlclose(library);
        return false;
    }
    VEC_PUSH(call->solver->libraries, library);
    return true;
}

coppice_code coppice_load_theory(coppice_solver *solver, const char *path) {
    RETURN_CALL(solver, CHANGES, load_theory(call, path));
}

static bool check_integer(Call *call, coppice_var var) {
    return building_check_variable(call, var) &&
           (call->solver->content.model.variables.at[var].kind == VAR_INTEGER ||
            REFUSE(call, "atoms take integer variables, and '%s' is none",
                   coppice_variable_name(call->solver, var)));
}

static bool check_operands(Call *call, const coppice_symbol *symbol, const coppice_atom *atom) {
    if (atom->arity < 0 || (atom->arity > 0 && !atom->arguments))
        return REFUSE(call, "expected %d arguments", atom->arity);
    if (symbol->arity >= 0 && atom->arity != symbol->arity)
        return REFUSE(call, "'%s' takes %d arguments, not %d", symbol->name, symbol->arity,
                      atom->arity);
    for (int i = 0; i < atom->arity; i++) {
        coppice_argument argument = atom->arguments[i];
        if (argument.var != COPPICE_NONE && !check_integer(call, argument.var))
            return false;
        if (fabs((double)argument.offset) > NARROW_MAX)
            return REFUSE(call, "the offset %" PRId64 " is beyond 2^50", argument.offset);
    }
    if (!symbol->predicate)
        return check_integer(call, atom->result);
    return atom->result == COPPICE_NONE || building_check_boolean(call, atom->result);
}

static bool add_atom(Call *call, coppice_atom atom) {
    Model *model = building_model(call);
    if (!model || !building_check_name(call, atom.symbol))
        return false;
    Content *content = &call->solver->content;
    int symbol = symbol_named(content, atom.symbol);
    bool function = symbol >= 0 && model->symbols.at[symbol].kind == SYMBOL_FUNCTION;
    const coppice_symbol *foreign =
        function ? NULL : foreign_symbol_named(call->solver, atom.symbol);
    if (!foreign && !function)
        return REFUSE(call, "no function or theory declares '%s'", atom.symbol);
    coppice_symbol declared =
        foreign ? *foreign : (coppice_symbol){atom.symbol, content->arities.at[symbol], false};
    if (!check_operands(call, &declared, &atom))
        return false;
    building_changed(call->solver);
    if (symbol < 0)
        symbol = add_symbol(content, SYMBOL_FOREIGN, atom.symbol, declared.arity);
    Argument *arguments = NEW_ARRAY(Argument, atom.arity);
    for (int i = 0; i < atom.arity; i++)
        arguments[i] = (Argument){atom.arguments[i].var, atom.arguments[i].offset};
    model_add_atom(model, symbol, atom.result, arguments, atom.arity);
    free(arguments);
    return true;
}

coppice_code coppice_add_atom(coppice_solver *solver, const char *symbol, coppice_var result,
                              int arity, const coppice_argument *arguments) {
    RETURN_CALL(solver, CHANGES, add_atom(call, (coppice_atom){symbol, result, arity, arguments}));
}

bool atoms_check_operands(Call *call) {
    const coppice_solver *solver = call->solver;
    const Model *model = &solver->content.model;
    VEC_EACH (atom, model->atoms)
        if (atom->result != NO_VAR && !check_integer(call, atom->result))
            return false;
    VEC_EACH (argument, model->arguments)
        if (argument->var != NO_VAR && !check_integer(call, argument->var))
            return false;
    Error why = {0};
    return atoms_fit_theories(model, solver->theories.at, solver->theories.size, &why) ||
           REFUSE(call, "%s", why.message);
}
