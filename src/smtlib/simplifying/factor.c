// (ite c (+ t a) (+ t b)) becomes t + g (ite c a/g b/g), where g is the gcd of a and b. What the
// branches share then holds whichever is taken: a counter that may step, or a sum that may wrap
// around, is plainly t modulo g.
#include "smtlib/simplifying/simplify.h"
#include "smtlib/terms/logic.h"
#include "smtlib/terms/sum.h"

typedef struct {
    int size;
    Monomial at[SHORT_SUM + 1]; // borrowed; the constant is a multiple of ONE_EXPR
} Branch;

typedef struct {
    Exprs *exprs;
    int factored;
} Factoring;

static void take_apart(const Exprs *exprs, Expr term, Branch *branch) {
    bool sum = expr_kind(exprs, term) == EXPR_SUM && sum_length(exprs, term) <= SHORT_SUM;
    branch->size = 0;
    for (int i = 0; sum && i < sum_length(exprs, term); i++)
        branch->at[branch->size++] = sum_monomial(exprs, term, i);
    branch->at[branch->size++] = sum ? (Monomial){ONE_EXPR, sum_constant(exprs, term)}
                                 : expr_is_number(exprs, term)
                                     ? (Monomial){ONE_EXPR, expr_value(exprs, term)}
                                     : (Monomial){term, {.small = 1}};
}

// Moves the monomials that both branches have to `shared`.
static void take_shared(Branch *a, Branch *b, Branch *shared) {
    shared->size = 0;
    for (int i = a->size - 1; i >= 0; i--) {
        for (int j = 0; j < b->size && a->at[i].expr != ONE_EXPR; j++) {
            if (a->at[i].expr != b->at[j].expr || !num_equals(&a->at[i].coef, &b->at[j].coef))
                continue;
            shared->at[shared->size++] = a->at[i];
            a->at[i] = a->at[--a->size];
            b->at[j] = b->at[--b->size];
            break;
        }
    }
}

static void add_divided(Exprs *exprs, const Branch *branch, const Num *divisor) {
    Num coef = {0};
    for (int i = 0; i < branch->size; i++) {
        num_floor_divide(&coef, &branch->at[i].coef, divisor);
        sum_add(exprs, branch->at[i].expr, &coef);
    }
    num_free(&coef);
}

static Expr factor(void *context, Expr e) {
    Factoring *factoring = context;
    Exprs *exprs = factoring->exprs;
    if (expr_kind(exprs, e) != EXPR_ITE || expr_sort(exprs, e) != INT_SORT)
        return e;
    Branch branches[2], shared;
    take_apart(exprs, expr_argument(exprs, e, 1), &branches[0]);
    take_apart(exprs, expr_argument(exprs, e, 2), &branches[1]);
    take_shared(&branches[0], &branches[1], &shared);
    if (shared.size == 0)
        return e;
    factoring->factored++;
    Num divisor = {0}; // not 0 for long, since the branches differ
    for (int side = 0; side < 2; side++)
        for (int i = 0; i < branches[side].size; i++)
            num_gcd(&divisor, &divisor, &branches[side].at[i].coef);
    Expr rests[2];
    for (int side = 0; side < 2; side++) {
        add_divided(exprs, &branches[side], &divisor);
        rests[side] = sum_finish(exprs);
    }
    sum_add(exprs, expr_ite(exprs, expr_argument(exprs, e, 0), rests[0], rests[1]), &divisor);
    add_divided(exprs, &shared, NUM(1));
    num_free(&divisor);
    return sum_finish(exprs);
}

int factor_ites(Exprs *exprs, Problem *problem) {
    Factoring factoring = {.exprs = exprs};
    Rewriter rewriter = {.exprs = exprs, .improve = factor, .context = &factoring, .only = HAS_ITE};
    exprs_begin_pass(exprs);
    rewrite_problem(&rewriter, problem);
    return factoring.factored;
}
