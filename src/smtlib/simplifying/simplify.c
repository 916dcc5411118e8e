#include "smtlib/simplifying/simplify.h"

#include "smtlib/simplifying/symmetry.h"
#include "smtlib/terms/logic.h"
#include "smtlib/terms/sum.h"

// Each round takes a pass over the problem. Longer chains of consequences are the engine's.
enum { MOST_ROUNDS = 8 };

// Replaces each conjunction among the facts by its parts, and drops repeats.
static void split_facts(Exprs *exprs, IntVec *facts) {
    IntVec stack = {0};
    while (facts->size > 0)
        VEC_PUSH(stack, VEC_POP(*facts));
    exprs_begin_pass(exprs);
    expr_set_note(exprs, TRUE_EXPR, TRUE_EXPR);
    while (stack.size > 0) {
        Expr fact = VEC_POP(stack);
        if (expr_has_note(exprs, fact)) {
            if (expr_node(exprs, fact)->note == fact)
                continue;
            VEC_CLEAR(*facts);
            VEC_PUSH(*facts, FALSE_EXPR);
            break;
        }
        expr_set_note(exprs, fact, fact);
        if (!expr_is_and(exprs, fact))
            VEC_PUSH(*facts, fact);
        else
            for (int i = expr_size(exprs, fact) - 1; i >= 0; i--)
                VEC_PUSH(stack, expr_argument(exprs, fact, i));
    }
    VEC_FREE(stack);
}

typedef struct {
    Exprs *exprs;
    IntVec defined;    // constants
    Expr *definitions; // by node, plus 1 so that 0 is none
} Substitution;

// A foreign call has no default value, so it must stay in the problem.
static bool can_define(const Substitution *substitution, Expr constant, Expr by) {
    const Exprs *exprs = substitution->exprs;
    return expr_is_constant(exprs, constant) && !substitution->definitions[expr_index(constant)] &&
           !((expr_node(exprs, constant)->flags | expr_node(exprs, by)->flags) & HAS_FOREIGN);
}

static void define(Substitution *substitution, Expr constant, Expr definition) {
    VEC_PUSH(substitution->defined, expr_positive(constant));
    substitution->definitions[expr_index(constant)] =
        expr_signed(definition, expr_negated(constant)) + 1;
}

// The later of two constants goes, so that definitions seldom form a cycle.
static void equate(Substitution *substitution, Expr earlier, Expr later) {
    if (can_define(substitution, later, earlier))
        define(substitution, later, earlier);
    else if (can_define(substitution, earlier, later))
        define(substitution, earlier, later);
}

// Only x = k and x = t + k: longer equations are rows, which presolve can weigh.
static void solve_equation(Substitution *substitution, Expr term, Expr numeral) {
    Exprs *exprs = substitution->exprs;
    Expr x, y;
    if (!expr_is_difference(exprs, term, &x, &y)) {
        equate(substitution, numeral, term);
        return;
    }
    if (expr_kind(exprs, x) == EXPR_SUM || expr_kind(exprs, y) == EXPR_SUM)
        return;
    bool forward = !can_define(substitution, y, x);
    if (forward && !can_define(substitution, x, y))
        return;
    sum_add(exprs, forward ? y : x, NUM(1));
    sum_add(exprs, numeral, NUM(forward ? 1 : -1));
    define(substitution, forward ? x : y, sum_finish(exprs));
}

// A real can be solved for whatever its coefficient. It goes if the equation has one other term,
// which fills nothing in; or only integers, so that rows with it may become those of integers.
static void solve_real_equation(Substitution *substitution, Expr term, Expr numeral) {
    Exprs *exprs = substitution->exprs;
    if (expr_kind(exprs, term) != EXPR_SUM) {
        equate(substitution, numeral, term);
        return;
    }
    int length = sum_length(exprs, term), reals = 0;
    for (int i = 0; i < length; i++) {
        Expr part = sum_monomial(exprs, term, i).expr;
        if (expr_kind(exprs, part) == EXPR_SUM)
            return;
        reals += expr_is_real(exprs, part);
    }
    for (int i = length - 1; i >= 0 && (length == 2 || (reals == 1 && length <= SHORT_SUM)); i--) {
        Monomial own = sum_monomial(exprs, term, i);
        if (expr_is_real(exprs, own.expr) && can_define(substitution, own.expr, term)) {
            define(substitution, own.expr, expr_solve(exprs, term, numeral, own));
            return;
        }
    }
}

