// The paper's A as one search knows it, and the cutoff that follows from it.
#include "model/check.h"
#include "search/state.h"
#include "search/trace.h"

// The least multiplier that makes `value` whole, if there is a small one; else 0.
static double denominator_of(double value) {
    static const double candidates[] = {1,  2,  3,  4,  5,  6,   8,    10,
                                        12, 20, 25, 40, 50, 100, 1000, 1e4};
    for (int i = 0; i < COUNT_OF(candidates); i++) {
        double scaled = value * candidates[i];
        if (fabs(scaled - nearbyint(scaled)) <= 1e-13 * fabs(scaled))
            return candidates[i];
    }
    return 0;
}

double objective_granularity(const Model *model) {
    double scale = 1;
    VEC_EACH (variable, model->variables) {
        if (variable->cost == 0)
            continue;
        scale *= denominator_of(variable->cost * scale);
        if (variable->kind != VAR_INTEGER || scale == 0 || scale > 1e5)
            return 0;
    }
    int64_t divisor = 0;
    VEC_EACH (variable, model->variables) {
        if (fabs(variable->cost * scale) > 2 * NARROW_MAX)
            return 0;
        divisor = gcd64(divisor, llround(variable->cost * scale));
    }
    return divisor ? (double)divisor / scale : 1;
}

static double threshold_of(const Model *model, const Options *options, double granularity,
                           double objective) {
    if (model->exact)
        return fabs(objective) < 4 * NARROW_MAX ? objective - granularity
                                                : objective + 1e-12 * fabs(objective);
    double noise = 1e-9 * fabs(objective);
    double step = granularity - MAX(noise, MIN(1e-4, granularity / 100));
    double gap = MAX(options->gap * fabs(objective), MAX(noise, 1e-6));
    return objective - MAX(step, gap);
}

double search_prune_threshold(const Model *model, const Options *options,
                              const Solution *incumbent) {
    if (!incumbent)
        return INFINITY;
    return threshold_of(model, options, objective_granularity(model), incumbent->objective);
}

static void adopt(Search *search, Solution *solution) {
    solution_free(search->incumbent);
    search->incumbent = solution;
    search->cutoff_is_stale = true;
    search->threshold =
        threshold_of(search->model, &search->options, search->granularity, solution->objective);
}

void search_offer(Search *search, const Solution *incumbent) {
    if (!solution_improves(incumbent, search->incumbent))
        return;
    trace_incumbent(search->trace, incumbent, "Start");
    adopt(search, solution_copy(incumbent));
}

bool incumbent_submit(Search *search, Solution *solution) {
    search->complaint.kind = ERROR_NONE;
    search->engine->work += search->model->terms.size / 2 + solution->size;
    bool wanted = solution_improves(solution, search->incumbent) ||
                  error_set(&search->complaint, ERROR_INTERNAL, "it is no better than the last");
    if (!wanted || !check_solution(search->model, solution, &search->complaint)) {
        solution_free(solution);
        return false;
    }
    trace_incumbent(search->trace, solution, search->report->unbounded ? "Unbounded" : "Retire");
    adopt(search, solution);
    search->solutions++;
    search->setup.found(search->setup.context, solution);
    return true;
}

void incumbent_apply_cutoff(Search *search) {
    if (!search->cutoff_is_stale)
        return;
    search->cutoff_is_stale = false;
    Num limit = {0};
    if (search->model->exact)
        num_subtract(&limit, &search->incumbent->exact_objective,
                     NUM((int64_t)search->granularity));
    engine_cut_off(search->engine, search->threshold, &limit);
    num_free(&limit);
}
