#include "lp/bridge/handover.hpp"

#include <algorithm>
#include <cmath>

namespace {

const int doubt_cost = 10, doubt_limit = 300;

LpSetup completed(LpSetup setup) {
    setup.tolerance = setup.tolerance > 0 ? std::max(1e-10, std::min(setup.tolerance, 1e-2)) : 1e-7;
    return setup;
}

} // namespace

Solver::Solver(const LpSetup &setup) : setup_(completed(setup)), warm_(warm_create(&setup_)) {}

Solver::~Solver() {
    warm_destroy(warm_);
}

bool Solver::suits_warm() const {
    return setup_.warm_pivots && doubts_ < doubt_limit;
}

std::unique_ptr<Simplex> Solver::copy_for_clp() const {
    LpData data = warm_data(warm_);
    std::vector<double> row_lower(data.row_count), row_upper(data.row_count);
    for (int i = 0; i < data.row_count; i++) {
        row_lower[i] = -data.upper[data.column_count + i];
        row_upper[i] = -data.lower[data.column_count + i];
    }
    auto clp = std::make_unique<Simplex>(setup_);
    clp->loadProblem(data.column_count, data.row_count, data.start, data.row, data.value,
                     data.lower, data.upper, data.cost, row_lower.data(), row_upper.data());
    return clp;
}

void Solver::move_to_warm() {
    if (in_warm_)
        return;
    clp_->get_places(places_.data());
    warm_set_basis(warm_, places_.data());
    in_warm_ = true;
}

void Solver::move_to_clp() {
    if (!in_warm_)
        return;
    if (!clp_)
        clp_ = copy_for_clp();
    places_.resize(columns() + rows() + 1);
    warm_get_basis(warm_, places_.data());
    clp_->set_places(places_.data());
    in_warm_ = false;
}

Warm *Solver::edit() {
    move_to_warm();
    refined_.reset();
    race_.reset();
    clp_.reset();
    return warm_;
}

void Solver::set_bounds(int column, double lower, double upper) {
    warm_set_bounds(warm_, column, lower, upper);
    if (clp_)
        clp_->setColumnBounds(column, lower, upper);
}

LpStatus Solver::solve_warm(double cutoff, int iteration_limit) {
    move_to_warm();
    LpStatus status = has_basis_ ? warm_solve(warm_, cutoff, iteration_limit)
                                 : warm_solve_long(warm_, iteration_limit, INT64_MAX);
    iterations_ = warm_iterations(warm_);
    doubts_ = status == LP_DOUBTFUL ? doubts_ + doubt_cost : std::max(doubts_ - 1, 0);
    return status;
}

LpStatus Solver::solve(LpCare care, double cutoff, int iteration_limit) {
    iterations_ = 0;
    refined_.reset();
    race_.reset();
    LpStatus status =
        care == LP_WARM && suits_warm() ? solve_warm(cutoff, iteration_limit) : LP_DOUBTFUL;
    if (status == LP_DOUBTFUL) {
        move_to_clp();
        status =
            clp_->run(care == LP_WARM && !has_basis_ ? LP_CHECKED : care, cutoff, iteration_limit);
        iterations_ += clp_->numberIterations();
    }
    has_basis_ |= status == LP_OPTIMAL;
    return status;
}

LpStatus Solver::solve_slice() {
    iterations_ = 0;
    if (has_basis_ || !suits_warm())
        return LP_DOUBTFUL;
    refined_.reset();
    move_to_warm();
    if (!race_)
        race_.reset(race_create(warm_, &setup_));
    LpStatus status = race_run_slice(race_.get());
    iterations_ = race_iterations(race_.get());
    if (status != LP_STOPPED)
        race_.reset();
    has_basis_ = status == LP_OPTIMAL;
    return status;
}

LpStatus Solver::solve_refined(const Units &units, int iteration_limit) {
    refined_.reset();
    race_.reset();
    move_to_clp();
    refined_ = std::make_unique<Refined>(refine(*clp_, units, iteration_limit));
    clp_->set_places(refined_->places.data());
    iterations_ = refined_->iterations;
    has_basis_ |= refined_->status == LP_OPTIMAL;
    return refined_->status;
}

double Solver::dual_bound() {
    return in_warm_ && !refined_ ? warm_dual_bound(warm_) : NAN;
}

double Solver::objective() const {
    if (refined_)
        return refined_->objective;
    return in_warm_ ? warm_objective(warm_) : clp_->objectiveValue();
}

void Solver::values(double *by_column) const {
    if (refined_)
        std::copy(refined_->values.begin(), refined_->values.end(), by_column);
    else if (in_warm_)
        warm_values(warm_, by_column);
    else
        std::copy_n(clp_->getColSolution(), columns(), by_column);
}

void Solver::reduced_costs(double *by_column) const {
    if (refined_)
        std::copy(refined_->reduced_costs.begin(), refined_->reduced_costs.end(), by_column);
    else if (in_warm_)
        warm_reduced_costs(warm_, by_column);
    else
        std::copy_n(clp_->getReducedCost(), columns(), by_column);
}

void Solver::activities(double *by_row) const {
    if (refined_)
        std::copy(refined_->activities.begin(), refined_->activities.end(), by_row);
    else if (in_warm_)
        warm_activities(warm_, by_row);
    else
        std::copy_n(clp_->getRowActivity(), rows(), by_row);
}

void Solver::duals(double *by_row) const {
    if (refined_)
        std::copy(refined_->duals.begin(), refined_->duals.end(), by_row);
    else if (race_)
        race_duals(race_.get(), by_row);
    else if (in_warm_)
        warm_duals(warm_, by_row);
    else
        std::copy_n(clp_->getRowPrice(), rows(), by_row);
}

bool Solver::ray(double *by_row) const {
    if (refined_) {
        duals(by_row);
        return refined_->status == LP_INFEASIBLE;
    }
    if (in_warm_)
        warm_ray(warm_, by_row);
    return in_warm_ || clp_->farkas(by_row);
}

void Solver::get_basis(uint8_t *places) const {
    if (in_warm_)
        warm_get_basis(warm_, places);
    else
        clp_->get_places(places);
}

void Solver::set_basis(const uint8_t *places) {
    has_basis_ = true;
    if (in_warm_)
        warm_set_basis(warm_, places);
    else
        clp_->set_places(places);
}

bool Solver::row_is_basic(int row) const {
    return in_warm_ ? warm_row_is_basic(warm_, row) : clp_->getRowStatus(row) == ClpSimplex::basic;
}

bool Solver::primal_ray(double *by_column) const {
    return find_primal_ray(in_warm_ ? *copy_for_clp() : *clp_, by_column);
}

void Solver::save() {
    saved_in_warm_ = suits_warm();
    if (saved_in_warm_) {
        move_to_warm();
        warm_save(warm_);
        return;
    }
    saved_places_.resize(columns() + rows() + 1);
    get_basis(saved_places_.data());
}

void Solver::restore() {
    refined_.reset();
    if (!saved_in_warm_) {
        set_basis(saved_places_.data());
        return;
    }
    in_warm_ = true;
    warm_restore(warm_);
}

const int *Solver::basic_variables() {
    basic_.resize(rows() + 1);
    if (suits_warm() || in_warm_) {
        move_to_warm();
        warm_basic_variables(warm_, basic_.data());
        return basic_.data();
    }
    clp_->ensure_factorized();
    return clp_->pivotVariable();
}

void Solver::inverse_row(int position, double *multipliers) {
    if (in_warm_)
        warm_inverse_row(warm_, basic_[position], multipliers);
    else
        clp_->getBInvRow(position, multipliers);
}
