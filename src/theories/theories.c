#include "theories/theories.h"

#include "core/theory.h"
#include "theories/arrays/arrays.h"
#include "theories/functions/functions.h"

void theories_attach_built_in(Engine *engine) {
    const Model *model = engine->model;
    bool functions = false, arrays = false;
    VEC_EACH (atom, model->atoms)
        functions |= model->symbols.at[atom->symbol].kind != SYMBOL_FOREIGN;
    VEC_EACH (variable, model->variables)
        if (variable->kind == VAR_ABSTRACT) {
            functions = true;
            arrays |= model->sorts.at[variable->sort].kind == SORT_ARRAY;
        }
    if (functions)
        engine_attach(engine, &functions_theory);
    if (arrays)
        engine_attach(engine, &arrays_theory);
}
