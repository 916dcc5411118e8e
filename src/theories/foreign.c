#include "theories/foreign.h"

#include "core/candidate.h"
#include "core/theory.h"
#include "theories/schedule/schedule.h"

#include <dlfcn.h>

static const coppice_theory *const built_in[] = {&schedule_theory};

const coppice_theory *foreign_theory_at(const coppice_theory *const *users, int user_count,
                                        int index) {
    if (index < COUNT_OF(built_in))
        return built_in[index];
    return index - COUNT_OF(built_in) < user_count ? users[index - COUNT_OF(built_in)] : NULL;
}

bool foreign_atoms_are_whole(const Model *model, Error *error) {
    VEC_EACH (atom, model->atoms) {
        const Symbol *symbol = &model->symbols.at[atom->symbol];
        if (symbol->kind != SYMBOL_FOREIGN)
            continue;
        bool real = atom->result != NO_VAR && model_is_real(model, atom->result);
        for (int i = atom->start; i < atom->start + atom->size; i++)
            real |= model->arguments.at[i].var != NO_VAR &&
                    model_is_real(model, model->arguments.at[i].var);
        if (real)
            return error_set(
                error, ERROR_INPUT,
                "atom number %d: '%.200s' is given a real, but its theory takes only integers",
                (int)(atom - model->atoms.at) + 1, model_name(model, symbol->name));
    }
    return true;
}

void foreign_attach(Engine *engine, const coppice_theory *const *users, int user_count) {
    const Model *model = engine->model;
    if (!foreign_atoms_are_whole(model, &engine->error))
        return;
    bool needed[COUNT_OF(built_in)] = {0};
    VEC_EACH (symbol, model->symbols) {
        if (symbol->kind != SYMBOL_FOREIGN)
            continue;
        const char *name = model_name(model, symbol->name);
        const coppice_theory *theory;
        int i = 0;
        while ((theory = foreign_theory_at(users, user_count, i)) && !theory_declares(theory, name))
            i++;
        if (!theory)
            error_set(&engine->error, ERROR_THEORY, "no theory on this rank declares '%s'", name);
        else if (i < COUNT_OF(built_in))
            needed[i] = true;
    }
    for (int i = 0; i < COUNT_OF(built_in) + user_count; i++)
        if (i >= COUNT_OF(built_in) || needed[i])
            engine_attach(engine, foreign_theory_at(users, user_count, i));
}

// The model's atoms alone, with the variables fixed to the solution. Only `variables` is its own.
static Model atoms_at(const Model *model, const Solution *solution) {
    Model fixed = {.exact = model->exact,
                   .symbols = model->symbols,
                   .atoms = model->atoms,
                   .arguments = model->arguments,
                   .names = model->names};
    fixed.variables.at = COPY_ARRAY(model->variables.at, model->variables.size);
    fixed.variables.size = model->variables.size;
    for (Var var = 0; var < fixed.variables.size; var++) {
        Variable *variable = &fixed.variables.at[var];
        if (variable->kind == VAR_INTEGER && fabs(solution->values[var]) <= NARROW_MAX)
            variable->lower = variable->upper = nearbyint(solution->values[var]);
    }
    return fixed;
}

static bool judge_fixed(Engine *engine, const Solution *solution) {
    if (!engine_propagate(engine))
        return false;
    candidate_begin(engine);
    candidate_set_scale(engine, &solution->scale);
    for (Var var = 0; var < solution->size; var++) {
        if (solution->exact)
            candidate_set_exact(engine, var, &solution->exact[var]);
        else
            candidate_set(engine, var, solution->values[var]);
    }
    VEC_EACH (row, engine->learned)
        if (candidate_violation(engine, *row))
            return false;
    return theories_judge(engine);
}

bool foreign_accept(const Model *model, const Options *options, const coppice_theory *const *users,
                    int user_count, const Solution *solution, Error *why) {
    Model fixed = atoms_at(model, solution);
    Stats *stats = NEW(Stats);
    bool accepted = true;
    for (int i = 0; accepted && i < user_count; i++) {
        Engine *engine = engine_create(&fixed, options, stats);
        engine_attach(engine, users[i]);
        accepted = judge_fixed(engine, solution) ||
                   error_set(why, ERROR_INPUT, "theory %s rejects it", users[i]->name);
        engine_destroy(engine);
    }
    free(stats);
    VEC_FREE(fixed.variables);
    return accepted;
}

bool foreign_check(const coppice_theory *theory, Error *error) {
    if (theory->abi != COPPICE_THEORY_ABI)
        return error_set(error, ERROR_THEORY,
                         "the theory was built for version %d of the interface, not for %d",
                         theory->abi, COPPICE_THEORY_ABI);
    if (!theory->name || !theory->judge || (theory->symbol_count > 0 && !theory->symbols))
        return error_set(error, ERROR_THEORY, "a theory needs a name, its symbols and a judge");
    return true;
}

const coppice_theory *foreign_load(const char *path, void **library, Error *error) {
    CharVec file = {0}; // without a slash, dlopen would search the system's folders instead
    VEC_APPEND(file, "./", strchr(path, '/') ? 0 : 2);
    VEC_APPEND(file, path, strlen(path) + 1);
    *library = dlopen(file.at, RTLD_NOW | RTLD_LOCAL);
    VEC_FREE(file);
    if (!*library) {
        error_set(error, ERROR_THEORY, "%s", dlerror());
        return NULL;
    }
    const coppice_theory *theory = dlsym(*library, "coppice_plugin");
    Error why = {0};
    if (theory && foreign_check(theory, &why))
        return theory;
    error_set(error, ERROR_THEORY, "%s: %s", path,
              theory ? why.message : "it defines no coppice_plugin");
    dlclose(*library);
    return NULL;
}
