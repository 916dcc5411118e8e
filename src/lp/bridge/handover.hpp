// One scaled LP and its two solvers. CLP holds the data, solves from cold, and settles every doubt;
// from CLP's basis, Warm does the re-solves. At any time one of the two has the current solution.
#pragma once

#include "lp/bridge/refine.hpp"
#include "lp/warm/warm.h"

#include <memory>

class Solver {
  public:
    Solver(const LpSetup &setup);
    ~Solver();
    Solver(const Solver &) = delete;
    Solver &operator=(const Solver &) = delete;

    // CLP, for changing rows, columns or costs. The rows before `first_changed` stay as they are.
    Simplex &edit(int first_changed);
    int columns() const {
        return clp_.numberColumns();
    }
    int rows() const {
        return clp_.numberRows();
    }
    void set_bounds(int column, double lower, double upper);

    LpStatus solve(LpCare care, double cutoff, int iteration_limit);
    LpStatus solve_refined(const Units &units, int iteration_limit);
    int iterations() const {
        return iterations_;
    }
    double objective() const;
    double dual_bound();
    void values(double *by_column) const;
    void reduced_costs(double *by_column) const;
    void activities(double *by_row) const;
    void duals(double *by_row) const;
    bool ray(double *by_row) const;
    bool primal_ray(double *by_column) const {
        return find_primal_ray(clp_, by_column);
    }

    void get_basis(uint8_t *places) const;
    void set_basis(const uint8_t *places);
    bool row_is_basic(int row) const;
    void save();
    void restore();

    // As in warm.h.
    const int *basic_variables();
    void inverse_row(int position, double *multipliers);

  private:
    bool suits_warm() const;
    void move_to_warm();
    void move_to_clp();
    LpStatus solve_cold(int iteration_limit);
    LpStatus solve_clp(LpCare care, double cutoff, int iteration_limit);
    LpStatus solve_warm(double cutoff, int iteration_limit);

    Simplex clp_;
    Warm *warm_;
    std::unique_ptr<Refined> refined_; // the solution, if the last solve was refined
    bool allowed_;
    bool in_warm_ = false; // Warm has the basis and the solution
    bool loaded_ = false;  // Warm has the present rows and columns
    bool has_basis_ = false;
    bool saved_in_warm_ = false;
    int kept_rows_ = 0, iterations_ = 0;
    int doubts_ = 0; // rises when Warm gives up, and falls when it does not
    std::vector<uint8_t> places_, saved_places_;
};
