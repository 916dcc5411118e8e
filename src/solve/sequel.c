#include "solve/sequel.h"

#include "master/lessons.h"
#include "model/check.h"
#include "search/root/lead.h"
#include "search/session/allowance.h"
#include "search/session/session.h"

struct Sequel {
    int64_t alterations;
    // Of the last solve.
    int rows;
    int64_t entries;
    double tolerances[5];
    Status status;
    Lessons lessons;
    Solution *solution; // the last that any solve found, or NULL
    Session *session;   // or NULL
    bool unheard;       // the session did not find that solution, and is yet to hear of it
    Allowance allowance;
    Stats stats; // the session's, since the last solve
};

typedef struct {
    const Model *model;
    const Options *options;
    const SolveHooks *hooks;
    double start;
} Turn;

void sequel_destroy(Sequel *sequel) {
    if (!sequel)
        return;
    session_destroy(sequel->session);
    solution_free(sequel->solution);
    VEC_FREE(sequel->lessons.pseudocosts);
    free(sequel);
}

static void forget_proofs(Sequel *sequel) {
    sequel->status = STATUS_UNKNOWN;
    sequel->lessons.bound = -INFINITY;
    VEC_CLEAR(sequel->lessons.pseudocosts);
    session_destroy(sequel->session);
    sequel->session = NULL;
}

Sequel *sequel_renew(Sequel *sequel, int64_t alterations) {
    bool altered = !sequel || sequel->alterations != alterations;
    sequel = sequel ? sequel : NEW(Sequel);
    if (altered) {
        forget_proofs(sequel);
        sequel->entries = -1;
    }
    sequel->alterations = alterations;
    return sequel;
}

// Only its own theory can judge a foreign atom, and these options ask for a whole solve.
static bool suits(const Turn *turn) {
    VEC_EACH (symbol, turn->model->symbols)
        if (symbol->kind == SYMBOL_FOREIGN)
            return false;
    const Options *options = turn->options;
    return options->incremental && !options->checkpoint && !options->resume && !options->trace &&
           !turn->hooks->known && turn->hooks->theory_count == 0;
}

// Returns whether they are what they were.
static bool note_tolerances(Sequel *sequel, const Turn *turn) {
    const Options *options = turn->options;
    const double now[] = {options->feasibility_tolerance, options->integrality_tolerance,
                          options->gap, options->absolute_gap, turn->model->exact};
    bool same = true;
    for (int i = 0; i < COUNT_OF(now); i++) {
        same &= sequel->tolerances[i] == now[i];
        sequel->tolerances[i] = now[i];
    }
    return same;
}

// Forgets what does not hold for the model as it is now.
static void follow(Sequel *sequel, const Turn *turn) {
    const Model *model = turn->model;
    // Whoever solves the very same model again wants to see it solved.
    bool same = entries_of(model) == sequel->entries && model->rows.size == sequel->rows;
    if (same || (sequel->solution && (sequel->solution->exact != NULL) != model->exact)) {
        solution_free(sequel->solution);
        sequel->solution = NULL;
    }
    if (!note_tolerances(sequel, turn) || same)
        forget_proofs(sequel);
    sequel->rows = model->rows.size;
    sequel->entries = entries_of(model);
}

// The last solution, with each new variable as near to 0 as it can be; or NULL if that is none.
static Solution *carry_solution(const Sequel *sequel, const Turn *turn) {
    const Solution *old = sequel->solution;
    if (!old)
        return NULL;
    Solution *solution = solution_create(turn->model);
    for (Var var = 0; var < solution->size; var++) {
        const Variable *variable = &turn->model->variables.at[var];
        double value = fmin(fmax(0, variable->lower), variable->upper);
        if (var < old->size)
            solution_copy_value(solution, var, old, var);
        else if (model_is_real(turn->model, var))
            solution_set_ratio(solution, turn->model, var, NUM((int64_t)value), NUM(1));
        else
            solution_set(solution, var, value);
    }
    solution_evaluate(solution, turn->model);
    solution_set_source(solution, "last solve");
    if (check_solution_within(turn->model, solution, turn->options, &(Error){0}))
        return solution;
    solution_free(solution);
    return NULL;
}

static bool can_have_session(const Turn *turn) {
    const Model *model = turn->model;
    VEC_EACH (variable, model->variables)
        if (variable->semi)
            return false;
    return model->exact && model->sos.size == 0 && turn->options->lead != LEAD_LP &&
           !model_has_objective(model);
}

static bool must_stop(void *context) {
    const Turn *turn = context;
    return clock_seconds() - turn->start >= turn->options->time_limit ||
           (turn->hooks->interrupted && turn->hooks->interrupted(turn->hooks->context));
}

