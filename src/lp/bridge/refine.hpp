// Iterative refinement (Gleixner, Steffy and Wolter), and the certificates that rest on it.
//
// The solution is kept in long double. CLP only solves for corrections, in an LP that is shifted to
// the present solution and magnified until the worst error is about 1. That also shrinks an LP
// whose values are too large for CLP.
#pragma once

#include "lp/bridge/clp_simplex.hpp"

struct Refined {
    LpStatus status = LP_DOUBTFUL;
    double objective = 0;
    std::vector<double> values, reduced_costs; // by column
    std::vector<double> activities, duals;     // by row; if infeasible, the duals are the ray
    std::vector<uint8_t> places;
    int iterations = 0;
};

// What one unit of each column, and then of each row, is before scaling.
typedef std::vector<double> Units;

// Starts from the basis of `lp`. An LP that is infeasible by far less than the tolerance, unscaled,
// counts as feasible.
Refined refine(const Simplex &lp, const Units &units, int iteration_limit);
// A direction that lowers the objective and that no bound or row ends. False if none was found.
bool find_primal_ray(const Simplex &lp, double *by_column);
