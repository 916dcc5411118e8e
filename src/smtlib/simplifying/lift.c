// (ite c a b) = k becomes (ite c (a = k) (b = k)), and likewise for <= and <. A program counter or
// a table that is only ever compared with numerals then needs no arithmetic at all.
#include "smtlib/simplifying/simplify.h"
#include "smtlib/terms/logic.h"
#include "smtlib/terms/sum.h"

// Each ite may meet each numeral, so the total is capped, in proportion to the problem.
// Passing over a case of a switch costs 1.
enum { LIFT_COST = 32, FREE_BUDGET = 200000 * LIFT_COST, BUDGET_PER_NODE = 8 * LIFT_COST };

enum { FILTER_WORDS = 8 };

typedef struct {
    bool reached;
    int parents;
    bool valued;  // its value is needed, not just how it compares with numerals
    bool numeric; // it is a numeral or an ite of such; only then are the next three set
    Expr least, greatest;
    uint64_t filter[FILTER_WORDS]; // has the bit of each value
    int met;                       // of a condition: the last lift whose switch had it
} Summary;

typedef struct {
    Exprs *exprs;
    Summary *summaries; // by node, for those that existed at the start
    int nodes;          // so many
    int lifted;
    int64_t budget;
    IntVec cases, misses;
} Lifter;

static bool is_comparison(const Exprs *exprs, Expr e) {
    ExprKind kind = expr_kind(exprs, e);
    return expr_is_real_comparison(exprs, e) || ((kind == EXPR_AT_MOST || kind == EXPR_EQUAL) &&
                                                 expr_is_number(exprs, expr_argument(exprs, e, 1)));
}

static void find_uses(Lifter *lifter) {
    const Exprs *exprs = lifter->exprs;
    for (Expr e = 2 * (exprs->nodes.size - 1); e > 0; e -= 2) {
        const Summary *summary = &lifter->summaries[expr_index(e)];
        if (!summary->reached)
            continue;
        bool valued = expr_kind(exprs, e) == EXPR_ITE ? summary->valued : !is_comparison(exprs, e);
        for (int i = 0; i < expr_size(exprs, e); i++) {
            Summary *argument = &lifter->summaries[expr_index(expr_argument(exprs, e, i))];
            argument->reached = true;
            argument->parents++;
            argument->valued |= valued;
        }
        lifter->budget += BUDGET_PER_NODE;
    }
}

static int compare_numerals(const Exprs *exprs, Expr a, Expr b) {
    Num x = expr_value(exprs, a), y = expr_value(exprs, b);
    return num_compare(&x, &y);
}

static uint32_t filter_bit(const Exprs *exprs, Expr numeral) {
    return expr_node(exprs, numeral)->hash % (64 * FILTER_WORDS);
}

static void summarize(Lifter *lifter, Expr e) {
    const Exprs *exprs = lifter->exprs;
    Summary *summary = &lifter->summaries[expr_index(e)];
    if (expr_is_number(exprs, e)) {
        summary->numeric = true;
        summary->least = summary->greatest = e;
        summary->filter[filter_bit(exprs, e) / 64] = 1ULL << filter_bit(exprs, e) % 64;
    }
    if (expr_kind(exprs, e) != EXPR_ITE)
        return;
    const Summary *a = &lifter->summaries[expr_index(expr_argument(exprs, e, 1))];
    const Summary *b = &lifter->summaries[expr_index(expr_argument(exprs, e, 2))];
    summary->numeric = a->numeric && b->numeric;
    if (!summary->numeric)
        return;
    summary->least = compare_numerals(exprs, a->least, b->least) < 0 ? a->least : b->least;
    summary->greatest =
        compare_numerals(exprs, a->greatest, b->greatest) > 0 ? a->greatest : b->greatest;
    for (int i = 0; i < FILTER_WORDS; i++)
        summary->filter[i] = a->filter[i] | b->filter[i];
}

// The comparison, or its truth if the term's possible values settle it.
static Expr compare(const Lifter *lifter, ExprKind kind, Expr term, Expr numeral) {
    Exprs *exprs = lifter->exprs;
    const Summary *summary = &lifter->summaries[expr_index(term)];
    if (summary->numeric) {
        uint32_t bit = filter_bit(exprs, numeral);
        if ((kind == EXPR_EQUAL && !(summary->filter[bit / 64] >> bit % 64 & 1)) ||
            compare_numerals(exprs, summary->least, numeral) > 0)
            return FALSE_EXPR;
        if (kind == EXPR_AT_MOST && compare_numerals(exprs, summary->greatest, numeral) <= 0)
            return TRUE_EXPR;
    }
    return expr_compare(exprs, kind, term, numeral);
}

// s, if a term is (ite (= s k) a b); else NO_EXPR.
static Expr selector_of(const Exprs *exprs, Expr term) {
    if (expr_kind(exprs, term) != EXPR_ITE)
        return NO_EXPR;
    Expr condition = expr_argument(exprs, term, 0);
    ExprKind kind = expr_kind(exprs, condition);
    return (kind == EXPR_EQUAL || kind == EXPR_REAL_EQUAL) && is_comparison(exprs, condition)
               ? expr_argument(exprs, condition, 0)
               : NO_EXPR;
}

