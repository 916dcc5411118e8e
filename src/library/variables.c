// Adding variables, and finding them by name.
#include "library/variables.h"

#include "library/building.h"

static const char *name_of(const Model *model, Var var) {
    return model_name(model, model->variables.at[var].name);
}

static uint32_t hash_name(const char *name) {
    return hash_bytes(name, strlen(name));
}

static Var variable_named(Content *content, const char *name) {
    const Model *model = &content->model;
    for (; content->indexed < model->variables.size; content->indexed++) {
        const char *own = name_of(model, content->indexed);
        if (*own)
            table_insert(&content->variables_by_name, hash_name(own), content->indexed);
    }
    uint32_t hash = hash_name(name);
    TABLE_EACH (var, &content->variables_by_name, hash)
        if (strcmp(name_of(model, var), name) == 0)
            return var;
    return NO_VAR;
}

// Whether another variable may have the name that the next one would get. Few models have such
// names, and knowing that spares a million variables a million look-ups.
static bool may_clash(Content *content) {
    const Model *model = &content->model;
    for (; content->scanned < model->variables.size; content->scanned++) {
        const char *name = name_of(model, content->scanned);
        long number = name[0] == '_' && name[1] == 'x' ? strtol(name + 2, NULL, 10) : -1;
        if (number >= content->unclaimed && number <= INT32_MAX)
            content->unclaimed = number + 1;
    }
    return model->variables.size < content->unclaimed;
}

enum { INVENTED_SIZE = 32, USUAL_NAME_SIZE = 10 };

// Adds "_x" and the next variable's number to the names, and returns where.
static int invent_name(Content *content) {
    Model *model = &content->model;
    unsigned number = (unsigned)model->variables.size;
    if (model->names.size == 0)
        VEC_PUSH(model->names, '\0');
    VEC_RESERVE(model->names, (int64_t)model->names.size + INVENTED_SIZE);
    char *name = model->names.at + model->names.size;
    int size = 3;
    for (uint64_t power = 10; power <= number; power *= 10)
        size++;
    name[0] = '_';
    name[1] = 'x';
    name[size] = '\0';
    for (unsigned at = (unsigned)size - 1, rest = number; at > 1; at--, rest /= 10)
        name[at] = (char)('0' + rest % 10);
    for (int clash = 1; may_clash(content) && variable_named(content, name) != NO_VAR; clash++)
        size = snprintf(name, INVENTED_SIZE, "_x%u_%d", number, clash);
    model->names.size += size + 1;
    return (int)(name - model->names.at);
}

Var variables_append_real(Content *content) {
    VEC_PUSH(content->model.variables,
             (Variable){-INFINITY, INFINITY, .kind = VAR_CONTINUOUS, .name = invent_name(content)});
    content->scanned++;
    return content->model.variables.size - 1;
}

// The cost is in the user's sense.
static bool append(Call *call, const char *name, int kind, Variable variable) {
    Content *content = &call->solver->content;
    Model *model = &content->model;
    if (!building_settle_bounds(call, &variable.lower, &variable.upper) ||
        (name && !building_check_name(call, name)) || !building_set_kind(call, &variable, kind) ||
        !building_check_coefficient(call, variable.cost))
        return false;
    if (name && variable_named(content, name) != NO_VAR)
        return REFUSE(call, "there is a variable named '%s' already", name);
    variable.cost = in_users_sense(model->maximize, variable.cost);
    variable.name = name ? model_add_name(model, name) : invent_name(content);
    VEC_PUSH(model->variables, variable);
    content->scanned += !name; // no later variable gets this name
    return true;
}

static bool add_variable(Call *call, const char *name, coppice_var_kind kind, double lower,
                         double upper, coppice_var *var) {
    const Model *model = building_model(call);
    if (!model || !append(call, name, (int)kind, (Variable){.lower = lower, .upper = upper}))
        return false;
    building_changed(call->solver);
    if (var)
        *var = model->variables.size - 1;
    return true;
}

coppice_code coppice_add_variable(coppice_solver *solver, const char *name, coppice_var_kind kind,
                                  double lower, double upper, coppice_var *var) {
    RETURN_CALL(solver, CHANGES, add_variable(call, name, kind, lower, upper, var));
}

static void take_back(Content *content, int variables, int names) {
    Model *model = &content->model;
    while (content->indexed > variables) {
        Var var = --content->indexed;
        table_remove(&content->variables_by_name, hash_name(name_of(model, var)), var);
    }
    content->scanned = MIN(content->scanned, variables);
    model->variables.size = variables;
    model->names.size = names;
}

static bool add_variables(Call *call, int count, const char *const *names, const int *kinds,
                          const double *lower, const double *upper, const double *costs) {
    Model *model = building_model(call);
    if (!model || !building_check_count(call, count))
        return false;
    int first = model->variables.size, first_name = model->names.size;
    bool costly = false;
    VEC_RESERVE(model->variables, (int64_t)first + count);
    VEC_RESERVE(model->names, MIN(first_name + (int64_t)USUAL_NAME_SIZE * count, INT32_MAX));
    for (int i = 0; i < count; i++) {
        Variable variable = {.lower = lower ? lower[i] : 0,
                             .upper = upper ? upper[i] : INFINITY,
                             .cost = costs ? costs[i] : 0};
        costly |= variable.cost != 0;
        if (append(call, names ? names[i] : NULL, kinds ? kinds[i] : COPPICE_CONTINUOUS, variable))
            continue;
        take_back(&call->solver->content, first, first_name);
        return building_blame(call, "variable", first + i);
    }
    (costly ? building_altered : building_changed)(call->solver);
    return true;
}

coppice_code coppice_add_variables(coppice_solver *solver, int count, const char *const *names,
                                   const int *kinds, const double *lower, const double *upper,
                                   const double *costs) {
    RETURN_CALL(solver, CHANGES, add_variables(call, count, names, kinds, lower, upper, costs));
}

static bool find_variable(Call *call, const char *name, coppice_var *var) {
    *var = name ? variable_named(&call->solver->content, name) : NO_VAR;
    return *var != NO_VAR || REFUSE(call, "there is no variable named '%s'", name ? name : "");
}

coppice_code coppice_find_variable(coppice_solver *solver, const char *name, coppice_var *var) {
    RETURN_CALL(solver, READS, find_variable(call, name, var));
}

const char *coppice_variable_name(const coppice_solver *solver, coppice_var var) {
    const Model *model = &solver->content.model;
    return var >= 0 && var < model->variables.size ? name_of(model, var) : NULL;
}
