// Writes the search as BC(T) steps; docs/internals/trace.md has the format. Every function takes a
// NULL trace.
#pragma once

#include "core/engine.h"

typedef struct Trace Trace;

Trace *trace_create(const Engine *engine, FILE *file);
void trace_destroy(Trace *trace);

// `rule` is Learn, T-Learn or Forget. These apply to every open subproblem.
void trace_clause(Trace *trace, const char *rule, const Lit *lits, int size);
void trace_row(Trace *trace, const char *rule, const Linear *row);
// Forget, unless the LP has simplified the row since it was learned.
void trace_forget_row(Trace *trace, const Linear *row);
void trace_theory_step(Trace *trace, View view, double bound);

// Propagate for the bounds that the path's last level has gained, and then Branch.
void trace_branch(Trace *trace, const IntVec *path, Lit lit);
// Prune or Drop. A NULL path drops every open subproblem.
void trace_close(Trace *trace, const IntVec *path, bool by_objective);
// `rule` is Retire or Unbounded, or Start for a solution from outside the search.
void trace_incumbent(Trace *trace, const Solution *solution, const char *rule);
