#include "interpreter/report.h"

static void clear_listing(Listing *listing) {
    VEC_EACH (constant, listing->constants)
        num_free(&constant->value);
    VEC_FREE(listing->constants);
    num_free(&listing->objective);
    num_free(&listing->denominator);
    *listing = (Listing){0};
}

void report_finding(Script *script, const Finding *finding, bool maximize) {
    ScriptResult *result = script->result;
    Listing *listing = &script->listing;
    clear_listing(listing);
    listing->due = finding->model;
    listing->unlisted = finding->model ? script->parser.signature.functions.size : 0;
    num_set(&listing->objective, &finding->value);
    Num denominator = script_denominator(script);
    num_set(&listing->denominator, &denominator);
    model_free(&result->model);
    result->model.exact = true;
    result->model.maximize = maximize;
    solution_free(result->outcome.solution);
    result->outcome.solution = NULL;
    result->outcome.status = finding->status;
    result->outcome.bound = finding->bound / num_to_double(&denominator);
    bool stopped = finding->status == STATUS_UNKNOWN || finding->status == STATUS_FEASIBLE;
    if (!stopped)
        result->outcome.open_nodes = 0;
    snprintf(result->outcome.reason, sizeof result->outcome.reason, "%s",
             stopped ? finding->reason : "");
}

void report_keep_constants(Script *script, int first) {
    const Signature *signature = &script->parser.signature;
    Listing *listing = &script->listing;
    while (listing->unlisted > first) {
        int index = --listing->unlisted;
        const Function *function = &signature->functions.at[index];
        if (function->arity != 0 || function->sort > BOOL_SORT ||
            !signature_is_visible(signature, index))
            continue;
        ListedConstant constant = {function->name, function->sort == BOOL_SORT, {0}};
        num_set(&constant.value, interpretation_constant(script->model, index, INT_SORT));
        VEC_PUSH(listing->constants, constant);
    }
}

// The integer and Boolean constants become the variables of a model with nothing else in it.
void report_complete(Script *script) {
    Listing *listing = &script->listing;
    if (!listing->due)
        return;
    report_keep_constants(script, 0);
    Model *model = &script->result->model;
    int count = listing->constants.size;
    for (int i = count - 1; i >= 0; i--) {
        const ListedConstant *constant = &listing->constants.at[i];
        model_add_variable(model, VAR_INTEGER, constant->boolean ? 0 : -INFINITY,
                           constant->boolean ? 1 : INFINITY,
                           name_text(&script->parser.signature, constant->name));
    }
    Solution *solution = script->result->outcome.solution = solution_create(model);
    for (Var var = 0; var < count; var++)
        solution_set_exact(solution, var, &listing->constants.at[count - 1 - var].value);
    num_set(&solution->exact_objective, &listing->objective);
    num_set(&solution->denominator, &listing->denominator);
    solution->objective = num_to_double(&listing->objective) / num_to_double(&listing->denominator);
    VEC_EACH (extra, script->model->solution->extras)
        solution_add_extra(solution, extra->name, extra->value);
    clear_listing(listing);
}
