#include "theories/functions/valuation.h"

#include "core/candidate.h"

void valuation_clear(Valuation *valuation) {
    VEC_EACH (value, valuation->values)
        num_free(value);
    VEC_CLEAR(valuation->values);
    table_clear(&valuation->index);
}

void valuation_free(Valuation *valuation) {
    valuation_clear(valuation);
    VEC_FREE(valuation->values);
    table_free(&valuation->index);
}

int valuation_id(Valuation *valuation, Engine *engine, Argument argument) {
    Num value = {argument.offset, NULL};
    if (argument.var != NO_VAR)
        num_add(&value, &value, candidate_exact(engine, argument.var));
    engine->work += 2;
    uint32_t hash = num_hash(&value);
    TABLE_EACH (id, &valuation->index, hash)
        if (num_equals(&valuation->values.at[id], &value)) {
            num_free(&value);
            return id;
        }
    table_insert(&valuation->index, hash, valuation->values.size);
    VEC_PUSH(valuation->values, value);
    return valuation->values.size - 1;
}
