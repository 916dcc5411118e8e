// Small seeded models, and brute force to solve them.
#pragma once

#include "base/random.h"
#include "model/solution.h"

// What a model may have. With no flag set it has bounded integer variables and plain rows.
typedef struct {
    int variables, rows; // at most so many
    bool exact;          // then every number is an integer, and `continuous` is ignored
    bool continuous;
    bool unbounded;   // some bounds are infinite
    bool conditional; // rows
    bool clauses;
    bool sets;      // special ordered sets and semi-continuous variables
    bool functions; // atoms over uninterpreted functions, and equalities
} MipShape;

// Rows are of many kinds (knapsack, packing, covering, equality, range, big-M, parallel, empty).
// Most are built around one point, so that about two models in three are feasible.
Model random_mip(Random *random, MipShape shape);

// These take a model whose variables are all bounded integers, and are quick up to about 16 of
// them. The search drops a partial assignment only if a row is out of reach; check_solution judges
// the rest.
void each_solution(const Model *model, void (*visit)(void *context, const Solution *solution),
                   void *context);
Solution *brute_force_optimum(const Model *model); // NULL if the model is infeasible
