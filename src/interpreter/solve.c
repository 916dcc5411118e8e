#include "interpreter/solve.h"

// About what it takes to simplify, flatten and presolve one node.
enum { WORK_PER_NODE = 50 };

static SolveHooks hooks_for_solve(const Script *script) {
    SolveHooks hooks = script->setup->hooks ? *script->setup->hooks : (SolveHooks){0};
    hooks.start = hooks.known = NULL;
    hooks.incumbent = NULL;
    return hooks;
}

Finding finding_unknown(const char *reason) {
    Finding finding = {.status = STATUS_UNKNOWN, .bound = -INFINITY};
    snprintf(finding.reason, sizeof finding.reason, "%.255s", reason);
    return finding;
}

static void add_to_result(Script *script, Outcome *outcome, bool reported, double scale) {
    Outcome *total = &script->result->outcome;
    total->nodes += outcome->nodes;
    total->work += outcome->work;
    total->open_nodes = outcome->open_nodes;
    total->workers = outcome->workers;
    total->earlier_seconds += outcome->earlier_seconds;
    stats_add(&total->stats, &outcome->stats);
    if (!reported)
        return;
    SWAP(total->ranks, outcome->ranks);
    SWAP(total->course, outcome->course);
    Num denominator = script_denominator(script);
    VEC_EACH (point, total->course) {
        point->bound /= scale * num_to_double(&denominator);
        point->objective /= scale * num_to_double(&denominator);
    }
    total->master_load = outcome->master_load;
    total->simulated = outcome->simulated;
}

// Sets `solution` if there is one. The model's objective is `scale` times the request's.
static Finding search(Script *script, const Request *request, const Model *model, double scale,
                      Solution **solution) {
    if (model->variables.size == 0) {
        *solution = solution_create(model);
        solution_evaluate(*solution, model);
        return (Finding){.status = STATUS_OPTIMAL, .bound = model->offset / scale};
    }
    const ScriptSetup *setup = script->setup;
    Options options = *setup->options;
    options.time_limit = MAX(0, request->deadline - clock_seconds());
    options.seed = script->settings.seed;
    SolveHooks hooks = hooks_for_solve(script);
    bool probe = request->work > 0;
    if (probe)
        options.work_limit = MIN(options.work_limit, work_in_seconds(request->work));
    if (probe && !script->counts_solves)
        options.checkpoint = options.resume = NULL;
    else
        hooks.ordinal = ++script->solves;
    Outcome *outcome = NEW(Outcome);
    Finding finding = finding_unknown("");
    if (solve_model(setup->cluster, model, &options, &hooks, outcome, script->failure)) {
        finding =
            finding_unknown(clock_seconds() >= request->deadline ? "timeout" : outcome->reason);
        finding.status = outcome->status;
        finding.bound = outcome->bound / scale;
        finding.work = outcome->work / MAX(outcome->workers, 1);
        SWAP(*solution, outcome->solution);
        add_to_result(script, outcome, request->reported, scale);
    }
    outcome_free(outcome);
    free(outcome);
    return finding;
}

typedef struct {
    Num top, bottom;
} Value;

static Value objective_of(const Solution *solution, const Num *scale) {
    Value value = {0};
    num_set(&value.top, &solution->exact_objective);
    num_multiply(&value.bottom, ratio_denominator(&solution->denominator), scale);
    return value;
}

// Gives the finding the solution's objective, and returns that of the point itself. They differ if
// the solution has a limit.
static Value take_objective(Finding *finding, Solution *solution, const Model *model,
                            const Num *scale) {
    Value best = objective_of(solution, scale);
    ratio_reduce(&best.top, &best.bottom);
    finding->value = best.top;
    finding->scale = best.bottom;
    finding->approached = solution->limit;
    if (finding->approached) {
        solution_drop_limit(solution);
        solution_evaluate(solution, model);
    }
    return objective_of(solution, scale);
}

