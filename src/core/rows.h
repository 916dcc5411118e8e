// Linear rows. Each side of a row is one Inequality, whose slack follows the trail up to
// engine->bound_head. That running slack only says when to look: conclusions use a fresh sum.
#pragma once

#include "core/inequality.h"

struct RowStore *rows_create(void);
void rows_destroy(struct RowStore *store);
void rows_add_variable(Engine *engine);

// Stores sign * sum <= rhs, and returns its id.
int rows_add_inequality(Engine *engine, const Term *terms, int size, double sign, double rhs,
                        bool forgettable);
// Sets the row that stands for the cutoff. The terms are the same at every call.
void rows_set_cutoff(Engine *engine, const Term *terms, int size, double rhs);

// Takes one entry of the trail into the slacks.
void rows_advance(Engine *engine, Fact fact);
// Takes back the trail from `first`, and the proofs from `proofs`.
void rows_retract(Engine *engine, Fact first, int proofs);
// Looks at waiting rows until one implies something. Returns whether one did.
bool rows_propagate(Engine *engine);

// Propagates sum <= rhs once, and keeps it as a reason until this level is undone. Returns how
// many bounds it tightened; a conflict counts as one.
int rows_apply_proof(Engine *engine, const Term *terms, int size, double rhs);
int rows_proof_count(const Engine *engine);

Inequality rows_reason(const Engine *engine, Reason reason);

// The non-zeros of the rows that may be forgotten.
int rows_forgettable_size(const Engine *engine);
// Forgets the learned rows that have done least since the last call.
void rows_reduce(Engine *engine);
