// Seeded models whose search trees have hundreds of nodes, for tests of the master and workers.
#pragma once

#include "base/random.h"
#include "model/model.h"

// A knapsack with several rows, whose profits follow its weights closely.
Model knapsack_model(Random *random, int items, bool exact);

// More pigeons than holes, as clauses; or as many, and then it has a solution. No objective.
Model pigeonhole_model(int pigeons, int holes);

// Minimises the weighted results of one uninterpreted function at several arguments, under rows
// that tempt the search to give equal arguments different results.
Model function_model(Random *random, int calls);
