// CLP's simplex, with the warm re-solve that a node loop needs. It works on data that is already
// scaled: CLP's own scaling is off, since CLP would redo it whenever a cut is added.
#pragma once

#include "lp/lp.h"

#include <ClpSimplexDual.hpp>

#include <vector>

class Simplex : public ClpSimplexDual {
  public:
    explicit Simplex(const LpSetup &setup);
    const LpSetup &setup() const {
        return setup_;
    }

    LpStatus run(LpCare care, double cutoff, int iteration_limit);
    // From the present basis, with all checks and tight tolerances.
    LpStatus run_carefully(bool by_primal, int iteration_limit);
    // Rows, columns, costs or the basis have changed, so the work areas are out of date.
    void invalidate();
    void get_places(uint8_t *places) const;
    void set_places(const uint8_t *places);
    void ensure_factorized();
    bool farkas(double *multipliers) const;

    // Charges one iteration's work. Returns false to stop.
    bool tick();

  private:
    LpStatus verdict() const;
    bool rests_on_fake_bound() const;
    int64_t start_work() const;
    int64_t iteration_work() const;

    LpSetup setup_;
    bool warm_ = false;
};
