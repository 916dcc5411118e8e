#include "model/check_atoms.h"

#include "base/table.h"
#include "model/array_values.h"

// The caller frees the result.
static Num evaluate(const Solution *solution, Argument argument) {
    Num value = {0};
    if (argument.var != NO_VAR && solution->exact)
        num_set(&value, &solution->exact[argument.var]);
    else if (argument.var != NO_VAR)
        num_set_double(&value, nearbyint(solution->values[argument.var]));
    num_add(&value, &value, NUM(argument.offset));
    return value;
}

static bool same_value(const Solution *solution, Argument a, Argument b) {
    Num left = evaluate(solution, a), right = evaluate(solution, b);
    bool same = num_equals(&left, &right);
    num_free(&left);
    num_free(&right);
    return same;
}

static uint32_t hash_call(const Model *model, const Solution *solution, const Atom *call) {
    uint32_t hash = hash_mix(0, (uint64_t)call->symbol);
    for (int i = 0; i < call->size; i++) {
        Num value = evaluate(solution, model->arguments.at[call->start + i]);
        hash = hash_mix(hash, num_hash(&value));
        num_free(&value);
    }
    return hash;
}

static bool same_call(const Model *model, const Solution *solution, const Atom *a, const Atom *b) {
    if (a->symbol != b->symbol || a->size != b->size)
        return false;
    for (int i = 0; i < a->size; i++)
        if (!same_value(solution, model->arguments.at[a->start + i],
                        model->arguments.at[b->start + i]))
            return false;
    return true;
}

// Enters a call in the functions' table, unless it is there. Fails if it is, with another result.
static bool tabulate(const Model *model, const Solution *solution, Table *table, int index) {
    const Atom *call = &model->atoms.at[index];
    uint32_t hash = hash_call(model, solution, call);
    TABLE_EACH (id, table, hash) {
        const Atom *other = &model->atoms.at[id];
        if (same_call(model, solution, call, other))
            return same_value(solution, (Argument){call->result, 0}, (Argument){other->result, 0});
    }
    table_insert(table, hash, index);
    return true;
}

static bool check_functions(const Model *model, const Solution *solution, Error *why) {
    Table table = {0};
    bool holds = true;
    for (int i = 0; holds && i < model->atoms.size; i++) {
        Symbol symbol = model->symbols.at[model->atoms.at[i].symbol];
        if (symbol.kind == SYMBOL_FUNCTION && !tabulate(model, solution, &table, i))
            holds =
                error_set(why, ERROR_INPUT, "function %s has two results for the same arguments",
                          model_name(model, symbol.name));
    }
    table_free(&table);
    return holds;
}

static bool check_arrays(const Model *model, const Solution *solution, Error *why) {
    ArrayValues *arrays = array_values_create(model, solution, why);
    bool exist = arrays != NULL;
    array_values_free(arrays);
    return exist;
}

bool check_atoms(const Model *model, const Solution *solution, Error *why) {
    return check_functions(model, solution, why) && check_arrays(model, solution, why);
}
