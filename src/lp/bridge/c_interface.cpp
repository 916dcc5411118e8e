// The C interface over Solver: scaling by powers of two, and keeping exceptions inside.
#include "lp/bridge/handover.hpp"

#include <algorithm>
#include <cmath>
#include <new>

extern "C" [[noreturn]] void memory_exhausted(void);

// CLP sees row i times row_scale[i], variable j divided by column_scale[j], and the objective
// times cost_scale.
struct Lp {
    explicit Lp(const LpSetup &setup) : solver(setup) {}
    Solver solver;
    std::vector<double> row_scale, column_scale;
    double cost_scale = 1;
    const int *basic = nullptr; // as lp_basic_variables last found them
    bool broken = false;        // CLP threw, so nothing that it holds is trusted
};

namespace {

template <typename Action> void guarded(Lp *lp, Action action) {
    bool exhausted = false;
    try {
        action();
    } catch (const std::bad_alloc &) {
        exhausted = true;
    } catch (...) {
        if (lp)
            lp->broken = true;
    }
    if (exhausted)
        memory_exhausted();
}

double power_of_two_near(double value) {
    return std::ldexp(1, static_cast<int>(std::lround(std::log2(value))));
}

double clamped(double bound) {
    return std::max(-COIN_DBL_MAX, std::min(bound, COIN_DBL_MAX));
}

struct Range {
    double least = HUGE_VAL, most = 0;
    void add(double value) {
        least = std::min(least, std::fabs(value));
        most = std::max(most, std::fabs(value));
    }
    // The factor that centres the range on 1.
    double centring() const {
        return most > 0 ? 1 / std::sqrt(std::max(least, 1e-8 * most) * most) : 1;
    }
};

Range range_of_row(const LpRows &rows, int row, const std::vector<double> &column_scale) {
    Range range;
    for (int k = rows.start[row]; k < rows.start[row + 1]; k++)
        range.add(rows.value[k] * column_scale[rows.column[k]]);
    return range;
}

bool stops_at(const LpRows &rows, int row, Watch *watch) {
    return watch_spend(watch, 1 + rows.start[row + 1] - rows.start[row]);
}

// A few passes of geometric scaling; the rows' own factors are chosen as they are added.
void scale_columns(const LpRows &rows, std::vector<double> &scale, Watch *watch) {
    for (int pass = 0; pass < 3; pass++) {
        std::vector<Range> ranges(scale.size());
        for (int row = 0; row < rows.count && !stops_at(rows, row, watch); row++) {
            double factor = range_of_row(rows, row, scale).centring();
            for (int k = rows.start[row]; k < rows.start[row + 1]; k++)
                ranges[rows.column[k]].add(rows.value[k] * factor);
        }
        for (size_t j = 0; j < scale.size(); j++)
            scale[j] = std::max(1.0 / 1024, std::min(ranges[j].centring(), 1024.0));
    }
    std::transform(scale.begin(), scale.end(), scale.begin(), power_of_two_near);
}

struct ScaledRows {
    std::vector<double> value, lower, upper;
};

ScaledRows scale_rows(Lp *lp, const LpRows &rows, Watch *watch) {
    ScaledRows scaled;
    scaled.value.reserve(rows.count ? rows.start[rows.count] : 0);
    for (int row = 0; row < rows.count && !stops_at(rows, row, watch); row++) {
        double most = range_of_row(rows, row, lp->column_scale).most;
        double factor = most > 0 ? power_of_two_near(1 / most) : 1;
        lp->row_scale.push_back(factor);
        for (int k = rows.start[row]; k < rows.start[row + 1]; k++)
            scaled.value.push_back(rows.value[k] * factor * lp->column_scale[rows.column[k]]);
        scaled.lower.push_back(clamped(rows.lower[row] * factor));
        scaled.upper.push_back(clamped(rows.upper[row] * factor));
    }
    return scaled;
}

// CLP's dual tolerance is absolute, so very large and very small costs are brought within range.
std::vector<double> scale_costs(Lp *lp, const double *costs) {
    std::vector<double> scaled(lp->column_scale);
    double most = 0;
    for (size_t j = 0; j < scaled.size(); j++)
        most = std::max(most, std::fabs(scaled[j] *= costs[j]));
    lp->cost_scale = most > 0 ? power_of_two_near(std::max(1.0, std::min(most, 1e6)) / most) : 1;
    for (double &cost : scaled)
        cost *= lp->cost_scale;
    return scaled;
}

void add_rows(Lp *lp, const LpRows &rows, Watch *watch) {
    ScaledRows scaled = scale_rows(lp, rows, watch);
    if (watch->stopped)
        return;
    LpRows given = {rows.count,          rows.start,          rows.column,
                    scaled.value.data(), scaled.lower.data(), scaled.upper.data()};
    warm_add_rows(lp->solver.edit(), &given);
}

void load(Lp *lp, const LpColumns &columns, const LpRows &rows, Watch *watch) {
    lp->column_scale.assign(columns.count, 1);
    scale_columns(rows, lp->column_scale, watch);
    std::vector<double> lower(columns.count), upper(columns.count);
    for (int j = 0; j < columns.count; j++) {
        lower[j] = clamped(columns.lower[j] / lp->column_scale[j]);
        upper[j] = clamped(columns.upper[j] / lp->column_scale[j]);
    }
    std::vector<double> costs = scale_costs(lp, columns.cost);
    LpColumns scaled = {columns.count, costs.data(), lower.data(), upper.data()};
    warm_add_columns(lp->solver.edit(), &scaled);
    add_rows(lp, rows, watch);
}

void rescale(double *values, const std::vector<double> &scale, double factor) {
    for (size_t i = 0; i < scale.size(); i++)
        values[i] *= scale[i] * factor;
}

void unscale(double *values, const std::vector<double> &scale, double factor) {
    for (size_t i = 0; i < scale.size(); i++)
        values[i] /= scale[i] * factor;
}

Units units_of(const Lp *lp) {
    Units units(lp->column_scale);
    for (double scale : lp->row_scale)
        units.push_back(1 / scale);
    return units;
}

} // namespace

