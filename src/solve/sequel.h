// Solving a model again after it has been extended, with what the solves before have learned.
//
// Any model keeps its last solution, as a start, and its proved bound. An exact model without an
// objective also keeps a session, with its learned clauses and lemmas.
#pragma once

#include "solve/solve.h"

typedef struct Sequel Sequel;

// Makes one if `sequel` is NULL. The count is of the times that the model has changed other than by
// growing, which ends all but the solution. The model must stay at one address.
Sequel *sequel_renew(Sequel *sequel, int64_t alterations);
void sequel_destroy(Sequel *sequel); // takes NULL

// As solve_model, with the hooks' sequel if they have one.
bool sequel_solve(Cluster *cluster, const Model *model, const Options *options,
                  const SolveHooks *hooks, Outcome *outcome, Error *error);
