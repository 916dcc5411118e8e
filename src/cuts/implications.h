// What literals imply at the root: other literals, kept in the clique table, and bounds on the
// other variables. They are read off the rows (implications.c) and found by probing (probing.c).
#pragma once

#include "cuts/cliques.h"

// view >= on if the literal is true, and view >= off in any case: a variable bound,
// view >= off + (on - off) * literal. `off` may be minus infinity; the root bound may be better.
typedef struct {
    Lit lit;
    double off, on;
} VariableBound;

typedef VEC(VariableBound) VariableBoundVec;

typedef struct {
    Cliques cliques;
    VEC(VariableBoundVec) bounds; // by view
    ByteVec probed;               // by variable
    int probings;                 // calls so far
} Implications;

void implications_free(Implications *implications);
void implications_add_bound(Implications *implications, View view, VariableBound bound);

// All at level 0. Probing may fix variables, tighten bounds and refute; it returns how many it
// did.
void implications_read_rows(Implications *implications, Engine *engine, Linear *const *rows,
                            int row_count);
int implications_probe(Implications *implications, Engine *engine, Linear *const *rows,
                       int row_count, int64_t budget);
// Probes the variables that are fractional at x, and have not been probed.
int implications_probe_fractions(Implications *implications, Engine *engine, const double *x,
                                 int var_count, int64_t budget);

static inline bool must_stop(const Engine *engine) {
    return engine->interrupted && engine->interrupted(engine->interrupt_context);
}

static inline bool is_open_binary(const Engine *engine, Var var) {
    return engine_is_integer(engine, var) && engine_root_lower(engine, var) == 0 &&
           engine_root_upper(engine, var) == 1;
}
