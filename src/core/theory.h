// The engine's side of coppice/theory.h, and the little more that built-in theories need.
#pragma once

#include "core/state.h"

// Starts a theory. It gets the atoms whose foreign symbols it declares. Theories propagate and
// judge in the order they were attached.
void engine_attach(Engine *engine, const coppice_theory *theory);

bool theory_declares(const coppice_theory *theory, const char *symbol);

// Passes a changed bound, a fixed point or a backtrack on to the theories.
void theories_notify(Engine *engine, Var var);
bool theories_propagate(Engine *engine); // returns whether the engine has more to do
void theories_backtrack(Engine *engine, int level);
// Appends to engine->because the reason of a literal that a theory implied lazily.
void theories_explain(Engine *engine, Lit lit, Reason reason);

// Asks each theory about engine->candidate, up to the first that rejects it.
bool theories_judge(Engine *engine);
// During that: a theory has learned this, which may be its objection to the candidate.
void theories_note_clause(Engine *engine, const Lit *lits, int size);
void theories_note_row(Engine *engine, const Linear *row);

void theories_destroy(Engine *engine);
