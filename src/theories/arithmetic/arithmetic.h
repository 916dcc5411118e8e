// Exact linear arithmetic over integers and reals, for exact models. It has the last word wherever
// CLP cannot be trusted or does not pay: unbounded variables, wide numbers, and conflict-led
// search.
//
// It attaches to the engine as a theory (whose `judge` accepts everything), and follows the trail,
// the model's plain and wide rows, engine->sums, engine->learned and the cutoff.
#pragma once

#include "core/engine.h"

typedef struct Arithmetic Arithmetic;

// The engine owns the result. It starts dormant.
Arithmetic *arithmetic_attach(Engine *engine);

// While awake it checks the relaxation during propagation. While dormant it costs next to nothing.
void arithmetic_wake(Arithmetic *arithmetic, bool awake);

// The search is about to decide `lit`; returns it or its negation, whichever suits the relaxation.
Lit arithmetic_phase(Arithmetic *arithmetic, Lit lit);

typedef enum {
    ARITHMETIC_CANDIDATE, // engine->candidate satisfies C and the cutoff, within the current bounds
    ARITHMETIC_PROGRESS,  // it made a conflict, an implication, a lemma or an open literal
    ARITHMETIC_UNKNOWN,   // it gives up on this assignment
} ArithmeticVerdict;

// Advice for the next arithmetic_complete: a vertex of the relaxation in floats, by the model's
// variables. It is called where that may be, and may leave the engine in conflict.
void arithmetic_start_from(Arithmetic *arithmetic, const double *values);

// Called at a fixed point with no 0-1 variable open, awake or not. False equalities are its to
// split. It may open levels of its own, but only with engine_decide. Each call is brief.
ArithmeticVerdict arithmetic_complete(Arithmetic *arithmetic);

// After the theories accepted its candidate: whether solutions with ever lower objectives exist,
// modulo the theories (the paper's Unbounded).
bool arithmetic_unbounded(Arithmetic *arithmetic);
