// A clause or literal made above level 0 may follow from facts of lower levels. Backtracking undoes
// it while those facts stay, and nothing would derive it again; so it is listed here and revisited.
#pragma once

#include "core/state.h"

struct Late *late_create(void);
void late_destroy(struct Late *late);

// Each propagates now if it can, and is revisited for as long as it does.
void late_clause(Engine *engine, const Lit *lits, int size);
void late_literal(Engine *engine, Var var);

void late_backtrack(Engine *engine, int level);
// Revisits what the backtracks since the last call have undone.
void late_settle(Engine *engine);
