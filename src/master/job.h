// A model made ready for the search: lowered, strengthened and presolved, with the way back from
// the solutions of that *reduced* model to checked solutions of the original. A Job does no I/O.
//
// It can be restricted in stages. Each narrows some ranges of the reduced model, in a way that
// keeps an optimum or the incumbent's place as one, and presolves that again.
#pragma once

#include "base/options.h"
#include "coppice/theory.h"
#include "presolve/presolve.h"
#include "theories/theories.h"

// All that it points to must outlive the Job.
typedef struct {
    const Model *model;
    const Options *options;
    const coppice_theory *const *theories; // foreign ones
    int theory_count;
    const Solution *known;       // an optimum that no step may lose, or NULL
    bool (*stop)(void *context); // asked now and then while preparing; may be NULL
    void *context;
} JobRequest;

typedef struct {
    Var var;
    double lower, upper;
} Range;

typedef VEC(Range) RangeVec;

typedef struct {
    const Model *before; // the reduced model that it restricts
    RangeVec ranges;
    Model restricted; // owns its variables, and borrows the rest from `before`
    Presolved *presolved;
} Stage;

typedef struct {
    JobRequest request;
    const Model *original, *reduced;
    const Solution *known; // of the reduced model, or NULL
    bool infeasible;       // presolve has proved it
    int64_t work;          // of preparing, in the search's units
    Stats stats;

    const Model *extended; // the original, or `copy` where lowering or theories add to it
    Model copy;
    Solution *extended_known;
    Strengthening *strengthening;
    Presolved *presolved; // NULL if presolve is off
    VEC(Stage *) stages;
} Job;

Job *job_prepare(const JobRequest *request, Error *error);
void job_free(Job *job); // takes NULL

// Whether presolve may remove variables from it.
bool job_may_restrict(const Job *job);
// Adds a stage. `are_optimal` says that the ranges fix independent parts at an optimum of theirs;
// otherwise they hold in all solutions that are still wanted.
bool job_restrict(Job *job, const RangeVec *ranges, bool are_optimal, Error *error);

// The test that every incumbent passes, as a solution of the original.
bool job_check(const Job *job, const Solution *solution, Error *why);

// The solution of the original that a search's solution stands for; NULL if it fails job_check.
Solution *job_verify(const Job *job, const Solution *found, Error *why);

// A solution of the original in the reduced model's variables. Its objective is right, which makes
// it a cutoff; its values only guide heuristics.
Solution *job_project(const Job *job, const Solution *solution);
