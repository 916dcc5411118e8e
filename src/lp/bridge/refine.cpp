#include "lp/bridge/refine.hpp"

#include <CoinPackedMatrix.hpp>

#include <algorithm>
#include <climits>
#include <cmath>

namespace {

typedef long double Real;

const int most_rounds = 14;
// Errors below these, relative to the terms of their sum or absolute, are those of the arithmetic.
const Real noise = 2e-17L, nothing = 1e-24L;
const Real largest_cost = 1e9L, largest_bound = 1e25L;

// The equations A x - r = 0. The variables are the LP's columns, its rows' activities r, and
// perhaps more: a row needs a column of its own to have a cost.
struct Problem {
    int rows = 0;
    std::vector<int> start{0}, row;
    std::vector<double> value, cost, lower, upper;
    std::vector<uint8_t> places;

    int size() const {
        return static_cast<int>(cost.size());
    }
    void end_column(double its_cost, double its_lower, double its_upper) {
        start.push_back(static_cast<int>(row.size()));
        cost.push_back(its_cost);
        lower.push_back(its_lower < -1e30 ? -HUGE_VAL : its_lower);
        upper.push_back(its_upper > 1e30 ? HUGE_VAL : its_upper);
    }
    void add_entry(int its_row, double its_value) {
        row.push_back(its_row);
        value.push_back(its_value);
    }
};

Problem problem_of(const Simplex &lp) {
    Problem problem;
    problem.rows = lp.numberRows();
    const CoinPackedMatrix *matrix = lp.matrix();
    for (int j = 0; j < lp.numberColumns(); j++) {
        for (int k = matrix->getVectorFirst(j); k < matrix->getVectorLast(j); k++)
            problem.add_entry(matrix->getIndices()[k], matrix->getElements()[k]);
        problem.end_column(lp.objective()[j], lp.columnLower()[j], lp.columnUpper()[j]);
    }
    for (int i = 0; i < problem.rows; i++) {
        problem.add_entry(i, -1);
        problem.end_column(0, lp.rowLower()[i], lp.rowUpper()[i]);
    }
    problem.places.resize(problem.size());
    lp.get_places(problem.places.data());
    return problem;
}

Real without_noise(Real error, Real magnitude) {
    return std::fabs(error) > noise * magnitude + nothing ? error : 0;
}

Real magnifier_of(Real error) {
    return std::ldexp(1.0L, -std::ilogb(error));
}

class Refiner {
  public:
    Refiner(const Problem &problem, const Simplex &parent, int iteration_limit);
    LpStatus run();
    // Whether the solution misses no bound or row by more than the tolerance, unscaled.
    bool is_nearly_feasible(const Units &units, double tolerance) const;
    Real objective() const;
    void write(Refined &refined, int columns) const;

    std::vector<Real> x, y;

  private:
    void measure();
    Real miss(int j) const;
    void pose(Real primal_scale, Real dual_scale);
    LpStatus solve(bool by_primal);
    void correct(Real primal_scale, Real dual_scale);
    Real plain_scale() const;

