// Presolve: a smaller model with the same optimum, and the way back from its solutions.
#pragma once

#include "base/error.h"
#include "base/options.h"
#include "base/stats.h"
#include "model/solution.h"
#include "presolve/translation.h"

typedef struct Presolved Presolved;

typedef struct {
    const Options *options;
    Stats *stats;
    bool keep_variables;         // a theory may name any variable: remove none, argue no duals
    bool quick;                  // for a sub-search: only the cheap reductions
    const Solution *known;       // an optimum that no reduction may lose, or NULL
    bool (*stop)(void *context); // asked now and then; may be NULL
    void *context;
} PresolveRequest;

// Whether presolve would look at the model at all.
bool presolve_applies(const Model *model, const Options *options);
// The model has no semi-continuous variables or special ordered sets, and outlives the result.
// Returns NULL only if a reduction loses the known optimum. With presolve off, it changes nothing.
Presolved *presolve(const Model *model, const PresolveRequest *request, Error *error);
void presolved_free(Presolved *presolved);

bool presolved_infeasible(const Presolved *presolved);
// The reduced model. Its objective, with its offset, has the same values as the original's.
const Model *presolved_model(const Presolved *presolved);
int64_t presolved_work(const Presolved *presolved); // in units of roughly 10 ns
// The known optimum, or one as good, as a solution of the reduced model; NULL if none was given.
const Solution *presolved_known(const Presolved *presolved);

// From the reduced model to the original. The caller frees the result.
Solution *postsolve(const Presolved *presolved, const Solution *solution);
// From the original to the reduced model. A feasible solution gives one that is at least as good;
// any other gives values that only serve as a guide. The caller frees the result.
Solution *presolved_project(const Presolved *presolved, const Solution *solution);
// For rows of the original. It must not outlive `presolved`.
Translation presolved_translation(const Presolved *presolved);