static Status ask_session(Sequel *sequel, Turn *turn, Outcome *outcome) {
    sequel->unheard |= !sequel->session;
    if (!sequel->session)
        sequel->session = session_create(turn->model, turn->options, &sequel->stats);
    Session *session = sequel->session;
    for (Var var = 0; sequel->unheard && var < sequel->solution->size; var++)
        session_suggest(session, var, &sequel->solution->exact[var],
                        solution_divisor(sequel->solution, turn->model, var));
    sequel->unheard = false;
    int64_t before = session_work(session);
    int64_t work = allowance_work(&sequel->allowance, turn->options, session_size(session));
    SessionVerdict verdict = session_ask(session, &(Question){NULL, 0, work, must_stop, turn});
    allowance_notice(&sequel->allowance, verdict != SESSION_UNDECIDED);
    outcome->work = session_work(session) - before;
    outcome->stats = sequel->stats;
    for (int i = 0; i < sequel->stats.count; i++) {
        Tally *tally = &sequel->stats.tallies[i];
        tally->calls = tally->successes = 0;
        tally->seconds = 0;
    }
    if (verdict != SESSION_SOLVED)
        return verdict == SESSION_REFUTED ? STATUS_INFEASIBLE : STATUS_UNKNOWN;
    Solution *solution = session_solution(session);
    solution_evaluate(solution, turn->model);
    solution_set_source(solution, "conflict search");
    if (check_solution(turn->model, solution, &(Error){0}))
        SWAP(solution, outcome->solution);
    solution_free(solution);
    return outcome->solution ? STATUS_OPTIMAL : STATUS_UNKNOWN;
}

// Settles the outcome, if what is known is enough. It may take over `carried`.
static bool recall(Sequel *sequel, Turn *turn, Solution **carried, Outcome *outcome) {
    if (sequel->status == STATUS_INFEASIBLE) {
        outcome->status = STATUS_INFEASIBLE;
    } else if (*carried && sequel->status == STATUS_OPTIMAL) {
        outcome->status = STATUS_OPTIMAL;
        outcome->bound = sequel->lessons.bound;
        SWAP(*carried, outcome->solution);
    } else if (sequel->solution && !*carried && !turn->hooks->start && can_have_session(turn) &&
               !must_stop(turn)) {
        outcome->status = ask_session(sequel, turn, outcome);
        outcome->bound = turn->model->offset;
    }
    if (outcome->status == STATUS_INFEASIBLE)
        outcome->bound = INFINITY;
    if (outcome->solution && turn->hooks->incumbent)
        turn->hooks->incumbent(turn->hooks->context, outcome->solution);
    return outcome->status != STATUS_UNKNOWN;
}

static bool solve_afresh(Sequel *sequel, Cluster *cluster, const Turn *turn,
                         const Solution *carried, Outcome *outcome, Error *error) {
    SolveHooks hooks = *turn->hooks;
    hooks.lessons = &sequel->lessons;
    if (carried && solution_improves(carried, hooks.start))
        hooks.start = carried;
    Options options = *turn->options;
    options.time_limit = fmax(0, options.time_limit - (clock_seconds() - turn->start));
    int64_t spent = outcome->work;
    if (!solve_model(cluster, turn->model, &options, &hooks, outcome, error))
        return false;
    sequel->allowance.fresh_work = outcome->work / MAX(outcome->workers, 1);
    sequel->unheard |= outcome->solution != NULL;
    outcome->work += spent;
    if (outcome->status == STATUS_UNKNOWN || outcome->status == STATUS_FEASIBLE)
        outcome->bound = fmin(fmax(outcome->bound, sequel->lessons.bound),
                              outcome->solution ? outcome->solution->objective : INFINITY);
    return true;
}

static void remember(Sequel *sequel, const Outcome *outcome) {
    sequel->status = outcome->status;
    sequel->lessons.bound = outcome->bound;
    if (!outcome->solution)
        return;
    solution_free(sequel->solution);
    sequel->solution = solution_copy(outcome->solution);
}

bool sequel_solve(Cluster *cluster, const Model *model, const Options *options,
                  const SolveHooks *hooks, Outcome *outcome, Error *error) {
    Sequel *sequel = hooks->sequel;
    Turn turn = {model, options, hooks, clock_seconds()};
    if (!sequel || !suits(&turn))
        return solve_model(cluster, model, options, hooks, outcome, error);
    follow(sequel, &turn);
    *outcome = (Outcome){0};
    Solution *carried = carry_solution(sequel, &turn);
    bool solved = recall(sequel, &turn, &carried, outcome);
    if (solved) {
        outcome->workers = 1;
        outcome->seconds = clock_seconds() - turn.start;
    } else {
        solved = solve_afresh(sequel, cluster, &turn, carried, outcome, error);
    }
    solution_free(carried);
    remember(sequel, solved ? outcome : &(Outcome){.bound = -INFINITY});
    return solved;
}
