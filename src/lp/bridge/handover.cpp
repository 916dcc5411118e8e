#include "lp/bridge/handover.hpp"

#include <CoinPackedMatrix.hpp>

#include <algorithm>
#include <cmath>

namespace {

// Warm passes over all rows in each pivot, which CLP avoids in a large and sparse LP.
const int warm_row_limit = 10000;
const int cold_patience = 12000; // iterations
const int doubt_cost = 10, doubt_limit = 300;

} // namespace

Solver::Solver(const LpSetup &setup)
    : clp_(setup), warm_(warm_create(&clp_.setup())), allowed_(setup.warm_pivots) {}

Solver::~Solver() {
    warm_destroy(warm_);
}

bool Solver::suits_warm() const {
    return allowed_ && has_basis_ && rows() <= warm_row_limit && doubts_ < doubt_limit;
}

void Solver::move_to_warm() {
    if (in_warm_)
        return;
    if (!loaded_) {
        const CoinPackedMatrix *matrix = clp_.matrix();
        WarmSource source = {columns(),
                             rows(),
                             matrix->getVectorStarts(),
                             matrix->getVectorLengths(),
                             matrix->getIndices(),
                             matrix->getElements(),
                             clp_.objective(),
                             clp_.columnLower(),
                             clp_.columnUpper(),
                             clp_.rowLower(),
                             clp_.rowUpper()};
        warm_load(warm_, &source, kept_rows_);
        kept_rows_ = rows();
    }
    places_.resize(columns() + rows() + 1);
    clp_.get_places(places_.data());
    warm_set_basis(warm_, places_.data());
    clp_.invalidate();
    loaded_ = in_warm_ = true;
}

void Solver::move_to_clp() {
    if (!in_warm_)
        return;
    warm_get_basis(warm_, places_.data());
    clp_.set_places(places_.data());
    in_warm_ = false;
}

Simplex &Solver::edit(int first_changed) {
    refined_.reset();
    move_to_clp();
    clp_.invalidate();
    loaded_ = false;
    kept_rows_ = std::min(kept_rows_, first_changed);
    return clp_;
}

void Solver::set_bounds(int column, double lower, double upper) {
    clp_.setColumnBounds(column, lower, upper);
    if (loaded_)
        warm_set_bounds(warm_, column, lower, upper);
}

LpStatus Solver::solve_warm(double cutoff, int iteration_limit) {
    move_to_warm();
    LpStatus status = warm_solve(warm_, cutoff, iteration_limit);
    iterations_ = warm_iterations(warm_);
    doubts_ = status == LP_DOUBTFUL ? doubts_ + doubt_cost : std::max(doubts_ - 1, 0);
    return status;
}

LpStatus Solver::solve_clp(LpCare care, double cutoff, int iteration_limit) {
    LpStatus status = clp_.run(care, cutoff, iteration_limit);
    iterations_ += clp_.numberIterations();
    has_basis_ |= status == LP_OPTIMAL;
    return status;
}

// The dual simplex is usually the faster. Where it drags on, the primal gets one chance.
LpStatus Solver::solve_cold(int iteration_limit) {
    int patience = cold_patience + rows();
    LpStatus status = solve_clp(LP_CHECKED, COIN_DBL_MAX, std::min(iteration_limit, patience));
    if (status != LP_STOPPED || iterations_ < patience || iteration_limit <= patience)
        return status;
    places_.resize(columns() + rows() + 1);
    clp_.get_places(places_.data());
    status = solve_clp(LP_AFRESH, COIN_DBL_MAX, 2 * patience);
    if (status == LP_OPTIMAL || (status == LP_STOPPED && iterations_ < 3 * patience))
        return status;
    clp_.set_places(places_.data());
    return solve_clp(LP_CHECKED, COIN_DBL_MAX, iteration_limit);
}

LpStatus Solver::solve(LpCare care, double cutoff, int iteration_limit) {
    iterations_ = 0;
    refined_.reset();
    if (care == LP_WARM && suits_warm()) {
        LpStatus status = solve_warm(cutoff, iteration_limit);
        if (status != LP_DOUBTFUL)
            return status;
    }
    move_to_clp();
    return has_basis_ || care != LP_WARM ? solve_clp(care, cutoff, iteration_limit)
                                         : solve_cold(iteration_limit);
}

LpStatus Solver::solve_refined(const Units &units, int iteration_limit) {
    refined_.reset();
    move_to_clp();
    refined_ = std::make_unique<Refined>(refine(clp_, units, iteration_limit));
    clp_.set_places(refined_->places.data());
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
    return in_warm_ ? warm_objective(warm_) : clp_.objectiveValue();
}

void Solver::values(double *by_column) const {
    if (refined_)
        std::copy(refined_->values.begin(), refined_->values.end(), by_column);
    else if (in_warm_)
        warm_values(warm_, by_column);
    else
        std::copy_n(clp_.getColSolution(), columns(), by_column);
}

void Solver::reduced_costs(double *by_column) const {
    if (refined_)
        std::copy(refined_->reduced_costs.begin(), refined_->reduced_costs.end(), by_column);
    else if (in_warm_)
        warm_reduced_costs(warm_, by_column);
    else
        std::copy_n(clp_.getReducedCost(), columns(), by_column);
}

void Solver::activities(double *by_row) const {
    if (refined_)
        std::copy(refined_->activities.begin(), refined_->activities.end(), by_row);
    else if (in_warm_)
        warm_activities(warm_, by_row);
    else
        std::copy_n(clp_.getRowActivity(), rows(), by_row);
}

void Solver::duals(double *by_row) const {
    if (refined_)
        std::copy(refined_->duals.begin(), refined_->duals.end(), by_row);
    else if (in_warm_)
        warm_duals(warm_, by_row);
    else
        std::copy_n(clp_.getRowPrice(), rows(), by_row);
}

bool Solver::ray(double *by_row) const {
    if (refined_) {
        duals(by_row);
        return refined_->status == LP_INFEASIBLE;
    }
    if (in_warm_)
        warm_ray(warm_, by_row);
    return in_warm_ || clp_.farkas(by_row);
}

void Solver::get_basis(uint8_t *places) const {
    if (in_warm_)
        warm_get_basis(warm_, places);
    else
        clp_.get_places(places);
}

void Solver::set_basis(const uint8_t *places) {
    has_basis_ = true;
    if (in_warm_)
        warm_set_basis(warm_, places);
    else
        clp_.set_places(places);
}

bool Solver::row_is_basic(int row) const {
    return in_warm_ ? warm_row_is_basic(warm_, row) : clp_.getRowStatus(row) == ClpSimplex::basic;
}

void Solver::save() {
    saved_in_warm_ = suits_warm() && basic_variables() && in_warm_;
    if (saved_in_warm_) {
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
    move_to_warm();
    warm_restore(warm_);
}

const int *Solver::basic_variables() {
    if (suits_warm()) {
        move_to_warm();
        if (const int *basic = warm_basic_variables(warm_))
            return basic;
    }
    move_to_clp();
    clp_.ensure_factorized();
    return clp_.pivotVariable();
}

void Solver::inverse_row(int position, double *multipliers) {
    if (in_warm_)
        warm_inverse_row(warm_, position, multipliers);
    else
        clp_.getBInvRow(position, multipliers);
}
