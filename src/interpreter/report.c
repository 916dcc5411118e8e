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
    num_multiply(&listing->denominator, &denominator, ratio_denominator(&finding->scale));
    listing->approached = finding->approached;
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
        SortKind kind = signature->sorts.at[function->sort].shape.kind;
        if (function->arity != 0 || (function->sort > BOOL_SORT && kind != SORT_REAL) ||
            !signature_is_visible(signature, index))
            continue;
        ListedConstant constant = {function->name, kind, {0}};
        num_set(&constant.value, interpretation_constant(script->model, index, INT_SORT));
        VEC_PUSH(listing->constants, constant);
    }
}

static void add_constant(Model *model, const char *name, SortKind kind) {
    model_add_variable(model, kind == SORT_REAL ? VAR_CONTINUOUS : VAR_INTEGER,
                       kind == SORT_BOOL ? 0 : -INFINITY, kind == SORT_BOOL ? 1 : INFINITY, name);
}

static void find_scale(Num *scale, const Listing *listing) {
    Num rest = {0}, bottom = {0};
    VEC_EACH (constant, listing->constants) {
        if (constant->kind != SORT_REAL)
            continue;
        real_decode(&rest, &bottom, &constant->value);
        num_modulo(&rest, ratio_denominator(scale), &bottom);
        ratio_reduce(&rest, &bottom);
        num_multiply(scale, ratio_denominator(scale), &bottom);
    }
    num_free(&rest);
    num_free(&bottom);
}

static void set_real(Solution *solution, Var var, const Num *code) {
    Num top = {0}, bottom = {0}, *numerator = &solution->exact[var];
    real_decode(&top, &bottom, code);
    num_floor_divide(numerator, &solution->scale, &bottom);
    num_multiply(numerator, numerator, &top);
    solution->values[var] = ratio_to_double(&top, &bottom);
    num_free(&top);
    num_free(&bottom);
}

static void set_values(Solution *solution, const Listing *listing) {
    find_scale(&solution->scale, listing);
    Var var = solution->size;
    VEC_EACH (constant, listing->constants)
        (constant->kind == SORT_REAL ? set_real : solution_set_exact)(solution, --var,
                                                                      &constant->value);
}

// The Boolean, integer and real constants become the variables of a model with nothing else in it.
void report_complete(Script *script) {
    Listing *listing = &script->listing;
    if (!listing->due) {
        clear_listing(listing);
        return;
    }
    report_keep_constants(script, 0);
    Model *model = &script->result->model;
    int count = listing->constants.size;
    for (int i = count - 1; i >= 0; i--) {
        const ListedConstant *constant = &listing->constants.at[i];
        add_constant(model, name_text(&script->parser.signature, constant->name), constant->kind);
    }
    Solution *solution = script->result->outcome.solution = solution_create(model);
    set_values(solution, listing);
    if (listing->approached) // reports ask only whether there is a limit
        solution->limit = NEW_ARRAY(Num, count);
    num_set(&solution->exact_objective, &listing->objective);
    num_set(&solution->denominator, &listing->denominator);
    solution->objective = ratio_to_double(&listing->objective, &listing->denominator);
    VEC_EACH (extra, script->model->solution->extras)
        solution_add_extra(solution, extra->name, extra->value);
    clear_listing(listing);
}
