// Our own simplex, made for re-solving: it keeps all its state between solves, leaves fixed columns
// out of its loops, and can return to a saved basis without factoring. A pivot costs what it
// touches. Whenever it is in doubt, CLP takes over.
//
// It also owns the LP's data, already scaled. Bounds beyond 1e30 are infinite.
#pragma once

#include "lp/lp.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct Warm Warm;

Warm *warm_create(const LpSetup *setup);
void warm_destroy(Warm *warm);
LpData warm_data(const Warm *warm);

// New columns have no entries, and new rows are basic.
void warm_add_columns(Warm *warm, const LpColumns *columns);
void warm_add_rows(Warm *warm, const LpRows *rows);
void warm_delete_rows(Warm *warm, const int *rows, int count);
void warm_set_bounds(Warm *warm, int column, double lower, double upper);
// It may be singular, or have too many or too few basic variables.
void warm_set_basis(Warm *warm, const uint8_t *places);
void warm_get_basis(const Warm *warm, uint8_t *places);
bool warm_row_is_basic(const Warm *warm, int row);

LpStatus warm_solve(Warm *warm, double cutoff, int iteration_limit);
// For a solve that is far from its end. If it is stopped, the next call goes on from there.
LpStatus warm_solve_long(Warm *warm, int iteration_limit, int64_t work_limit);
// What a long solve needs in order to go on, so that two can take turns.
typedef struct {
    uint8_t *place;
    double *shift, *weight;
    bool shifted, wants_primal;
    int64_t iterations;
} Course;

// Exchanges the present course for `other`. A zeroed one first becomes a copy of the present.
void warm_swap_course(Warm *warm, Course *other);
void course_free(Course *course);
// Makes a basis from a rough optimum, for a long solve to finish. Returns its work.
int64_t warm_cross_over(Warm *warm, const double *x, const double *y);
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

// The variable at each position: a column, or column_count + r for row r's slack.
void warm_basic_variables(Warm *warm, int *basic);
void warm_inverse_row(Warm *warm, int variable, double *multipliers);

#ifdef __cplusplus
}
#endif
