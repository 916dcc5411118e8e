// Re-solving from a basis of CLP's, for the few pivots that a change of bounds needs.
//
// Around every solve, CLP passes several times over the whole LP, which costs more than a node's
// pivots do. This keeps all its state between solves, leaves fixed columns out of its loops, and
// can return to a saved basis without factoring. Whenever it is in doubt, CLP takes over.
#pragma once

#include "lp/lp.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct Warm Warm;

// The LP by columns, as CLP stores it. Bounds beyond 1e30 are infinite.
typedef struct {
    int column_count, row_count;
    const int *start, *length, *row;
    const double *value;
    const double *cost, *lower, *upper, *row_lower, *row_upper;
} WarmSource;

Warm *warm_create(const LpSetup *setup);
void warm_destroy(Warm *warm);

// The first `kept_rows` rows are those of the last load, and keep their pricing weights.
void warm_load(Warm *warm, const WarmSource *source, int kept_rows);
void warm_set_bounds(Warm *warm, int column, double lower, double upper);
void warm_set_basis(Warm *warm, const uint8_t *places);
void warm_get_basis(const Warm *warm, uint8_t *places);
bool warm_row_is_basic(const Warm *warm, int row);

LpStatus warm_solve(Warm *warm, double cutoff, int iteration_limit);
int warm_iterations(const Warm *warm);
double warm_objective(const Warm *warm);
double warm_dual_bound(Warm *warm);

void warm_values(const Warm *warm, double *by_column);
void warm_reduced_costs(const Warm *warm, double *by_column); // 0 for a fixed column
void warm_activities(const Warm *warm, double *by_row);
void warm_duals(const Warm *warm, double *by_row);
void warm_ray(const Warm *warm, double *by_row);

void warm_save(Warm *warm);
void warm_restore(Warm *warm);

// The variable at each position: a column, or column_count + r for row r's slack. NULL if the basis
// cannot be factored.
const int *warm_basic_variables(Warm *warm);
void warm_inverse_row(Warm *warm, int position, double *multipliers);

#ifdef __cplusplus
}
#endif