Lp *lp_create(const LpColumns *columns, const LpRows *rows, const LpSetup *setup) {
    Lp *lp = nullptr;
    guarded(nullptr, [&] { lp = new Lp(*setup); });
    Watch never = {}, *watch = setup->creation ? setup->creation : &never;
    guarded(lp, [&] { load(lp, *columns, *rows, watch); });
    if (!watch->stopped)
        return lp;
    delete lp;
    return nullptr;
}

void lp_destroy(Lp *lp) {
    delete lp;
}

int lp_column_count(const Lp *lp) {
    return lp->solver.columns();
}

int lp_row_count(const Lp *lp) {
    return lp->solver.rows();
}

void lp_add_column(Lp *lp, double lower, double upper) {
    guarded(lp, [&] {
        double cost = 0;
        LpColumns column = {1, &cost, &lower, &upper};
        lp->column_scale.push_back(1);
        warm_add_columns(lp->solver.edit(), &column);
    });
}

void lp_add_rows(Lp *lp, const LpRows *rows) {
    Watch never = {};
    guarded(lp, [&] { add_rows(lp, *rows, &never); });
}

void lp_delete_rows(Lp *lp, const int *rows, int count) {
    guarded(lp, [&] {
        warm_delete_rows(lp->solver.edit(), rows, count);
        std::vector<double> &scale = lp->row_scale;
        for (int i = 0; i < count; i++)
            scale[rows[i]] = 0;
        scale.erase(std::remove(scale.begin(), scale.end(), 0.0), scale.end());
    });
}

void lp_set_bounds(Lp *lp, int column, double lower, double upper) {
    double scale = lp->column_scale[column];
    lp->solver.set_bounds(column, clamped(lower / scale), clamped(upper / scale));
}

