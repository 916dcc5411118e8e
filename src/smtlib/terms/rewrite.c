#include "smtlib/terms/rewrite.h"

#include "smtlib/terms/logic.h"

static Expr image(const Exprs *exprs, Expr e) {
    return expr_signed(expr_node(exprs, e)->note, expr_negated(e));
}

// Returns whether the term's image is known already; if not, it is now last on the path.
static bool enter(Rewriter *rewriter, Expr e) {
    Exprs *exprs = rewriter->exprs;
    e = expr_positive(e);
    const ExprNode *node = expr_node(exprs, e);
    if (expr_has_note(exprs, e)) {
        if (node->note == NO_EXPR) // a cycle
            expr_set_note(exprs, e, e);
        return true;
    }
    if (rewriter->only && !(node->flags & rewriter->only)) {
        expr_set_note(exprs, e, e);
        return true;
    }
    rewriter->visits += 1 + node->size;
    Expr replacement = rewriter->replace ? rewriter->replace(rewriter->context, e) : NO_EXPR;
    if (replacement != NO_EXPR)
        expr_set_note(exprs, e, NO_EXPR);
    VEC_PUSH(rewriter->path, (RewriteStep){e, replacement, 0});
    return false;
}

// Returns whether all that the last step depends on is known.
static bool advance(Rewriter *rewriter) {
    RewriteStep *step = &VEC_LAST(rewriter->path);
    if (step->replacement != NO_EXPR)
        return step->next++ > 0 || enter(rewriter, step->replacement);
    while (step->next < expr_size(rewriter->exprs, step->expr))
        if (!enter(rewriter, expr_argument(rewriter->exprs, step->expr, step->next++)))
            return false;
    return true;
}

static Expr rebuild(Rewriter *rewriter, Expr e) {
    Exprs *exprs = rewriter->exprs;
    bool changed = false;
    VEC_CLEAR(rewriter->arguments);
    for (int i = 0; i < expr_size(exprs, e); i++) {
        Expr argument = expr_argument(exprs, e, i);
        VEC_PUSH(rewriter->arguments, image(exprs, argument));
        changed |= VEC_LAST(rewriter->arguments) != argument;
    }
    if (changed)
        e = expr_rebuild(exprs, e, rewriter->arguments.at);
    return rewriter->improve ? rewriter->improve(rewriter->context, e) : e;
}

Expr rewrite(Rewriter *rewriter, Expr root) {
    Exprs *exprs = rewriter->exprs;
    if (exprs_halted(exprs))
        return root;
    enter(rewriter, root);
    while (rewriter->path.size > 0) {
        if (exprs_halted(exprs)) {
            VEC_CLEAR(rewriter->path);
            return root;
        }
        if (!advance(rewriter))
            continue;
        RewriteStep step = VEC_POP(rewriter->path);
        if (step.replacement == NO_EXPR)
            expr_set_note(exprs, step.expr, rebuild(rewriter, step.expr));
        else if (expr_node(exprs, step.expr)->note == NO_EXPR)
            expr_set_note(exprs, step.expr, image(exprs, step.replacement));
    }
    return image(exprs, root);
}

void rewriter_free(Rewriter *rewriter) {
    VEC_FREE(rewriter->path);
    VEC_FREE(rewriter->arguments);
}
