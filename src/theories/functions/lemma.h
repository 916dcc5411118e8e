// The lemmas of both built-in theories: clauses over equalities between arguments.
//
// A judgement drafts them while it reads the candidate, and learns them all at its end, since
// making literals and adding clauses changes the engine.
#pragma once

#include "core/engine.h"

// The literal for a = b. It is a constant where the root's bounds decide it.
Lit equality_of(Engine *engine, Argument a, Argument b);

static inline bool same_argument(Argument a, Argument b) {
    return a.var == b.var && a.offset == b.offset;
}

typedef struct {
    Argument a, b;
    bool equal;
} Premise;

// Premises, which the candidate satisfies, imply a = b, which it does not.
typedef struct {
    int end; // of its premises
    Argument a, b;
} Draft;

typedef struct {
    VEC(Premise) premises;
    VEC(Draft) drafts;
    IntVec clause;
} Drafts;

void drafts_free(Drafts *drafts);

// Add to the lemma being drafted, finish it, or give it up.
void draft_if_equal(Drafts *drafts, Argument a, Argument b);
void draft_if_unequal(Drafts *drafts, Argument a, Argument b);
void draft_then_equal(Drafts *drafts, Argument a, Argument b);
void draft_abandon(Drafts *drafts);

// T-Learn. Also asks to branch on an open premise, and empties the drafts.
void drafts_learn(Drafts *drafts, Engine *engine);
