#include "model/calls.h"

static bool is_real(const Model *model, Var var) {
    return var != NO_VAR && model_is_real(model, var);
}

const char *call_misfit(const Model *model, const Atom *call, const Atom *first) {
    if (is_real(model, call->result) != is_real(model, first->result))
        return "a function's results are all reals, or all integers";
    for (int i = 0; i < call->size; i++) {
        Argument own = model->arguments.at[call->start + i];
        if (is_real(model, own.var) != is_real(model, model->arguments.at[first->start + i].var))
            return "an argument of a function is a real variable in all its calls, or in none";
        if (is_real(model, own.var) && own.offset != 0)
            return "an argument that is a real has the offset 0";
    }
    return NULL;
}
