#include "smtlib/simplifying/problem.h"

void problem_clear(Problem *problem) {
    VEC_FREE(problem->facts);
    VEC_FREE(problem->eliminated);
}

bool problem_has(const Exprs *exprs, const Problem *problem, int flag) {
    int flags = expr_node(exprs, problem->objective)->flags;
    VEC_EACH (fact, problem->facts)
        flags |= expr_node(exprs, *fact)->flags;
    return flags & flag;
}

void rewrite_problem(Rewriter *rewriter, Problem *problem) {
    VEC_EACH (fact, problem->facts)
        *fact = rewrite(rewriter, *fact);
    problem->objective = rewrite(rewriter, problem->objective);
    rewriter_free(rewriter);
}
