// What a caller gives a solve besides the model and the options, and how it hears from it.
#pragma once

#include "coppice/theory.h"
#include "master/outcome.h"

typedef struct {
    const Solution *start;                 // the first incumbent, or NULL
    const Solution *known;                 // an optimum that no step may lose, or NULL
    const coppice_theory *const *theories; // foreign ones
    int theory_count;
    // Which of a script's solves this is, from 1; else 0. A checkpoint is resumed by the solve that
    // wrote it, and those before that one leave it alone.
    int ordinal;
    struct Sequel *sequel; // what earlier solves of this model have left, for sequel_solve; or NULL
    struct Lessons *lessons; // from the solves before, and for those after; or NULL
    // Each may be NULL.
    // `after` is NULL if presolve has proved that there is no solution.
    void (*presolved)(void *context, const Model *before, const Model *after);
    void (*progress)(void *context, const Progress *progress);
    void (*incumbent)(void *context, const Solution *solution);
    // These two are asked often, on the leader only, and should just read a signal handler's flag.
    // An interrupted solve writes its checkpoint, if it has one, and returns what it knows.
    bool (*interrupted)(void *context);
    bool (*checkpoint_requested)(void *context); // true once for each request
    // A mishap that the solve survives, such as a lost worker or a full disk.
    void (*warning)(void *context, const char *message);
    void *context;
} SolveHooks;