static void solve_fact(Substitution *substitution, Expr fact) {
    const Exprs *exprs = substitution->exprs;
    ExprKind kind = expr_kind(exprs, fact);
    if (kind != EXPR_IFF && ((kind != EXPR_EQUAL && kind != EXPR_REAL_EQUAL) || expr_negated(fact)))
        return;
    Expr a = expr_argument(exprs, fact, 0), b = expr_argument(exprs, fact, 1);
    if (expr_sort(exprs, a) == INT_SORT)
        solve_equation(substitution, a, b);
    else if (kind == EXPR_REAL_EQUAL)
        solve_real_equation(substitution, a, b);
    else
        equate(substitution, expr_signed(a, expr_negated(fact)), b);
}

static Expr definition_of(void *context, Expr e) {
    const Substitution *substitution = context;
    return expr_is_constant(substitution->exprs, e) ? substitution->definitions[expr_index(e)] - 1
                                                    : NO_EXPR;
}

static void apply_substitution(Substitution *substitution, Problem *problem) {
    Rewriter rewriter = {
        .exprs = substitution->exprs, .replace = definition_of, .context = substitution};
    exprs_begin_pass(substitution->exprs);
    VEC_EACH (constant, substitution->defined) {
        Expr definition = rewrite(&rewriter, *constant);
        if (definition != *constant)
            VEC_PUSH(problem->eliminated, (Elimination){*constant, definition});
    }
    rewrite_problem(&rewriter, problem);
}

// Returns how many constants it eliminated.
static int substitute(Exprs *exprs, Problem *problem) {
    Substitution substitution = {.exprs = exprs, .definitions = NEW_ARRAY(Expr, exprs->nodes.size)};
    VEC_EACH (fact, problem->facts)
        if (can_define(&substitution, *fact, TRUE_EXPR))
            define(&substitution, *fact, TRUE_EXPR);
    VEC_EACH (fact, problem->facts)
        if (!exprs_halted(exprs))
            solve_fact(&substitution, *fact);
    int before = problem->eliminated.size;
    if (substitution.defined.size > 0)
        apply_substitution(&substitution, problem);
    VEC_FREE(substitution.defined);
    free(substitution.definitions);
    return problem->eliminated.size - before;
}

// Runs a step until it changes nothing, or `rounds` times. Returns whether it changed anything.
static bool run(Exprs *exprs, Problem *problem, Stats *stats, const char *name,
                int (*step)(Exprs *, Problem *), int rounds) {
    for (int round = 0; round < rounds; round++) {
        if (exprs_halted(exprs))
            return false;
        double start = clock_seconds();
        int changes = step(exprs, problem);
        if (changes > 0)
            split_facts(exprs, &problem->facts);
        tally_record(stats_tally(stats, name), start, changes);
        if (changes == 0)
            return round > 0;
    }
    return true;
}

void simplify(Exprs *exprs, Problem *problem, const Options *options, Stats *stats) {
#define RUN(name, rounds) (options->name && run(exprs, problem, stats, #name, name, rounds))
    split_facts(exprs, &problem->facts);
    // Substitution may reveal a symmetry, but more often hides one.
    bool ordered = RUN(order_constants, 1);
    bool substituted = RUN(substitute, MOST_ROUNDS);
    if (RUN(wide_bounds, MOST_ROUNDS))
        (void)RUN(substitute, MOST_ROUNDS);
    if (RUN(project_reals, 1))
        (void)RUN(substitute, MOST_ROUNDS);
    if (RUN(hoist_conjuncts, 1))
        (void)RUN(substitute, MOST_ROUNDS);
    if (RUN(recover_sums, 1))
        (void)RUN(substitute, MOST_ROUNDS);
    if (RUN(recover_ites, 1))
        (void)RUN(substitute, MOST_ROUNDS);
    if (RUN(lift_ites, 1))
        (void)RUN(substitute, MOST_ROUNDS);
    if (RUN(factor_ites, 1))
        (void)RUN(lift_ites, 1);
    (void)RUN(count_pigeons, 1);
    if (!ordered && substituted)
        (void)RUN(order_constants, 1);
#undef RUN
}
