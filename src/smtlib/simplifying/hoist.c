// (or (and a b) (and a c)) becomes (and a (or b c)). What every case of a transition keeps, or
// every case of a template needs, then holds before a case is chosen; in a fact it is a fact.
#include "smtlib/simplifying/simplify.h"
#include "smtlib/terms/logic.h"

// Nested conjunctions are opened anew for each disjunction, so the total is capped.
enum { FREE_EFFORT = 1 << 16, EFFORT_PER_ARGUMENT = 16 };

typedef struct {
    Exprs *exprs;
    IntVec common, own, stack, rests;
    int64_t effort;
    int hoisted;
} Hoister;

// Sets `own` to the conjuncts of a formula, rising. It may leave conjunctions among them.
static void list_conjuncts(Hoister *hoister, Expr formula) {
    const Exprs *exprs = hoister->exprs;
    VEC_CLEAR(hoister->own);
    VEC_PUSH(hoister->stack, formula);
    while (hoister->stack.size > 0) {
        Expr e = VEC_POP(hoister->stack);
        if (!expr_is_and(exprs, e) || (hoister->effort -= expr_size(exprs, e)) < 0)
            VEC_PUSH(hoister->own, e);
        else
            for (int i = expr_size(exprs, e) - 1; i >= 0; i--)
                VEC_PUSH(hoister->stack, expr_argument(exprs, e, i));
    }
    sort_ints(hoister->own.at, hoister->own.size);
}

// Keeps the items that are in `others`, or else those that are not. Both lists rise.
static void filter(IntVec *items, const IntVec *others, bool inside) {
    int size = 0, next = 0;
    VEC_EACH (item, *items) {
        while (next < others->size && others->at[next] < *item)
            next++;
        if ((next < others->size && others->at[next] == *item) == inside)
            items->at[size++] = *item;
    }
    items->size = size;
}

static bool find_common(Hoister *hoister, Expr disjunction) {
    const Exprs *exprs = hoister->exprs;
    for (int i = 0; i < expr_size(exprs, disjunction); i++)
        if (!expr_is_or(exprs, expr_argument(exprs, disjunction, i)))
            return false;
    for (int i = 0; i == 0 || (i < expr_size(exprs, disjunction) && hoister->common.size); i++) {
        list_conjuncts(hoister, expr_not(expr_argument(exprs, disjunction, i)));
        if (i == 0)
            SWAP(hoister->common, hoister->own);
        else
            filter(&hoister->common, &hoister->own, true);
    }
    return hoister->common.size > 0;
}

static Expr hoist(void *context, Expr e) {
    Hoister *hoister = context;
    Exprs *exprs = hoister->exprs;
    if (expr_kind(exprs, e) != EXPR_AND || hoister->effort < 0 || !find_common(hoister, e))
        return e;
    hoister->hoisted++;
    VEC_CLEAR(hoister->rests);
    for (int i = 0; i < expr_size(exprs, e); i++) {
        list_conjuncts(hoister, expr_not(expr_argument(exprs, e, i)));
        filter(&hoister->own, &hoister->common, false);
        VEC_PUSH(hoister->rests, expr_and(exprs, hoister->own.at, hoister->own.size));
    }
    VEC_PUSH(hoister->common, expr_or(exprs, hoister->rests.at, hoister->rests.size));
    return expr_signed(expr_and(exprs, hoister->common.at, hoister->common.size), !expr_negated(e));
}

int hoist_conjuncts(Exprs *exprs, Problem *problem) {
    if (!problem_has(exprs, problem, HAS_REAL))
        return 0;
    Hoister hoister = {.exprs = exprs,
                       .effort =
                           FREE_EFFORT + EFFORT_PER_ARGUMENT * (int64_t)exprs->arguments.size};
    Rewriter rewriter = {.exprs = exprs, .improve = hoist, .context = &hoister, .only = HAS_REAL};
    exprs_begin_pass(exprs);
    rewrite_problem(&rewriter, problem);
    VEC_FREE(hoister.common);
    VEC_FREE(hoister.own);
    VEC_FREE(hoister.stack);
    VEC_FREE(hoister.rests);
    return hoister.hoisted;
}
