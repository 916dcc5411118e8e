// The attempts that make up a solve. One is the rule. A small model with awkward numbers is first
// tried in exact arithmetic, and an attempt that ends in doubt is followed by a more careful one.
#include "solve/solve.h"

#include "lp/exact/program.h"
#include "model/magnitudes.h"
#include "solve/attempt.h"
#include "solve/cluster_state.h"
#include "solve/on_grid.h"
#include "solve/restated.h"

#include <stdio.h>

// The models that are tried exactly first, and those for which that is the last resort.
enum { SMALL_VARIABLES = 100, SMALL_ENTRIES = 2000, LAST_RESORT_ENTRIES = 100000 };
enum { COMPLETION_WORK = 20000000 };

static const double trial_seconds = 0.5; // of counted work
// Doubles are not trusted with numbers that span this much, or are this small.
static const double awkward_span = 1e6, awkward_size = 1e-3;
static const double warned_span = 1e3; // times the inverse of the tolerance

typedef struct {
    Attempt attempt;
    SolveHooks brief_hooks; // for all but the attempt that shows the model's sizes
    Outcome *outcome;       // of the attempts so far
    int attempts;
    Error *error;
} Solve;

static bool is_settled(const Outcome *outcome) {
    return outcome->status != STATUS_UNKNOWN && outcome->status != STATUS_FEASIBLE;
}

// Whether it ran to its end, and could not decide.
static bool is_in_doubt(const Outcome *outcome) {
    return !is_settled(outcome) && outcome->open_nodes == 0;
}

static void add_effort(Outcome *outcome, const Outcome *earlier) {
    outcome->nodes += earlier->nodes;
    outcome->work += earlier->work;
    stats_add(&outcome->stats, &earlier->stats);
}

// Goes on from the outcome so far, within what is left of the limits.
static bool follow(Solve *solve, Options options, const SolveHooks *hooks, Outcome *next) {
    const Outcome *earlier = solve->outcome;
    Attempt attempt = solve->attempt;
    options.node_limit = MAX(options.node_limit - earlier->nodes, 0);
    options.work_limit = MAX(options.work_limit - work_in_seconds(earlier->work), 0);
    attempt.options = &options;
    attempt.before = solve->attempts++ > 0 ? earlier : NULL;
    attempt.hooks = hooks;
    *next = (Outcome){0};
    return attempt_run_on_grid(&attempt, next, solve->error);
}

static void adopt(Solve *solve, Outcome *next) {
    add_effort(next, solve->outcome);
    outcome_free(solve->outcome);
    *solve->outcome = *next;
}

static void discard(Solve *solve, Outcome *next) {
    add_effort(solve->outcome, next);
    outcome_free(next);
}

static bool try_next(Solve *solve, Options options, const SolveHooks *hooks) {
    Outcome next;
    bool bounded = solve->attempts > 0 && !is_settled(solve->outcome);
    bool ran = follow(solve, options, hooks, &next);
    if (bounded && !is_settled(&next))
        next.bound = fmin(fmax(next.bound, solve->outcome->bound),
                          next.solution ? next.solution->objective : INFINITY);
    adopt(solve, &next);
    return ran;
}

static Options exact_options(const Solve *solve) {
    Options options = *solve->attempt.options;
    options.exact_lps = EXACT_LPS_ALWAYS;
    options.checkpoint = options.resume = NULL;
    return options;
}

static Options as_trial(const Solve *solve, Options options) {
    options.work_limit =
        MIN(options.work_limit, work_in_seconds(solve->outcome->work) + trial_seconds);
    options.checkpoint = NULL;
    return options;
}

// The exact LP knows no theory, and a user who loosens the tolerance wants it to count.
static bool may_solve_exactly(const Solve *solve, int entries) {
    const Model *model = solve->attempt.model;
    const Options *options = solve->attempt.options;
    return !model->exact && options->exact_lps == EXACT_LPS_AUTO && !options->trace &&
           options->feasibility_tolerance <= FEASIBILITY_TOLERANCE &&
           model->terms.size <= entries &&
           model->atoms.size + model->equalities.size + solve->attempt.hooks->theory_count == 0;
}

// Whether exact arithmetic, too, can complete the solution's integers.
static bool completes_exactly(const Model *model, const Solution *solution) {
    int64_t work = 0;
    Program *program = program_create(model, (Effort){&work, COMPLETION_WORK, NULL, NULL});
    double *bounds = NEW_ARRAY(double, 2 * solution->size);
    for (Var var = 0; var < solution->size; var++) {
        bounds[2 * (size_t)var] = solution->values[var];
        bounds[2 * (size_t)var + 1] = -solution->values[var];
    }
    program_restrict(program, bounds);
    bool completes = program_solve(program) != SIMPLEX_INFEASIBLE;
    free(bounds);
    program_destroy(program);
    return completes;
}

static bool overturns(const Solve *solve, const Solution *found) {
    const Model *model = solve->attempt.model;
    return found && solution_improves(found, solve->outcome->solution) &&
           model_holds_but_for_rounding(model, found->values) && !completes_exactly(model, found);
}

