// A first-order method for a rough solution of an LP: the primal-dual hybrid gradient, with
// reflection, Halpern's anchor and restarts (Lu and Yang), and the scaling and primal weight of
// PDLP (Applegate and others).
//
// A step is two sparse products, in single precision. It never gets exact, but on an LP that holds
// the simplex for long, it soon has duals that prove most of the bound, and a point to round.
#pragma once

#include "lp/lp.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct Pdhg Pdhg;

// It copies what it needs. NULL if the pulse said no.
Pdhg *pdhg_create(const LpData *data, LpPulse *pulse, void *context);
void pdhg_destroy(Pdhg *pdhg);

int64_t pdhg_step_work(const LpData *data);
// Goes on until the error is this small, the work is done, or the pulse says no.
void pdhg_run(Pdhg *pdhg, double error, int64_t work_limit);
// The worse of the relative gap and the relative infeasibility; the best so far.
double pdhg_error(const Pdhg *pdhg);
// The latest of each.
void pdhg_values(const Pdhg *pdhg, double *by_column);
void pdhg_duals(const Pdhg *pdhg, double *by_row);
// The duals that seem to prove the most.
void pdhg_best_duals(const Pdhg *pdhg, double *by_row);

#ifdef __cplusplus
}
#endif
