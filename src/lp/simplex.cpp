#include "lp/simplex.hpp"

#include <ClpDualRowSteepest.hpp>
#include <ClpEventHandler.hpp>
#include <ClpFactorization.hpp>

#include <algorithm>

namespace {

// ClpSimplex::dual's startFinishOptions.
enum { KEEP_WORK_AREAS = 1, KEEP_FACTORIZATION = 2, SKIP_INITIALIZATION = 4 };

// ClpModel::specialOptions.
enum : unsigned {
    MAKE_RAY = 32,
    NO_MATRIX_CHECKS = 128,
    IN_BRANCH_AND_BOUND = 1024,
    SELDOM_REFACTORIZE = 2048,
    FEWER_OPTIMALITY_CHECKS = 4096,
};

class Ticker : public ClpEventHandler {
  public:
    explicit Ticker(Simplex *simplex) : simplex_(simplex) {}
    int event(Event which) override {
        return which == endOfIteration && !simplex_->tick() ? 5 : -1;
    }
    ClpEventHandler *clone() const override {
        return new Ticker(*this);
    }

  private:
    Simplex *simplex_;
};

} // namespace

Simplex::Simplex(LpPulse *pulse, void *context) : pulse_(pulse), context_(context) {
    setLogLevel(0);
    scaling(0);
    Ticker ticker(this);
    passInEventHandler(&ticker);
}

int64_t Simplex::iteration_work() const {
    return 150 + 2 * numberRows_ + numberColumns_ / 4 + matrix_->getNumElements() / 24;
}

bool Simplex::tick() {
    return pulse_(context_, iteration_work());
}

void Simplex::invalidate() {
    warm_ = false;
    whatsChanged_ = 0;
}

void Simplex::change_bounds(int column, double lower, double upper) {
    setColumnBounds(column, lower, upper);
}

LpStatus Simplex::verdict() const {
    switch (problemStatus_) {
    case 0:
        return LP_OPTIMAL;
    case 1:
        return secondaryStatus_ == 1 ? LP_CUT_OFF : LP_INFEASIBLE;
    case 2:
        return LP_UNBOUNDED;
    case 3:
    case 5:
        return LP_STOPPED;
    default:
        return LP_DOUBTFUL;
    }
}

LpStatus Simplex::run(LpCare care, double cutoff, int iteration_limit) {
    setDualObjectiveLimit(std::min(cutoff, COIN_DBL_MAX));
    setMaximumIterations(iteration_limit);
    setPerturbation(50);
    setSpecialOptions(care == LP_WARM ? MAKE_RAY | NO_MATRIX_CHECKS | IN_BRANCH_AND_BOUND |
                                            SELDOM_REFACTORIZE | FEWER_OPTIMALITY_CHECKS
                                      : MAKE_RAY);
    setPrimalTolerance(care == LP_AFRESH ? 1e-9 : 1e-7);
    pulse_(context_, 5 * iteration_work());
    if (care != LP_WARM)
        invalidate();
    if (care == LP_AFRESH) {
        allSlackBasis(true);
        ClpSimplex::primal(0, KEEP_WORK_AREAS);
    } else {
        ClpSimplex::dual(0, warm_ ? KEEP_WORK_AREAS | KEEP_FACTORIZATION | SKIP_INITIALIZATION
                                  : KEEP_WORK_AREAS);
    }
    warm_ = true;
    return verdict();
}

void Simplex::save() {
    saved_status_.assign(status_, status_ + numberColumns_ + numberRows_);
}

void Simplex::restore() {
    std::copy(saved_status_.begin(), saved_status_.end(), status_);
    invalidate();
}

void Simplex::ensure_factorized() {
    if (!warm_ || !rowArray_[0])
        run(LP_WARM, COIN_DBL_MAX, 0);
}

void Simplex::inverse_row(int position, double *multipliers) {
    getBInvRow(position, multipliers);
}

bool Simplex::farkas(double *multipliers) const {
    if (!ray_)
        return false;
    std::copy(ray_, ray_ + numberRows_, multipliers);
    return true;
}
