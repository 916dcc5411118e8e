#include "model/array_closure.h"
#include "smtlib/flattening/flattener.h"
#include "smtlib/simplifying/constant_arrays.h"
#include "smtlib/terms/sum.h"

enum { OFTEN = 5 };

void add_images(Flattener *f) {
    VEC_RESERVE(f->images, f->exprs->nodes.size);
    while (f->images.size < f->exprs->nodes.size)
        VEC_PUSH(f->images, (Image){.var = NO_VAR, .lower = -INFINITY, .upper = INFINITY});
}

bool is_shared_sum(Flattener *f, Expr sum) {
    return sum_length(f->exprs, sum) > SHORT_SUM && image_of(f, sum)->uses >= OFTEN;
}

void count_use(Flattener *f, Expr e, int times, int signs) {
    Image *image = image_of(f, e);
    image->uses = MIN(image->uses + times, OFTEN);
    image->signs |= expr_negated(e) ? (signs >> 1 | signs << 1) & BOTH_SIGNS : signs;
}

static void count_uses(Flattener *f) {
    const Exprs *exprs = f->exprs;
    for (int next = f->fresh.size - 1; next >= 0; next--) {
        Expr e = f->fresh.at[next];
        const Image *image = image_of(f, e);
        if (image->uses == 0)
            continue;
        ExprKind kind = expr_kind(exprs, e);
        bool call = kind == EXPR_APPLY || kind == EXPR_SELECT || kind == EXPR_STORE;
        int times = kind == EXPR_SUM && !is_shared_sum(f, e) ? image->uses : 1;
        for (int i = 0; i < expr_size(exprs, e); i++) {
            bool monotone = kind == EXPR_AND || (kind == EXPR_ITE && i > 0);
            f->has_real_calls |=
                call && (expr_is_real(exprs, e) || expr_is_real(exprs, expr_argument(exprs, e, i)));
            count_use(f, expr_argument(exprs, e, i), times,
                      monotone && f->options->polarity ? image->signs : BOTH_SIGNS);
        }
    }
}

// Wherever else a fact occurs, it is simply true.
static void assume_facts(Flattener *f, const IntVec *facts) {
    VEC_EACH (fact, *facts) {
        Image *image = image_of(f, *fact);
        image->has_literal = true;
        image->literal = expr_negated(*fact) ? NEVER : ALWAYS;
        image->implied = BOTH_SIGNS;
    }
}

// Constants and calls come first in the model, in the script's order.
static void make_variables(Flattener *f) {
    for (int next = 0; next < f->fresh.size && !exprs_halted(f->exprs); next++) {
        Expr e = f->fresh.at[next];
        const Image *image = image_of(f, e);
        if (image->uses == 0 || expr_kind(f->exprs, e) != EXPR_APPLY)
            continue;
        bool foreign = f->signature->functions.at[expr_node(f->exprs, e)->payload].foreign;
        if (foreign && image->has_literal && image->literal == ALWAYS)
            VEC_PUSH(f->undefined, e); // an atom without a result
        else
            flat_variable(f, e);
    }
}

void prepare_facts(Flattener *f, const IntVec *facts, Tally *hull_bounds) {
    Model *model = &f->flat.model;
    for (int i = model->sorts.size; i < f->signature->sorts.size; i++)
        VEC_PUSH(model->sorts, f->signature->sorts.at[i].shape);
    count_uses(f);
    assume_facts(f, facts);
    double start = clock_seconds();
    tally_record(hull_bounds, start, find_bounds(f, facts));
    make_variables(f);
}

void pursue_facts(Flattener *f, const IntVec *facts) {
    for (int i = facts->size - 1; i >= 0; i--)
        VEC_PUSH(f->goals, (Goal){.formula = facts->at[i]});
    int defined = 0;
    while (!f->flat.infeasible && !exprs_halted(f->exprs) &&
           (f->goals.size > 0 || defined < f->undefined.size)) {
        if (f->goals.size > 0)
            pursue_goal(f, VEC_POP(f->goals));
        else
            define_variable(f, f->undefined.at[defined++]);
    }
    VEC_CLEAR(f->goals);
    VEC_CLEAR(f->undefined);
}

void close_arrays(Flattener *f) {
    if (!f->flat.infeasible && !exprs_halted(f->exprs))
        model_close_arrays(&f->flat.model);
    while (f->flat.functions.size < f->flat.model.symbols.size)
        VEC_PUSH(f->flat.functions, NO_FUNCTION);
}

void flattener_free(Flattener *f) {
    VEC_FREE(f->fresh);
    VEC_FREE(f->images);
    VEC_FREE(f->goals);
    VEC_FREE(f->undefined);
    VEC_FREE(f->symbols);
    VEC_FREE(f->disjuncts);
    VEC_FREE(f->clause);
    VEC_FREE(f->row);
    VEC_FREE(f->summands);
    VEC_FREE(f->narrow_row);
}

Flat flatten(Exprs *exprs, const Signature *signature, const Problem *problem,
             const Options *options, Stats *stats) {
    double start = clock_seconds();
    Flattener f = {.exprs = exprs, .signature = signature, .options = options};
    Model *model = &f.flat.model;
    model->exact = true;
    Problem whole = {.objective = problem->objective};
    VEC_APPEND(whole.facts, problem->facts.at, problem->facts.size);
    constrain_constant_arrays(exprs, signature, &whole);
    VEC_RESIZE(f.fresh, exprs->nodes.size);
    for (int i = 0; i < f.fresh.size; i++)
        f.fresh.at[i] = 2 * i;
    VEC_EACH (fact, whole.facts)
        count_use(&f, *fact, 1, 1);
    count_use(&f, problem->objective, 1, BOTH_SIGNS);

    prepare_facts(&f, &whole.facts, stats_tally(stats, "hull bounds"));
    row_add(&f, problem->objective, NUM(1));
    row_minimize(&f);
    pursue_facts(&f, &whole.facts);
    close_arrays(&f);

    problem_clear(&whole);
    flattener_free(&f);
    tally_record(stats_tally(stats, "flatten"), start, model->variables.size);
    return f.flat;
}

void flat_free(Flat *flat) {
    model_free(&flat->model);
    VEC_FREE(flat->constants);
    VEC_FREE(flat->functions);
}