// A chain of ites that compare one selector with numerals is a switch. Its cases exclude each
// other, so each stands alone in a disjunction, and most drop out of it.
static Expr lift_switch(Lifter *lifter, ExprKind kind, Expr chain, Expr numeral) {
    Exprs *exprs = lifter->exprs;
    Expr selector = selector_of(exprs, chain);
    bool has_case = false; // for the numeral itself
    VEC_CLEAR(lifter->cases);
    VEC_CLEAR(lifter->misses);
    for (; selector_of(exprs, chain) == selector; chain = expr_argument(exprs, chain, 2)) {
        Expr condition = expr_argument(exprs, chain, 0), branch = expr_argument(exprs, chain, 1);
        Expr key = expr_argument(exprs, condition, 1);
        int *met = &lifter->summaries[expr_index(condition)].met;
        lifter->budget--;
        if (*met == lifter->lifted)
            continue;
        *met = lifter->lifted;
        has_case |= key == numeral;
        VEC_PUSH(lifter->misses, expr_not(condition));
        Expr outcome = compare(lifter, kind, branch == selector ? key : branch, numeral);
        if (outcome != FALSE_EXPR) {
            VEC_PUSH(lifter->cases, expr_both(exprs, condition, outcome));
            lifter->budget -= LIFT_COST;
        }
    }
    Expr otherwise = compare(lifter, kind, chain, numeral);
    if (chain == selector && kind == EXPR_EQUAL)
        otherwise = has_case ? FALSE_EXPR : otherwise;
    else if (otherwise != FALSE_EXPR)
        otherwise =
            expr_both(exprs, otherwise, expr_and(exprs, lifter->misses.at, lifter->misses.size));
    VEC_PUSH(lifter->cases, otherwise);
    return expr_or(exprs, lifter->cases.at, lifter->cases.size);
}

static bool is_worth_lifting(const Lifter *lifter, Expr term) {
    const Summary *summary = &lifter->summaries[expr_index(term)];
    return expr_kind(lifter->exprs, term) == EXPR_ITE &&
           (summary->parents == 1 || summary->numeric) && !expr_extremum(lifter->exprs, term);
}

// For reals, x = (ite c a b) becomes (ite c (x = a) (x = b)), which spares the simplex a column and
// a row. A fact stays as it is, for the LP.
static Expr lift_assignment(Lifter *lifter, Expr e) {
    Exprs *exprs = lifter->exprs;
    Expr sum = expr_argument(exprs, e, 0);
    if (expr_kind(exprs, e) != EXPR_REAL_EQUAL || expr_kind(exprs, sum) != EXPR_SUM ||
        sum_length(exprs, sum) != 2 ||
        (expr_index(e) < lifter->nodes && lifter->summaries[expr_index(e)].parents == 0))
        return NO_EXPR;
    int position = is_worth_lifting(lifter, sum_monomial(exprs, sum, 1).expr);
    Monomial ite = sum_monomial(exprs, sum, position), other = sum_monomial(exprs, sum, !position);
    if (!is_worth_lifting(lifter, ite.expr) || expr_kind(exprs, other.expr) == EXPR_ITE)
        return NO_EXPR;
    lifter->lifted++;
    lifter->budget -= LIFT_COST;
    Expr cases[2];
    for (int i = 0; i < 2; i++) {
        sum_add(exprs, other.expr, &other.coef);
        sum_add(exprs, expr_argument(exprs, ite.expr, i + 1), &ite.coef);
        cases[i] = expr_compare(exprs, EXPR_EQUAL, sum_finish(exprs), expr_argument(exprs, e, 1));
    }
    return expr_ite(exprs, expr_argument(exprs, ite.expr, 0), cases[0], cases[1]);
}

static Expr lift(void *context, Expr e) {
    Lifter *lifter = context;
    Exprs *exprs = lifter->exprs;
    if (!is_comparison(exprs, e) || lifter->budget <= 0)
        return NO_EXPR;
    Expr ite = expr_argument(exprs, e, 0), numeral = expr_argument(exprs, e, 1);
    if (expr_kind(exprs, ite) != EXPR_ITE)
        return lift_assignment(lifter, e);
    const Summary *summary = &lifter->summaries[expr_index(ite)];
    if (summary->valued && !summary->numeric)
        return NO_EXPR;
    lifter->lifted++;
    lifter->budget -= LIFT_COST;
    Expr selector = selector_of(exprs, ite), rest = expr_argument(exprs, ite, 2);
    if (selector != NO_EXPR && (rest == selector || selector_of(exprs, rest) == selector))
        return lift_switch(lifter, expr_kind(exprs, e), ite, numeral);
    Expr a = compare(lifter, expr_kind(exprs, e), expr_argument(exprs, ite, 1), numeral);
    Expr b = compare(lifter, expr_kind(exprs, e), expr_argument(exprs, ite, 2), numeral);
    return expr_ite(exprs, expr_argument(exprs, ite, 0), a, b);
}

int lift_ites(Exprs *exprs, Problem *problem) {
    if (!problem_has(exprs, problem, HAS_ITE))
        return 0;
    Lifter lifter = {exprs, NEW_ARRAY(Summary, exprs->nodes.size), exprs->nodes.size,
                     .budget = FREE_BUDGET};
    lifter.summaries[expr_index(problem->objective)] = (Summary){.reached = true, .valued = true};
    VEC_EACH (fact, problem->facts)
        lifter.summaries[expr_index(*fact)].reached = true;
    find_uses(&lifter);
    for (int i = 0; i < exprs->nodes.size; i++)
        if (lifter.summaries[i].reached)
            summarize(&lifter, 2 * i);

    Rewriter rewriter = {.exprs = exprs, .replace = lift, .context = &lifter, .only = HAS_ITE};
    exprs_begin_pass(exprs);
    rewrite_problem(&rewriter, problem);
    VEC_FREE(lifter.cases);
    VEC_FREE(lifter.misses);
    free(lifter.summaries);
    return lifter.lifted;
}