LpStatus lp_solve(Lp *lp, LpCare care, double cutoff, int iteration_limit) {
    LpStatus status = LP_DOUBTFUL;
    if (!lp->broken)
        guarded(lp, [&] {
            status = care == LP_REFINED
                         ? lp->solver.solve_refined(units_of(lp), iteration_limit)
                         : lp->solver.solve(care, cutoff * lp->cost_scale, iteration_limit);
        });
    return status;
}

LpStatus lp_solve_slice(Lp *lp) {
    LpStatus status = LP_DOUBTFUL;
    if (!lp->broken)
        guarded(lp, [&] { status = lp->solver.solve_slice(); });
    return status;
}

bool lp_rough_values(const Lp *lp, double *by_column) {
    if (!lp->solver.rough_values(by_column))
        return false;
    rescale(by_column, lp->column_scale, 1);
    return true;
}

int lp_iterations(const Lp *lp) {
    return lp->solver.iterations();
}

double lp_objective(const Lp *lp) {
    return lp->solver.objective() / lp->cost_scale;
}

double lp_dual_bound(Lp *lp) {
    return lp->solver.dual_bound() / lp->cost_scale;
}

void lp_values(const Lp *lp, double *by_column) {
    lp->solver.values(by_column);
    rescale(by_column, lp->column_scale, 1);
}

void lp_reduced_costs(const Lp *lp, double *by_column) {
    lp->solver.reduced_costs(by_column);
    unscale(by_column, lp->column_scale, lp->cost_scale);
}

void lp_activities(const Lp *lp, double *by_row) {
    lp->solver.activities(by_row);
    unscale(by_row, lp->row_scale, 1);
}

void lp_duals(const Lp *lp, double *by_row) {
    lp->solver.duals(by_row);
    rescale(by_row, lp->row_scale, 1 / lp->cost_scale);
}

bool lp_ray(const Lp *lp, double *by_row) {
    if (!lp->solver.ray(by_row))
        return false;
    rescale(by_row, lp->row_scale, 1);
    return true;
}

bool lp_primal_ray(const Lp *lp, double *by_column) {
    bool found = false;
    if (!lp->broken)
        guarded(nullptr, [&] { found = lp->solver.primal_ray(by_column); });
    if (found)
        rescale(by_column, lp->column_scale, 1);
    return found;
}

void lp_get_basis(const Lp *lp, uint8_t *places) {
    lp->solver.get_basis(places);
}

void lp_set_basis(Lp *lp, const uint8_t *places) {
    guarded(lp, [&] { lp->solver.set_basis(places); });
}

bool lp_row_is_basic(const Lp *lp, int row) {
    return lp->solver.row_is_basic(row);
}

void lp_save(Lp *lp) {
    guarded(lp, [&] { lp->solver.save(); });
}

void lp_restore(Lp *lp) {
    guarded(lp, [&] { lp->solver.restore(); });
}

void lp_basic_variables(Lp *lp, int *basic) {
    lp->basic = nullptr;
    guarded(lp, [&] { lp->basic = lp->solver.basic_variables(); });
    int columns = lp_column_count(lp);
    for (int i = 0; i < lp_row_count(lp); i++) {
        int variable = lp->basic ? lp->basic[i] : columns + i;
        basic[i] = variable < columns ? variable : columns - 1 - variable;
    }
}

void lp_inverse_row(Lp *lp, int position, double *multipliers) {
    std::fill(multipliers, multipliers + lp_row_count(lp), 0);
    if (!lp->basic)
        return;
    guarded(lp, [&] { lp->solver.inverse_row(position, multipliers); });
    int variable = lp->basic[position], columns = lp_column_count(lp);
    rescale(multipliers, lp->row_scale,
            variable < columns ? lp->column_scale[variable]
                               : 1 / lp->row_scale[variable - columns]);
}
