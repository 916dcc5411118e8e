#include "lp/bridge/clp_simplex.hpp"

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

Simplex::Simplex(const LpSetup &setup) : setup_(setup) {
    setLogLevel(0);
    scaling(0);
    factorization_->setPersistenceFlag(1);
    Ticker ticker(this);
    passInEventHandler(&ticker);
}

int64_t Simplex::start_work() const {
    return 750 + 10LL * numberRows_ + numberColumns_ + matrix_->getNumElements() / 5;
}

// CLP does not count its work. The size of its updates tells best how dense its solves are.
int64_t Simplex::iteration_work() const {
    int64_t updates = factorization_->numberElementsR(), entries = matrix_->getNumElements();
    int64_t factors = factorization_->numberElementsL() + factorization_->numberElementsU();
    int64_t priced = std::min(updates * entries / (numberRows_ + 1), entries);
    return 100 + updates + priced / 110 + numberColumns_ / 220 + factors / 350;
}

bool Simplex::tick() {
    return setup_.pulse(setup_.context, iteration_work());
}

void Simplex::invalidate() {
    warm_ = false;
    whatsChanged_ = 0;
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

// The dual simplex boxes unbounded columns in, and can call a corner of that box optimal.
bool Simplex::rests_on_fake_bound() const {
    auto is_fake = [](Status status, double value, double lower, double upper) {
        return ((value > 1e9 && upper > 1e20) || (value < -1e9 && lower < -1e20)) &&
               status != basic && value != lower && value != upper;
    };
    for (int j = 0; j < numberColumns_; j++)
        if (is_fake(getColumnStatus(j), columnActivity_[j], columnLower_[j], columnUpper_[j]))
            return true;
    for (int i = 0; i < numberRows_; i++)
        if (is_fake(getRowStatus(i), rowActivity_[i], rowLower_[i], rowUpper_[i]))
            return true;
    return false;
}

LpStatus Simplex::run(LpCare care, double cutoff, int iteration_limit) {
    setDualObjectiveLimit(std::min(cutoff, COIN_DBL_MAX));
    setMaximumIterations(iteration_limit);
    setPerturbation(50);
    setSpecialOptions(care == LP_WARM ? MAKE_RAY | NO_MATRIX_CHECKS | IN_BRANCH_AND_BOUND |
                                            SELDOM_REFACTORIZE | FEWER_OPTIMALITY_CHECKS
                                      : MAKE_RAY);
    setPrimalTolerance(care == LP_AFRESH ? std::min(1e-9, setup_.tolerance) : setup_.tolerance);
    setup_.pulse(setup_.context, start_work());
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
    if (care != LP_AFRESH && problemStatus_ == 0 && rests_on_fake_bound())
        return LP_DOUBTFUL;
    return verdict();
}

LpStatus Simplex::run_carefully(bool by_primal, int iteration_limit) {
    setMaximumIterations(std::max(iteration_limit, 0));
    setPrimalTolerance(1e-9);
    setDualTolerance(1e-9);
    invalidate();
    if (!setup_.pulse(setup_.context, 2 * start_work()))
        return LP_STOPPED;
    if (by_primal)
        ClpSimplex::primal();
    else
        ClpSimplex::dual();
    return problemStatus_ == 0 && rests_on_fake_bound() ? LP_DOUBTFUL : verdict();
}

void Simplex::ensure_factorized() {
    if (!warm_ || !rowArray_[0])
        run(LP_WARM, COIN_DBL_MAX, 0);
}

bool Simplex::farkas(double *multipliers) const {
    if (!ray_ || problemStatus_ != 1)
        return false;
    std::copy(ray_, ray_ + numberRows_, multipliers);
    return true;
}

void Simplex::get_places(uint8_t *places) const {
    // By ClpSimplex::Status: free, basic, at upper, at lower, superbasic, fixed.
    static const uint8_t place_of[8] = {LP_FREE,     LP_BASIC, LP_AT_UPPER,
                                        LP_AT_LOWER, LP_FREE,  LP_AT_LOWER};
    for (int i = 0; i < numberColumns_ + numberRows_; i++)
        places[i] = place_of[getStatus(i)];
}

void Simplex::set_places(const uint8_t *places) {
    static const Status status_of[] = {basic, atLowerBound, atUpperBound, isFree};
    for (int i = 0; i < numberColumns_ + numberRows_; i++)
        setStatus(i, status_of[places[i]]);
    invalidate();
}
