#include "search/incumbent/incumbent.h"

#include "model/check.h"
#include "search/state.h"
#include "search/trace.h"

struct Incumbent {
    Solution *best;
    double granularity; // of the objective's values, or 0
    double threshold;
    bool fresh;
    int64_t count;
    Error complaint;
    const char *source; // of the solutions that are submitted now
};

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

static double objective_granularity(const Model *model) {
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

Incumbent *incumbent_create(const Model *model) {
    Incumbent *incumbent = NEW(Incumbent);
    incumbent->source = "tree";
    incumbent->granularity = objective_granularity(model);
    incumbent->threshold = INFINITY;
    return incumbent;
}

void incumbent_destroy(Incumbent *incumbent) {
    solution_free(incumbent->best);
    free(incumbent);
}

const Solution *incumbent_best(const Search *search) {
    return search->incumbent->best;
}

double incumbent_threshold(const Search *search) {
    return search->incumbent->threshold;
}

double incumbent_threshold_of(const Model *model, const Options *options,
                              const Solution *solution) {
    return threshold_of(model, options, objective_granularity(model), solution->objective);
}

int64_t incumbent_count(const Search *search) {
    return search->incumbent->count;
}

const char *incumbent_credit(Search *search, const char *source) {
    SWAP(search->incumbent->source, source);
    return source;
}

const char *incumbent_complaint(const Search *search) {
    return search->incumbent->complaint.message;
}

bool incumbent_is_fresh(const Search *search) {
    return search->incumbent->fresh;
}

static void adopt(Search *search, Solution *solution) {
    Incumbent *incumbent = search->incumbent;
    solution_free(incumbent->best);
    incumbent->best = solution;
    incumbent->fresh = true;
    incumbent->threshold =
        threshold_of(search->model, &search->options, incumbent->granularity, solution->objective);
}

void incumbent_offer(Search *search, const Solution *solution) {
    if (!solution_improves(solution, search->incumbent->best))
        return;
    trace_incumbent(search->trace, solution, "Start");
    adopt(search, solution_copy(solution));
}

void incumbent_inherit_threshold(Search *child, const Search *parent) {
    child->incumbent->granularity = parent->incumbent->granularity;
    child->incumbent->threshold = parent->incumbent->threshold;
}

bool incumbent_submit(Search *search, Solution *solution) {
    Incumbent *incumbent = search->incumbent;
    incumbent->complaint.kind = ERROR_NONE;
    search->engine->work += search->model->terms.size / 2 + solution->size;
    bool wanted = solution_improves(solution, incumbent->best) ||
                  error_set(&incumbent->complaint, ERROR_INTERNAL, "it is no better than the last");
    if (!wanted || !check_solution(search->model, solution, &incumbent->complaint)) {
        solution_free(solution);
        return false;
    }
    solution_set_source(solution, search->incumbent->source);
    trace_incumbent(search->trace, solution, search->report->unbounded ? "Unbounded" : "Retire");
    adopt(search, solution);
    incumbent->count++;
    search->setup.found(search->setup.context, solution);
    return true;
}

void incumbent_apply_cutoff(Search *search) {
    Incumbent *incumbent = search->incumbent;
    if (!incumbent->fresh)
        return;
    incumbent->fresh = false;
    Num limit = {0};
    if (search->model->exact)
        num_subtract(&limit, &incumbent->best->exact_objective,
                     NUM((int64_t)incumbent->granularity));
    engine_cut_off(search->engine, incumbent->threshold, &limit);
    num_free(&limit);
}
