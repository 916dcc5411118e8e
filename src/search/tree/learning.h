// Learning in the LP-led tree: dual proofs as bounds and as rows, and conflicts as clauses.
// Analysis runs at every leaf while it gives short clauses, and otherwise at a sample of them.
#pragma once

#include "core/engine.h"
#include "lp/proof.h"
#include "search/contract.h"

typedef struct Learning Learning;

Learning *learning_create(Stats *stats);
void learning_destroy(Learning *learning);

// Makes a conflict of all decisions, for a refutation that has no better explanation.
void fail_by_decisions(Engine *engine);
void imply_by_decisions(Engine *engine, Lit lit);
// Reduced-cost fixing: the bounds that a proof gives under the cutoff. Returns how many.
int learn_bounds(Search *search, const Proof *proof);
// Makes a conflict of the relaxation's proof, which refutes the current bounds.
void learn_from_proof(Search *search);
// Ends a conflict in the tree, with analysis if that has been paying.
void learn_from_conflict(Search *search);
