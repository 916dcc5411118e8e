#include "smtlib/flattening/growth.h"

#include "smtlib/flattening/flattener.h"

struct Growth {
    Flattener flattener;
    Lit truth;          // stands in for ALWAYS
    IntVec constant_of; // by variable, plus 1 so that 0 is none
    IntVec facts, open;
    Tally *tally, *hull_bounds;
};

Growth *growth_create(Exprs *exprs, const Signature *signature, const Options *options,
                      Stats *stats) {
    Growth *growth = NEW(Growth);
    Flattener *f = &growth->flattener;
    *f = (Flattener){.exprs = exprs, .signature = signature, .options = options};
    f->flat.model.exact = true;
    growth->truth = lit_of(flat_integer(f, 1, 1), true);
    growth->tally = stats_tally(stats, "flatten");
    growth->hull_bounds = stats_tally(stats, "hull bounds");
    return growth;
}

void growth_destroy(Growth *growth) {
    if (!growth)
        return;
    flattener_free(&growth->flattener);
    flat_free(&growth->flattener.flat);
    VEC_FREE(growth->constant_of);
    VEC_FREE(growth->facts);
    VEC_FREE(growth->open);
    free(growth);
}

Lit growth_new_guard(Growth *growth) {
    return lit_of(model_add_boolean(&growth->flattener.flat.model), true);
}

void growth_retire(Growth *growth, Lit guard) {
    model_add_clause(&growth->flattener.flat.model, (Lit[]){lit_not(guard)}, 1);
}

// Adds the parts of a conjunction to `facts`, or else the formula itself. A node's note has a bit
// for each sign with which it has been met.
static void split_fact(Growth *growth, Expr formula) {
    Exprs *exprs = growth->flattener.exprs;
    VEC_PUSH(growth->open, formula);
    while (growth->open.size > 0) {
        Expr e = VEC_POP(growth->open);
        int met = expr_has_note(exprs, e) ? expr_node(exprs, e)->note : 0;
        if (e == TRUE_EXPR || met >> expr_negated(e) & 1)
            continue;
        expr_set_note(exprs, e, met | 1 << expr_negated(e));
        if (!expr_is_and(exprs, e))
            VEC_PUSH(growth->facts, e);
        else
            for (int i = expr_size(exprs, e) - 1; i >= 0; i--)
                VEC_PUSH(growth->open, expr_argument(exprs, e, i));
    }
}

static void reach(Flattener *f, Expr e) {
    if (image_of(f, e)->uses > 0 || expr_has_note(f->exprs, e))
        return;
    expr_set_note(f->exprs, e, 0);
    VEC_PUSH(f->fresh, expr_positive(e));
}

static void use_root(Flattener *f, Expr formula) {
    reach(f, formula);
    count_use(f, formula, 1, 1);
}

static void find_fresh_nodes(Growth *growth, const GuardedVec *assertions,
                             const IntVec *assumptions) {
    Flattener *f = &growth->flattener;
    VEC_CLEAR(f->fresh);
    exprs_begin_pass(f->exprs);
    VEC_EACH (fact, growth->facts)
        use_root(f, *fact);
    VEC_EACH (assertion, *assertions)
        if (assertion->guard != NO_LIT)
            use_root(f, assertion->formula);
    VEC_EACH (assumption, *assumptions)
        use_root(f, *assumption);
    for (int next = 0; next < f->fresh.size; next++)
        for (int i = 0; i < expr_size(f->exprs, f->fresh.at[next]); i++)
            reach(f, expr_argument(f->exprs, f->fresh.at[next], i));
    sort_ints(f->fresh.at, f->fresh.size);
}

// Closing takes a pass over the model, so it is done only if there is a new array.
static bool has_new_array(const Flattener *f) {
    const Model *model = &f->flat.model;
    for (Var var = f->settled; var < model->variables.size; var++)
        if (model->variables.at[var].kind == VAR_ABSTRACT &&
            model->sorts.at[model->variables.at[var].sort].kind == SORT_ARRAY)
            return true;
    return false;
}

static void settle(Growth *growth) {
    Flattener *f = &growth->flattener;
    Model *model = &f->flat.model;
    if (has_new_array(f))
        close_arrays(f);
    if (f->flat.infeasible) // for good, so what was left unwritten is not missed
        model_add_clause(model, (Lit[]){lit_not(growth->truth)}, 1);
    f->settled = model->variables.size;
    VEC_RESIZE(growth->constant_of, model->variables.size);
    VEC_EACH (constant, f->flat.constants)
        growth->constant_of.at[constant->var] = 1 + constant->function;
    VEC_CLEAR(f->flat.constants);
}

void growth_extend(Growth *growth, const GuardedVec *assertions, IntVec *assumptions) {
    double start = clock_seconds();
    Flattener *f = &growth->flattener;
    Var settled = f->settled;
    VEC_CLEAR(growth->facts);
    exprs_begin_pass(f->exprs);
    VEC_EACH (assertion, *assertions)
        if (assertion->guard == NO_LIT)
            split_fact(growth, assertion->formula);
    find_fresh_nodes(growth, assertions, assumptions);
    prepare_facts(f, &growth->facts, growth->hull_bounds);
    VEC_EACH (assertion, *assertions)
        if (assertion->guard != NO_LIT)
            flat_demand(f, assertion->guard, assertion->formula);
    VEC_EACH (assumption, *assumptions) {
        Lit lit = flat_literal(f, *assumption);
        *assumption = lit == ALWAYS ? growth->truth : lit == NEVER ? lit_not(growth->truth) : lit;
    }
    pursue_facts(f, &growth->facts);
    settle(growth);
    tally_record(growth->tally, start, f->settled - settled);
}

void growth_forget(Growth *growth, int nodes, int functions) {
    Flattener *f = &growth->flattener;
    while (f->images.size > nodes) {
        Var var = VEC_POP(f->images).var;
        if (var != NO_VAR)
            growth->constant_of.at[var] = 0;
    }
    for (int function = functions; function < f->signature->functions.size; function++) {
        int place = symbol_slot(EXPR_APPLY, function);
        if (place >= f->symbols.size || f->symbols.at[place] == 0)
            continue;
        f->flat.functions.at[f->symbols.at[place] - 1] = NO_FUNCTION;
        f->symbols.at[place] = 0;
    }
}

const Model *growth_model(const Growth *growth) {
    return &growth->flattener.flat.model;
}

int growth_constant(const Growth *growth, Var var) {
    return growth->constant_of.at[var] - 1;
}

int growth_function(const Growth *growth, int symbol) {
    return growth->flattener.flat.functions.at[symbol];
}

Flat growth_copy(const Growth *growth) {
    const Flat *own = &growth->flattener.flat;
    Flat flat = {.model = model_copy(&own->model)};
    VEC_APPEND(flat.functions, own->functions.at, own->functions.size);
    for (Var var = 0; var < growth->constant_of.size; var++)
        if (growth_constant(growth, var) != NO_FUNCTION)
            VEC_PUSH(flat.constants, (FlatConstant){growth_constant(growth, var), var});
    return flat;
}

Var growth_variable(const Growth *growth, Expr term, bool *opposite) {
    *opposite = false;
    if (expr_index(term) >= growth->flattener.images.size)
        return NO_VAR;
    const Image *image = &growth->flattener.images.at[expr_index(term)];
    if (!image->has_literal || image->literal == ALWAYS || image->literal == NEVER)
        return image->var;
    *opposite = lit_negated(image->literal);
    return lit_var(image->literal);
}
