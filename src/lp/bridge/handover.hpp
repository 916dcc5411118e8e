// One scaled LP and its two solvers. Warm holds the data and does the solving. CLP gets a copy when
// there is a doubt to settle, which lasts until rows or columns change. At any time one of the two
// has the current basis.
#pragma once

#include "lp/bridge/refine.hpp"
#include "lp/rough/race.h"

#include <memory>

class Solver {
  public:
    explicit Solver(const LpSetup &setup);
    ~Solver();
    Solver(const Solver &) = delete;
    Solver &operator=(const Solver &) = delete;

    // Warm, for changing rows or columns.
    Warm *edit();
    int columns() const {
        return warm_data(warm_).column_count;
    }
    int rows() const {
        return warm_data(warm_).row_count;
    }
    void set_bounds(int column, double lower, double upper);

    LpStatus solve(LpCare care, double cutoff, int iteration_limit);
    LpStatus solve_refined(const Units &units, int iteration_limit);
    LpStatus solve_slice();
    bool rough_values(double *by_column) const {
        return race_ && race_values(race_.get(), by_column);
    }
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
    bool primal_ray(double *by_column) const;

    void get_basis(uint8_t *places) const;
    void set_basis(const uint8_t *places);
    bool row_is_basic(int row) const;
    void save();
    void restore();

    // As in warm.h. The result lasts until the next call.
    const int *basic_variables();
    void inverse_row(int position, double *multipliers);

  private:
    bool suits_warm() const;
    std::unique_ptr<Simplex> copy_for_clp() const;
    void move_to_warm();
    void move_to_clp();
    LpStatus solve_warm(double cutoff, int iteration_limit);

    LpSetup setup_;
    Warm *warm_;
    std::unique_ptr<Simplex> clp_;
    std::unique_ptr<Refined> refined_; // the solution, if the last solve was refined
    std::unique_ptr<Race, void (*)(Race *)> race_{nullptr, race_destroy}; // between slices
    bool in_warm_ = true;    // Warm has the basis and the solution
    bool has_basis_ = false; // one that is optimal, or was given
    bool saved_in_warm_ = false;
    int iterations_ = 0;
    int doubts_ = 0; // rises when Warm gives up, and falls when it does not
    std::vector<uint8_t> places_, saved_places_;
    std::vector<int> basic_;
};
