#include "search/incumbent/incumbent.h"

#include "model/check.h"
#include "search/incumbent/pruning.h"
#include "search/state.h"
#include "search/trace.h"

// The work after which a search makes use of the default gap.
enum { UNHURRIED_WORK = 2000000 };
enum { SLIGHT_GAIN = 10 }; // in tolerances

struct Incumbent {
    Solution *best;
    ObjectiveScale scale;
    Pruning pruning;
    bool hurried;
    bool fresh;
    int64_t count;
    Error complaint;
    const char *source; // of the solutions that are submitted now
};

Incumbent *incumbent_create(const Model *model) {
    Incumbent *incumbent = NEW(Incumbent);
    incumbent->source = "tree";
    incumbent->scale = objective_scale_of(model);
    incumbent->pruning = (Pruning){INFINITY, INFINITY};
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
    return search->incumbent->pruning.threshold;
}

double incumbent_pruned_bound(const Search *search) {
    return search->incumbent->pruning.bound;
}

bool incumbent_is_near(const Search *search, double bound) {
    const Incumbent *incumbent = search->incumbent;
    return incumbent->best &&
           bound >= incumbent->pruning.bound - 2 * objective_resolution(&search->options,
                                                                        incumbent->scale,
                                                                        incumbent->best->objective);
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

static void renew_pruning(Search *search) {
    Incumbent *incumbent = search->incumbent;
    Pruning pruning = pruning_of(search->model, &search->options, incumbent->scale,
                                 incumbent->best->objective, incumbent->hurried);
    incumbent->fresh |= pruning.threshold < incumbent->pruning.threshold;
    incumbent->pruning.threshold = MIN(incumbent->pruning.threshold, pruning.threshold);
    incumbent->pruning.bound = MIN(incumbent->pruning.bound, pruning.bound);
}

static void adopt(Search *search, Solution *solution) {
    Incumbent *incumbent = search->incumbent;
    solution_free(incumbent->best);
    incumbent->best = solution;
    incumbent->fresh = true;
    renew_pruning(search);
}

bool incumbent_hurry(Search *search) {
    Incumbent *incumbent = search->incumbent;
    double threshold = incumbent->pruning.threshold;
    incumbent->hurried = true;
    if (incumbent->best)
        renew_pruning(search);
    return incumbent->pruning.threshold < threshold;
}

void incumbent_offer(Search *search, const Solution *solution) {
    if (!solution_improves(solution, search->incumbent->best))
        return;
    trace_incumbent(search->trace, solution, "Start");
    adopt(search, solution_copy(solution));
}

void incumbent_inherit_threshold(Search *child, const Search *parent) {
    child->incumbent->pruning = parent->incumbent->pruning;
    child->incumbent->hurried = parent->incumbent->hurried;
}

// Under the cutoff, propagation offers the incumbent again with its rows bent by the tolerance. So
// a solution that gains little must hold much more tightly.
static bool passes_checker(Search *search, const Solution *solution) {
    const Solution *best = search->incumbent->best;
    Options options = search->options;
    double slight = SLIGHT_GAIN * options.feasibility_tolerance * MAX(1, fabs(solution->objective));
    if (best && best->objective - solution->objective < slight)
        options.feasibility_tolerance /= 1000;
    return check_solution_within(search->model, solution, &options, &search->incumbent->complaint);
}

bool incumbent_submit(Search *search, Solution *solution) {
    Incumbent *incumbent = search->incumbent;
    incumbent->complaint.kind = ERROR_NONE;
    search->engine->work += search->model->terms.size / 2 + solution->size;
    bool wanted = solution_improves(solution, incumbent->best) ||
                  error_set(&incumbent->complaint, ERROR_INTERNAL, "it is no better than the last");
    if (!wanted || !passes_checker(search, solution)) {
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
    if (!incumbent->hurried && search->engine->work > UNHURRIED_WORK)
        incumbent_hurry(search);
    if (!incumbent->fresh)
        return;
    incumbent->fresh = false;
    const Solution *best = incumbent->best;
    if (search->engine->real_cost) {
        engine_cut_off_ratio(search->engine, &best->exact_objective, &best->denominator,
                             !best->limit);
        return;
    }
    Num limit = {0};
    if (search->model->exact) {
        // The greatest value below the incumbent's that the objective can take.
        Num rest = {0};
        num_subtract(&limit, &best->exact_objective, NUM(!best->limit));
        num_floor_divide(&limit, &limit, ratio_denominator(&best->denominator));
        num_subtract(&rest, &limit, NUM((int64_t)search->model->offset));
        num_modulo(&rest, &rest, NUM(MAX((int64_t)incumbent->scale.granularity, 1)));
        num_subtract(&limit, &limit, &rest);
        num_free(&rest);
    }
    engine_cut_off(search->engine, incumbent->pruning.threshold, &limit);
    num_free(&limit);
}
