#include "solve/on_grid.h"

#include "master/checkpoint.h"
#include "model/check.h"
#include "presolve/grid/grid.h"
#include "wire/encoding.h"

// Between the search on the grid and the caller's hooks.
typedef struct {
    const Attempt *attempt;
    const Grid *grid;
    const Solution *announced; // by an earlier attempt, or NULL
    Solution *best;            // of the original
    Error complaint;           // of the checker
} Relay;

static void relay_presolved(void *context, const Model *before, const Model *after) {
    const Attempt *attempt = ((const Relay *)context)->attempt;
    (void)before;
    attempt->hooks->presolved(attempt->hooks->context, attempt->model, after);
}

static void relay_progress(void *context, const Progress *progress) {
    const Relay *relay = context;
    const SolveHooks *hooks = relay->attempt->hooks;
    Progress shown = *progress;
    shown.objective = relay->best ? relay->best->objective : INFINITY;
    shown.bound = fmin(grid_objective(relay->grid, progress->bound), shown.objective);
    hooks->progress(hooks->context, &shown);
}

// Takes the solution over.
static void consider(Relay *relay, Solution *solution) {
    const Attempt *attempt = relay->attempt;
    if (!solution_improves(solution, relay->best) ||
        !check_solution(attempt->model, solution, &relay->complaint)) {
        solution_free(solution);
        return;
    }
    solution_free(relay->best);
    relay->best = solution;
    if (attempt->hooks->incumbent && solution_improves(solution, relay->announced))
        attempt->hooks->incumbent(attempt->hooks->context, solution);
}

static void relay_incumbent(void *context, const Solution *solution) {
    Relay *relay = context;
    consider(relay, grid_leave(relay->grid, solution));
}

static bool relay_interrupted(void *context) {
    const SolveHooks *hooks = ((const Relay *)context)->attempt->hooks;
    return hooks->interrupted(hooks->context);
}

static bool relay_checkpoint_requested(void *context) {
    const SolveHooks *hooks = ((const Relay *)context)->attempt->hooks;
    return hooks->checkpoint_requested(hooks->context);
}

static void relay_warning(void *context, const char *message) {
    const SolveHooks *hooks = ((const Relay *)context)->attempt->hooks;
    hooks->warning(hooks->context, message);
}

static SolveHooks relay_hooks(Relay *relay) {
    const SolveHooks *hooks = relay->attempt->hooks;
    return (SolveHooks){
        .ordinal = hooks->ordinal,
        .presolved = hooks->presolved ? relay_presolved : NULL,
        .progress = hooks->progress ? relay_progress : NULL,
        .incumbent = relay_incumbent,
        .interrupted = hooks->interrupted ? relay_interrupted : NULL,
        .checkpoint_requested = hooks->checkpoint_requested ? relay_checkpoint_requested : NULL,
        .warning = hooks->warning ? relay_warning : NULL,
        .context = relay,
    };
}

static void translate_outcome(Relay *relay, Outcome *outcome) {
    if (outcome->solution)
        relay_incumbent(relay, outcome->solution);
    SWAP(outcome->solution, relay->best);
    outcome->bound = grid_objective(relay->grid, outcome->bound);
    VEC_EACH (point, outcome->course) {
        point->bound = grid_objective(relay->grid, point->bound);
        point->objective = grid_objective(relay->grid, point->objective);
    }
    if (relay->complaint.kind != ERROR_NONE) {
        outcome->status = outcome->solution ? STATUS_FEASIBLE : STATUS_UNKNOWN;
        snprintf(outcome->reason, sizeof outcome->reason, "the checker rejected a solution: %.200s",
                 relay->complaint.message);
    }
    if (outcome->solution)
        outcome->bound = outcome->status == STATUS_OPTIMAL
                             ? outcome->solution->objective
                             : fmin(outcome->bound, outcome->solution->objective);
}

static const Solution *start_of(const Attempt *attempt) {
    return attempt->before && attempt->before->solution ? attempt->before->solution
                                                        : attempt->hooks->start;
}

static bool run(const Attempt *attempt, const Grid *grid, Outcome *outcome, Error *error) {
    Relay relay = {attempt, grid, attempt->before ? attempt->before->solution : NULL, NULL, {0}};
    SolveHooks hooks = relay_hooks(&relay);
    Solution *start = NULL;
    if (start_of(attempt)) {
        Solution *given = solution_copy(start_of(attempt));
        solution_evaluate(given, attempt->model);
        if (!given->source[0])
            solution_set_source(given, "start");
        hooks.start = start = grid_enter(grid, given);
        consider(&relay, given);
    }
    Attempt inner = *attempt;
    inner.model = grid_model(grid);
    inner.hooks = &hooks;
    inner.before = attempt->before ? &(const Outcome){0} : NULL;
    bool ran = attempt_run(&inner, outcome, error);
    if (ran)
        translate_outcome(&relay, outcome);
    solution_free(start);
    solution_free(relay.best);
    return ran;
}

// A trace and a known optimum speak of the reals themselves, and a bad start is refused in their
// terms.
static bool may_use_grid(const Attempt *attempt) {
    const Options *options = attempt->options;
    return (options->grid || options->resume) && !options->trace && !attempt->hooks->known &&
           attempt->hooks->theory_count == 0 && model_has_reals(attempt->model) &&
           (!start_of(attempt) || check_solution(attempt->model, start_of(attempt), &(Error){0}));
}

// A checkpoint is resumed as it was written, whatever the switch says now.
static bool is_wanted(const Attempt *attempt, const Grid *grid) {
    CheckpointHead head;
    if (!attempt->options->resume || !checkpoint_peek(attempt->options->resume, &head))
        return attempt->options->grid;
    free(head.switches);
    return head.fingerprint == model_fingerprint(grid_model(grid)) ||
           (attempt->options->grid && head.fingerprint != model_fingerprint(attempt->model));
}

bool attempt_run_on_grid(const Attempt *attempt, Outcome *outcome, Error *error) {
    double start = clock_seconds();
    Grid *grid = may_use_grid(attempt) ? grid_create(attempt->model) : NULL;
    bool wanted = grid && is_wanted(attempt, grid);
    double seconds = clock_seconds() - start;
    bool ran = wanted ? run(attempt, grid, outcome, error) : attempt_run(attempt, outcome, error);
    if (wanted)
        *stats_tally(&outcome->stats, "grid") =
            (Tally){"grid", 1, grid_count(grid), outcome->simulated ? 0 : seconds};
    grid_free(grid);
    return ran;
}
