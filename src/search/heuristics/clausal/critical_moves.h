// Local search for any solution of clauses over comparisons, such as those of a tight schedule.
//
// A *critical move* gives one variable a value at which some comparison only just holds (Cai, Li
// and Zhang). Each step takes the best such move among the variables of a false clause. Where none
// gains, that clause gains weight.
#pragma once

#include "model/solution.h"

typedef struct CriticalMoves CriticalMoves;

// NULL if the model does not suit it. The model must outlive the result.
CriticalMoves *critical_moves_create(const Model *model, uint64_t seed, int64_t *work);
void critical_moves_destroy(CriticalMoves *walk); // takes NULL

// Goes on until `*work` reaches the limit. Returns a solution, which the caller owns, or NULL.
Solution *critical_moves_run(CriticalMoves *walk, int64_t *work, int64_t limit);
