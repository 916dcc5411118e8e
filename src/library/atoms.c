#include "library/atoms.h"

#include "library/building.h"
#include "model/calls.h"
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
    VEC_RESIZE(content->first_atoms, symbol + 1);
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
    VEC_RESIZE(content->first_atoms, model->symbols.size);
    for (int i = model->atoms.size - 1; i >= 0; i--) {
        content->arities.at[model->atoms.at[i].symbol] = model->atoms.at[i].size;
        content->first_atoms.at[model->atoms.at[i].symbol] = i + 1;
    }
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

static bool check_operand(Call *call, coppice_var var, bool of_function) {
    const Model *model = &call->solver->content.model;
    return building_check_variable(call, var) &&
           (model->variables.at[var].kind == VAR_INTEGER ||
            (of_function && model_is_real(model, var)) ||
            REFUSE(call, "atoms take integer variables, and '%s' is none",
                   coppice_variable_name(call->solver, var)));
}

static bool check_call(Call *call, const Atom *atom) {
    const Content *content = &call->solver->content;
    const Model *model = &content->model;
    int first = content->first_atoms.at[atom->symbol];
    const char *misfit = model->symbols.at[atom->symbol].kind == SYMBOL_FUNCTION
                             ? call_misfit(model, atom, first ? &model->atoms.at[first - 1] : atom)
                             : NULL;
    return !misfit || REFUSE(call, "'%s': %s",
                             model_name(model, model->symbols.at[atom->symbol].name), misfit);
}

static bool check_operands(Call *call, const coppice_symbol *symbol, const coppice_atom *atom,
                           bool function) {
    if (atom->arity < 0 || (atom->arity > 0 && !atom->arguments))
        return REFUSE(call, "expected %d arguments", atom->arity);
    if (symbol->arity >= 0 && atom->arity != symbol->arity)
        return REFUSE(call, "'%s' takes %d arguments, not %d", symbol->name, symbol->arity,
                      atom->arity);
    for (int i = 0; i < atom->arity; i++) {
        coppice_argument argument = atom->arguments[i];
        if (argument.var != COPPICE_NONE && !check_operand(call, argument.var, function))
            return false;
        if (fabs((double)argument.offset) > NARROW_MAX)
            return REFUSE(call, "the offset %" PRId64 " is beyond 2^50", argument.offset);
    }
    if (!symbol->predicate)
        return check_operand(call, atom->result, function);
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
    if (!check_operands(call, &declared, &atom, function))
        return false;
    if (symbol < 0)
        symbol = add_symbol(content, SYMBOL_FOREIGN, atom.symbol, declared.arity);
    Argument *arguments = NEW_ARRAY(Argument, atom.arity);
    for (int i = 0; i < atom.arity; i++)
        arguments[i] = (Argument){atom.arguments[i].var, atom.arguments[i].offset};
    model_add_atom(model, symbol, atom.result, arguments, atom.arity);
    free(arguments);
    if (!check_call(call, &VEC_LAST(model->atoms))) {
        model->arguments.size = VEC_POP(model->atoms).start;
        return false;
    }
    if (!content->first_atoms.at[symbol])
        content->first_atoms.at[symbol] = model->atoms.size;
    building_changed(call->solver);
    return true;
}

coppice_code coppice_add_atom(coppice_solver *solver, const char *symbol, coppice_var result,
                              int arity, const coppice_argument *arguments) {
    RETURN_CALL(solver, CHANGES, add_atom(call, (coppice_atom){symbol, result, arity, arguments}));
}

bool atoms_check_operands(Call *call) {
    const coppice_solver *solver = call->solver;
    const Model *model = &solver->content.model;
    VEC_EACH (atom, model->atoms) {
        bool function = model->symbols.at[atom->symbol].kind == SYMBOL_FUNCTION;
        for (int i = -1; i < atom->size; i++) {
            Var var = i < 0 ? atom->result : model->arguments.at[atom->start + i].var;
            if (var != NO_VAR && !check_operand(call, var, function))
                return false;
        }
        if (!check_call(call, atom))
            return false;
    }
    Error why = {0};
    return atoms_fit_theories(model, solver->theories.at, solver->theories.size, &why) ||
           REFUSE(call, "%s", why.message);
}