// A row with a rounded number is meant to hold only nearly, so exact arithmetic may have missed
// solutions. Its answer stands unless a trial in doubles, which nobody hears of, finds one.
static bool ask_doubles(Solve *solve, bool *stands) {
    const SolveHooks *hooks = solve->attempt.hooks;
    SolveHooks silent = {.interrupted = hooks->interrupted, .context = hooks->context};
    Outcome next;
    bool ran = follow(solve, as_trial(solve, *solve->attempt.options), &silent, &next);
    *stands = !overturns(solve, next.solution);
    if (*stands) {
        discard(solve, &next);
        return ran;
    }
    if (hooks->incumbent)
        hooks->incumbent(hooks->context, next.solution);
    adopt(solve, &next);
    return ran;
}

static bool try_exactly(Solve *solve, bool *exact) {
    if (!try_next(solve, as_trial(solve, exact_options(solve)), &solve->brief_hooks))
        return false;
    *exact = is_settled(solve->outcome);
    return !*exact || solve->outcome->status == STATUS_UNBOUNDED ||
           !model_has_rounded_rows(solve->attempt.model) || ask_doubles(solve, exact);
}

static bool is_vast(const Solve *solve, Magnitudes magnitudes) {
    return magnitudes_span(magnitudes) * solve->attempt.options->feasibility_tolerance >=
           warned_span;
}

static void warn_of_span(const Solve *solve, Magnitudes magnitudes, bool exact) {
    const SolveHooks *hooks = solve->attempt.hooks;
    if (!hooks->warning || !is_vast(solve, magnitudes))
        return;
    char message[200];
    snprintf(message, sizeof message, "the model's numbers span %.3g to %.3g, so %s",
             magnitudes.least, magnitudes.most,
             exact ? "tolerances would decide its answer; it is solved in exact arithmetic"
                   : "the tolerances may decide its answer");
    hooks->warning(hooks->context, message);
}

static bool try_without_presolve(Solve *solve) {
    Options plain = *solve->attempt.options;
    plain.resume = NULL;
    plain.presolve = false;
    return try_next(solve, plain, &solve->brief_hooks);
}

// A solution can hold in the presolved model and miss the original's tolerance. The search has
// pruned with it by then, so only another search can settle the matter.
static bool resolve_doubt(Solve *solve) {
    const Options *options = solve->attempt.options;
    if (solve->outcome->checker_objected && options->presolve && !options->trace &&
        !try_without_presolve(solve))
        return false;
    return !is_in_doubt(solve->outcome) || !may_solve_exactly(solve, LAST_RESORT_ENTRIES) ||
           try_next(solve, exact_options(solve), &solve->brief_hooks);
}

// Presolve's sums can lose a narrow region among numbers that span so much.
static bool confirm_infeasible(Solve *solve) {
    if (solve->outcome->status != STATUS_INFEASIBLE || !solve->attempt.options->presolve ||
        !may_solve_exactly(solve, LAST_RESORT_ENTRIES))
        return true;
    Outcome next;
    bool ran = follow(solve, as_trial(solve, exact_options(solve)), &solve->brief_hooks, &next);
    if (!next.solution) {
        discard(solve, &next);
        return ran;
    }
    adopt(solve, &next);
    return ran && (is_settled(solve->outcome) || try_without_presolve(solve));
}

static bool run_attempts(Solve *solve) {
    const Model *model = solve->attempt.model;
    const Options *options = solve->attempt.options;
    Magnitudes magnitudes = model->exact ? (Magnitudes){1, 1} : model_magnitudes(model);
    bool exact = options->exact_lps == EXACT_LPS_ALWAYS;
    bool awkward = magnitudes_span(magnitudes) >= awkward_span || magnitudes.least < awkward_size;
    if (awkward && !options->resume && model->variables.size <= SMALL_VARIABLES &&
        may_solve_exactly(solve, SMALL_ENTRIES) && !try_exactly(solve, &exact))
        return false;
    warn_of_span(solve, magnitudes, exact);
    return is_settled(solve->outcome) ||
           (try_next(solve, *options, solve->attempt.hooks) &&
            (!is_vast(solve, magnitudes) || confirm_infeasible(solve)) && resolve_doubt(solve));
}

bool solve_model(Cluster *cluster, const Model *model, const Options *options,
                 const SolveHooks *hooks, Outcome *outcome, Error *error) {
    *outcome = (Outcome){0};
    if (!cluster_is_leader(cluster))
        return error_set(error, ERROR_USAGE, "only rank 0 can lead a solve");
    static const SolveHooks no_hooks;
    hooks = hooks ? hooks : &no_hooks;
    Restated restated;
    bool restates = restating_pays(model, options);
    if (restates) {
        restated_open(&restated, model, hooks);
        model = &restated.model;
        hooks = &restated.hooks;
    }
    Transport alone = transport_alone(), *transport = cluster ? cluster->transport : &alone;
    // A server's job has its cluster to itself, so its solves are numbered alike in every run.
    int ordinal =
        hooks->ordinal == 0 && cluster && cluster->loans ? ++cluster->solves : hooks->ordinal;
    Solve solve = {
        {cluster, transport, model, options, hooks, transport->now(transport), ordinal, NULL},
        *hooks,
        outcome,
        0,
        error};
    solve.brief_hooks.presolved = NULL;
    bool solved = run_attempts(&solve);
    solved &= !restates || restated_close(&restated, outcome, error);
    if (!solved)
        outcome_free(outcome);
    return solved;
}