// Whether the facts hold, and the objective has the value that the search saw.
static bool satisfies(Script *script, const Request *request, Interpretation *model,
                      const Value *seen) {
    Evaluator evaluator = evaluator_begin(model, &script->parser.exprs, &script->parser.signature);
    bool satisfied = true;
    VEC_EACH (fact, *request->facts)
        satisfied &= evaluate(&evaluator, *fact).small != 0;
    Value value = {0};
    evaluate_ratio(&evaluator, request->objective, &value.top, &value.bottom);
    satisfied &= ratio_compare(&value.top, &value.bottom, &seen->top, &seen->bottom) == 0;
    num_free(&value.top);
    num_free(&value.bottom);
    evaluator_free(&evaluator);
    return satisfied;
}

static void take_solution(Script *script, const Request *request, const Problem *problem,
                          Flat *flat, Solution *solution, const Num *scale, Finding *finding) {
    double start = clock_seconds();
    Error why = {0};
    Value seen = take_objective(finding, solution, &flat->model, scale);
    finding->model =
        interpret(&script->parser.exprs, &script->parser.signature, problem, flat, solution, &why);
    if (finding->model && !satisfies(script, request, finding->model, &seen))
        error_set(&why, ERROR_INTERNAL, "internal error: the model does not fit the script");
    num_free(&seen.top);
    num_free(&seen.bottom);
    if (why.kind != ERROR_NONE) {
        finding_free(finding);
        *finding = finding_unknown(why.message);
    }
    tally_record(stats_tally(&script->result->outcome.stats, "evaluate model"), start,
                 why.kind == ERROR_NONE);
}

const char *script_stop_reason(const Script *script, double deadline) {
    const SolveHooks *hooks = script->setup->hooks;
    if (hooks && hooks->interrupted && hooks->interrupted(hooks->context))
        return "interrupted";
    return clock_seconds() >= deadline ? "timeout" : NULL;
}

bool stopper_stops(void *context) {
    Stopper *stopper = context;
    stopper->reason = script_stop_reason(stopper->script, stopper->deadline);
    return stopper->reason;
}

// Returns why it was stopped, or NULL if `flat` is complete. Simplifying may make a fraction of the
// objective, whose denominator `scale` then borrows.
static const char *translate(Script *script, const Request *request, Problem *problem, Flat *flat,
                             Num *scale) {
    Exprs *exprs = &script->parser.exprs;
    const Options *options = script->setup->options;
    Stats *stats = &script->result->outcome.stats;
    Stopper stopper = {script, request->deadline, NULL};
    Watch reading = exprs->watch;
    exprs->watch = (Watch){.stop = stopper_stops, .context = &stopper};
    simplify(exprs, problem, options, stats);
    *scale = expr_value(exprs, expr_denominator(exprs, problem->objective));
    problem->objective = expr_numerator(exprs, problem->objective);
    if (!stopper.reason)
        *flat = flatten(exprs, &script->parser.signature, problem, options, stats);
    flat->model.maximize = request->maximize;
    exprs->watch = reading;
    return stopper.reason;
}

static Finding solve_once(Script *script, const Request *request) {
    Exprs *exprs = &script->parser.exprs;
    int nodes = exprs->nodes.size;
    Problem problem = {.objective = request->objective};
    VEC_APPEND(problem.facts, request->facts->at, request->facts->size);
    Flat flat = {0};
    Num scale = {0};
    const char *stopped = translate(script, request, &problem, &flat, &scale);

    Solution *solution = NULL;
    Finding finding = {.status = STATUS_INFEASIBLE, .bound = INFINITY};
    if (stopped)
        finding = finding_unknown(stopped);
    else if (!flat.infeasible)
        finding = search(script, request, &flat.model, num_to_double(&scale), &solution);
    if (solution)
        take_solution(script, request, &problem, &flat, solution, &scale, &finding);
    finding.work += (int64_t)WORK_PER_NODE * exprs->nodes.size;
    flat_free(&flat);
    problem_clear(&problem);
    exprs_truncate(exprs, nodes);
    return finding;
}

Finding script_solve(Script *script, const Request *request) {
    const char *stopped = script_stop_reason(script, request->deadline);
    return stopped ? finding_unknown(stopped) : solve_once(script, request);
}

void finding_free(Finding *finding) {
    interpretation_free(finding->model);
    finding->model = NULL;
    num_free(&finding->value);
    num_free(&finding->scale);
}

bool finding_is_proved(const Finding *finding) {
    return finding->model &&
           (finding->status == STATUS_OPTIMAL || finding->status == STATUS_UNBOUNDED);
}
