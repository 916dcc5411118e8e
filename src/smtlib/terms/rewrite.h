// Rebuilds terms from the bottom up, each node once. It is a pass over the Exprs (see expr.h), in
// which a node's note is what it was rewritten to; setting a note beforehand substitutes for it.
#pragma once

#include "smtlib/terms/expr.h"

typedef struct {
    Expr expr, replacement;
    int next; // argument
} RewriteStep;

typedef struct {
    Exprs *exprs;
    // A term to be rewritten in place of a node, or NO_EXPR. May be NULL. A constant whose
    // replacement leads back to it stays as it is.
    Expr (*replace)(void *context, Expr e);
    // What a node comes to once its arguments are rewritten. May be NULL.
    Expr (*improve)(void *context, Expr e);
    void *context;
    int only; // if not 0, terms without one of these flags stay as they are
    int64_t visits;
    VEC(RewriteStep) path;
    IntVec arguments;
} Rewriter;

Expr rewrite(Rewriter *rewriter, Expr root);
void rewriter_free(Rewriter *rewriter);