    const Problem &problem_;
    Simplex clp_;
    int iterations_ = 0, iteration_limit_;
    std::vector<Real> residual_, row_size_, reduced_;
    Real primal_error_ = 0, dual_error_ = 0;
};

Refiner::Refiner(const Problem &problem, const Simplex &parent, int iteration_limit)
    : x(problem.size()), y(problem.rows), problem_(problem), clp_(parent.setup()),
      iteration_limit_(iteration_limit), reduced_(problem.size()) {
    clp_.loadProblem(problem.size(), problem.rows, problem.start.data(), problem.row.data(),
                     problem.value.data(), nullptr, nullptr, nullptr, nullptr, nullptr);
    std::vector<uint8_t> places(problem.places);
    places.resize(problem.size() + problem.rows, LP_AT_LOWER);
    for (int j = 0; j < problem.size(); j++) {
        double bound = places[j] == LP_AT_UPPER ? problem.upper[j] : problem.lower[j];
        x[j] = places[j] != LP_BASIC && std::isfinite(bound)
                   ? bound
                   : std::min(std::max(0.0, problem.lower[j]), problem.upper[j]);
    }
    clp_.set_places(places.data());
}

Real Refiner::miss(int j) const {
    Real outside = std::max<Real>({problem_.lower[j] - x[j], x[j] - problem_.upper[j], 0});
    return without_noise(outside, std::fabs(x[j]));
}

void Refiner::measure() {
    residual_.assign(problem_.rows, 0);
    row_size_.assign(problem_.rows, 0);
    primal_error_ = dual_error_ = 0;
    for (int j = 0; j < problem_.size(); j++) {
        Real reduced = problem_.cost[j], size = std::fabs(reduced);
        for (int k = problem_.start[j]; k < problem_.start[j + 1]; k++) {
            int i = problem_.row[k];
            residual_[i] -= problem_.value[k] * x[j];
            row_size_[i] += std::fabs(problem_.value[k] * x[j]);
            reduced -= problem_.value[k] * y[i];
            size += std::fabs(problem_.value[k] * y[i]);
        }
        reduced_[j] = reduced = without_noise(reduced, size);
        if (reduced > 0 ? x[j] > problem_.lower[j] : x[j] < problem_.upper[j])
            dual_error_ = std::max(dual_error_, std::fabs(reduced));
        primal_error_ = std::max(primal_error_, miss(j));
    }
    for (int i = 0; i < problem_.rows; i++) {
        residual_[i] = without_noise(residual_[i], row_size_[i]);
        primal_error_ = std::max(primal_error_, std::fabs(residual_[i]));
    }
}

void Refiner::pose(Real primal_scale, Real dual_scale) {
    auto shifted = [&](double bound, Real value) {
        Real distance = without_noise(bound - value, std::fabs(value)) * primal_scale;
        return std::fabs(distance) < largest_bound ? static_cast<double>(distance)
               : distance < 0                      ? -COIN_DBL_MAX
                                                   : COIN_DBL_MAX;
    };
    clp_.invalidate();
    for (int j = 0; j < problem_.size(); j++) {
        clp_.setColumnBounds(j, shifted(problem_.lower[j], x[j]), shifted(problem_.upper[j], x[j]));
        Real cost = std::max(-largest_cost, std::min(reduced_[j] * dual_scale, largest_cost));
        clp_.setObjectiveCoefficient(j, static_cast<double>(cost));
        clp_.primalColumnSolution()[j] = 0;
    }
    for (int i = 0; i < problem_.rows; i++) {
        double side = static_cast<double>(residual_[i] * primal_scale);
        clp_.setRowBounds(i, side, side);
    }
}

LpStatus Refiner::solve(bool by_primal) {
    LpStatus status = clp_.run_carefully(by_primal, iteration_limit_ - iterations_);
    iterations_ += clp_.numberIterations();
    return status;
}

void Refiner::correct(Real primal_scale, Real dual_scale) {
    for (int j = 0; j < problem_.size(); j++) {
        double step = clp_.primalColumnSolution()[j];
        bool rests = clp_.getColumnStatus(j) != ClpSimplex::basic;
        auto is_at = [&](double bound) {
            return rests && std::fabs(step - bound) <= 1e-8 + 1e-14 * std::fabs(step);
        };
        bool at_upper = is_at(clp_.columnUpper()[j]), at_lower = is_at(clp_.columnLower()[j]);
        if (at_upper && at_lower)
            at_upper = clp_.dualColumnSolution()[j] < 0;
        x[j] = at_upper   ? problem_.upper[j]
               : at_lower ? problem_.lower[j]
                          : x[j] + step / primal_scale;
    }
    for (int i = 0; i < problem_.rows; i++)
        y[i] += clp_.dualRowSolution()[i] / dual_scale;
}

// The scale at which the values are no larger than CLP likes.
Real Refiner::plain_scale() const {
    Real largest = 1e6L;
    for (Real value : x)
        largest = std::max(largest, std::fabs(value));
    return magnifier_of(largest / 1e6L);
}

// One side is magnified at a time, since pivots for the one would be out of range for the other.
// While there is a primal error, the rounds take turns, so that it cannot starve.
LpStatus Refiner::run() {
    for (int round = 0; round < most_rounds; round++) {
        measure();
        if (round > 0 && primal_error_ == 0 && dual_error_ == 0)
            return LP_OPTIMAL;
        bool for_duals = dual_error_ > 0 && (primal_error_ == 0 || round % 2 == 1);
        Real primal_scale = primal_error_ > 0 ? magnifier_of(primal_error_) : plain_scale();
        Real dual_scale = for_duals ? magnifier_of(dual_error_) : 1;
        if (for_duals || round == 0)
            primal_scale = std::min(primal_scale, plain_scale());
        pose(primal_scale, dual_scale);
        LpStatus status = solve(for_duals);
        if (status != LP_OPTIMAL && status != LP_STOPPED)
            status = solve(!for_duals);
        if (status == LP_UNBOUNDED && round > 0 && dual_error_ < 1e-14L && primal_error_ < 1e-14L)
            return LP_OPTIMAL; // only by the rounding of the costs
        if (status != LP_OPTIMAL)
            return status;
        correct(primal_scale, dual_scale);
    }
    measure();
    return primal_error_ * plain_scale() < 1e-9L && dual_error_ < 1e-9L ? LP_OPTIMAL : LP_DOUBTFUL;
}

bool Refiner::is_nearly_feasible(const Units &units, double tolerance) const {
    int columns = problem_.size() - problem_.rows;
    for (int j = 0; j < problem_.size(); j++) {
        Real error = miss(j) + (j < columns ? 0 : std::fabs(residual_[j - columns]));
        Real size = j < columns ? std::fabs(x[j]) : row_size_[j - columns];
        if (error > tolerance / units[j] + 1e-15L * size)
            return false;
    }
    return dual_error_ < 1e-9L;
}

Real Refiner::objective() const {
    Real sum = 0;
    for (int j = 0; j < problem_.size(); j++)
        sum += problem_.cost[j] * x[j];
    return sum;
}

void Refiner::write(Refined &refined, int columns) const {
    int size = columns + problem_.rows;
    refined.objective = static_cast<double>(objective());
    refined.values.assign(x.begin(), x.begin() + columns);
    refined.activities.assign(x.begin() + columns, x.begin() + size);
    refined.reduced_costs.assign(reduced_.begin(), reduced_.begin() + columns);
    refined.duals.assign(y.begin(), y.end());
    refined.iterations += iterations_;
    std::vector<uint8_t> &places = refined.places;
    places.resize(problem_.size() + problem_.rows);
    clp_.get_places(places.data());
    // Whichever of the unit columns of a row is basic, the row is.
    for (int j = size; j < problem_.size() + problem_.rows; j++)
        if (places[j] == LP_BASIC)
            places[columns + (j - size) % problem_.rows] = LP_BASIC;
    places.resize(size);
}

// Every row may be missed, at a cost. The duals of the least such cost are a Farkas ray.
Problem elastic(Problem problem) {
    std::fill(problem.cost.begin(), problem.cost.end(), 0);
    for (int k = 0; k < 2 * problem.rows; k++) {
        problem.add_entry(k % problem.rows, k < problem.rows ? 1 : -1);
        problem.end_column(1, 0, HUGE_VAL);
    }
    problem.places.resize(problem.size(), LP_AT_LOWER);
    return problem;
}

// LP_OPTIMAL if the LP turns out to be feasible; its basis is then in `refined`.
LpStatus find_farkas_ray(const Problem &problem, const Simplex &lp, int limit, Refined &refined) {
    Problem phase_one = elastic(problem);
    Refiner refiner(phase_one, lp, limit);
    LpStatus status = refiner.run();
    refiner.write(refined, lp.numberColumns());
    if (status != LP_OPTIMAL)
        return status == LP_STOPPED ? status : LP_DOUBTFUL;
    return refiner.objective() > 1e3L * nothing ? LP_INFEASIBLE : LP_OPTIMAL;
}

} // namespace

