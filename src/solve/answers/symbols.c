#include "solve/answers/symbols.h"

#include "theories/foreign.h"

const coppice_symbol *symbol_declared(const coppice_theory *const *users, int user_count,
                                      const char *name) {
    const coppice_theory *theory;
    for (int k = 0; (theory = foreign_theory_at(users, user_count, k)); k++)
        for (int i = 0; i < theory->symbol_count; i++)
            if (strcmp(theory->symbols[i].name, name) == 0)
                return &theory->symbols[i];
    return NULL;
}

// What the atom lacks, or NULL.
static const char *misfit(const Model *model, const Atom *atom, const coppice_symbol *declared) {
    if (declared->arity >= 0 && declared->arity != atom->size)
        return "another number of arguments";
    if (atom->result == NO_VAR)
        return declared->predicate ? NULL : "a result";
    return !declared->predicate || variable_is_boolean(&model->variables.at[atom->result])
               ? NULL
               : "a 0-1 result, or none";
}

bool atoms_fit_theories(const Model *model, const coppice_theory *const *users, int user_count,
                        Error *error) {
    VEC_EACH (atom, model->atoms) {
        const Symbol *symbol = &model->symbols.at[atom->symbol];
        const char *name = model_name(model, symbol->name);
        const coppice_symbol *declared =
            symbol->kind == SYMBOL_FOREIGN ? symbol_declared(users, user_count, name) : NULL;
        const char *lack = declared ? misfit(model, atom, declared) : NULL;
        if (lack)
            return error_set(error, ERROR_INPUT, "atom number %d: '%.200s' takes %s",
                             (int)(atom - model->atoms.at) + 1, name, lack);
    }
    return foreign_atoms_are_whole(model, error);
}
