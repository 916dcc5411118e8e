// A linear program and its solvers. Columns and rows are numbered from 0, in the order added.
// Bounds may be infinite. The objective is minimised. The factors are kept from one solve to the
// next, as long as only bounds change.
#pragma once

#include "base/watch.h"

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct Lp Lp;

typedef enum {
    LP_OPTIMAL,
    LP_INFEASIBLE,
    LP_CUT_OFF, // the dual bound passed the cutoff
    LP_UNBOUNDED,
    LP_STOPPED, // at the iteration limit, or interrupted
    LP_DOUBTFUL,
} LpStatus;

typedef enum {
    LP_WARM,    // from the last basis, with few checks
    LP_CHECKED, // from the last basis, refactorized and with all checks
    LP_AFRESH,  // from the slack basis, by the primal simplex, with tighter tolerances
    LP_REFINED, // from the last basis, to near machine precision; an infeasible LP has its ray
} LpCare;

typedef enum { LP_BASIC, LP_AT_LOWER, LP_AT_UPPER, LP_FREE } LpPlace;

typedef struct {
    int count;
    const double *cost, *lower, *upper;
} LpColumns;

// Row i has the entries from start[i] up to start[i + 1].
typedef struct {
    int count;
    const int *start, *column;
    const double *value, *lower, *upper;
} LpRows;

// An LP by columns, as the solvers pass it among themselves. The bounds are the columns', and then
// those of the rows' slacks, which are the activities negated.
typedef struct {
    int column_count, row_count;
    const int *start, *row;
    const double *value;
    const double *cost, *lower, *upper;
} LpData;

// Hears of the work done, in units of roughly 10 ns, and may stop the solve by returning false.
typedef bool LpPulse(void *context, int64_t work);

typedef struct {
    LpPulse *pulse;
    void *context;
    bool warm_pivots;   // solve with lp/warm, unless it is in doubt; else always with CLP
    bool sleeping_rows; // let lp/warm leave out rows while they are slack
    bool first_order;   // let lp/rough take part in the first solve
    double tolerance;   // of primal feasibility, from 1e-10 to 1e-2; 0 for 1e-7
    Watch *creation;    // may stop lp_create; may be NULL
} LpSetup;

// NULL if it was stopped.
Lp *lp_create(const LpColumns *columns, const LpRows *rows, const LpSetup *setup);
void lp_destroy(Lp *lp);

int lp_column_count(const Lp *lp);
int lp_row_count(const Lp *lp);

void lp_add_column(Lp *lp, double lower, double upper); // with no cost and no entries
void lp_add_rows(Lp *lp, const LpRows *rows);
void lp_delete_rows(Lp *lp, const int *rows, int count); // at least one, rising
void lp_set_bounds(Lp *lp, int column, double lower, double upper);

LpStatus lp_solve(Lp *lp, LpCare care, double cutoff, int iteration_limit);
// A slice of the first solve. LP_STOPPED if there is more to do: lp_duals then gives the duals that
// prove the most so far. After any other result, lp_solve has little or nothing left to do, unless
// the result is LP_DOUBTFUL.
LpStatus lp_solve_slice(Lp *lp);
// Between slices: a point that is roughly optimal and roughly feasible. False if there is none yet.
bool lp_rough_values(const Lp *lp, double *by_column);
int lp_iterations(const Lp *lp); // of the last solve
double lp_objective(const Lp *lp);
// After an optimal solve: the objective, less what reduced costs of the wrong sign could gain over
// finite ranges. NAN unless lp/warm holds the solution.
double lp_dual_bound(Lp *lp);

void lp_values(const Lp *lp, double *by_column);
void lp_reduced_costs(const Lp *lp, double *by_column);
void lp_activities(const Lp *lp, double *by_row);
void lp_duals(const Lp *lp, double *by_row);
// After an infeasible solve: Farkas multipliers, up to a common sign. False if CLP has none.
bool lp_ray(const Lp *lp, double *by_row);
// After an unbounded solve: a direction that improves for ever, if there is one. It takes a solve.
bool lp_primal_ray(const Lp *lp, double *by_column);

// An LpPlace for each column, and then for each row.
void lp_get_basis(const Lp *lp, uint8_t *places);
void lp_set_basis(Lp *lp, const uint8_t *places);
bool lp_row_is_basic(const Lp *lp, int row);

// Remembers the solved state, to come back to after trying other bounds. The bounds themselves are
// not restored, and rows and columns must not change in between.
void lp_save(Lp *lp);
void lp_restore(Lp *lp);

// After an optimal solve. Position i of the basis holds a column, or -1 - r for row r's slack.
void lp_basic_variables(Lp *lp, int *basic);
// After that: row `position` of the basis inverse, one multiplier for each row, up to a common
// sign. Adding up the rows with them gives +-1 on that position's variable and 0 on the other basic
// ones.
void lp_inverse_row(Lp *lp, int position, double *multipliers);

#ifdef __cplusplus
}
#endif