Refined refine(const Simplex &lp, const Units &units, int iteration_limit) {
    Problem problem = problem_of(lp);
    Refined refined;
    for (int attempt = 0; attempt < 2; attempt++) {
        Refiner refiner(problem, lp, iteration_limit - refined.iterations);
        refined.status = refiner.run();
        refiner.write(refined, lp.numberColumns());
        if (refined.status == LP_OPTIMAL || refined.status == LP_STOPPED)
            return refined;
        if (refined.status != LP_UNBOUNDED &&
            refiner.is_nearly_feasible(units, 0.5 * lp.setup().tolerance)) {
            refined.status = LP_OPTIMAL;
            return refined;
        }
        // An LP with a primal ray may be infeasible all the same.
        bool has_ray = refined.status == LP_UNBOUNDED &&
                       find_primal_ray(lp, std::vector<double>(problem.size()).data());
        refined.status =
            find_farkas_ray(problem, lp, iteration_limit - refined.iterations, refined);
        if (refined.status == LP_OPTIMAL && has_ray)
            refined.status = LP_UNBOUNDED;
        if (refined.status != LP_OPTIMAL)
            return refined;
        problem.places = refined.places;
    }
    refined.status = LP_DOUBTFUL;
    return refined;
}

// The best direction within a box is an LP that always has an optimum.
bool find_primal_ray(const Simplex &lp, double *by_column) {
    Problem cone = problem_of(lp);
    int columns = lp.numberColumns();
    for (int j = 0; j < cone.size(); j++) {
        double reach = j < columns ? 1 : HUGE_VAL;
        cone.lower[j] = std::isfinite(cone.lower[j]) ? 0 : -reach;
        cone.upper[j] = std::isfinite(cone.upper[j]) ? 0 : reach;
    }
    Refiner refiner(cone, lp, INT_MAX);
    if (refiner.run() != LP_OPTIMAL)
        return false;
    Real size = 0;
    for (int j = 0; j < columns; j++) {
        by_column[j] = std::fabs(refiner.x[j]) > nothing ? static_cast<double>(refiner.x[j]) : 0;
        size += std::fabs(cone.cost[j] * refiner.x[j]);
    }
    return refiner.objective() < -1e-14L * size - 1e3L * nothing;
}
