#include "search/conflicts/conflicts.h"

#include "core/analyze.h"
#include "core/candidate.h"
#include "core/clauses.h"
#include "core/definitions.h"
#include "core/order.h"
#include "core/rows.h"
#include "core/theory.h"
#include "search/conflicts/restarts.h"
#include "search/heuristics/clausal/turns.h"
#include "search/incumbent/incumbent.h"
#include "search/polling.h"
#include "search/root/root.h"
#include "search/state.h"
#include "search/tree/bounding.h"
#include "search/tree/tree.h"

#include <limits.h>

enum { REDUCTION_STEP = 600 };
// Conflicts that a node gets before it is split for starving workers.
enum { CONFLICTS_BEFORE_SPLIT = 100 };
// Clauses travel between leases, so a racer whose conflicts are dear ends one after this much.
enum { RACE_WORK = 500000 };

typedef enum { RUNNING, CLOSED, RESTARTED, GAVE_UP } State;

struct Conflicts {
    int64_t count;
    Restarts restarts;
    int64_t reductions, next_reduction;
    int64_t burst_work;
    bool paused; // within a node, which has been counted
    ClausalTurns clausal;
    Tally *tally;
};

Conflicts *conflicts_create(void) {
    return NEW(Conflicts);
}

void conflicts_destroy(Conflicts *conflicts) {
    if (conflicts)
        clausal_turns_free(&conflicts->clausal);
    free(conflicts);
}

int64_t conflicts_burst_work(const Search *search) {
    return search->conflicts->burst_work;
}

static Tally *tally_of(Search *search) {
    if (!search->conflicts->tally)
        search->conflicts->tally = stats_tally(&search->stats, "decisions, conflicts");
    return search->conflicts->tally;
}

void conflicts_learn(Search *search) {
    Engine *engine = search->engine;
    Conflicts *state = search->conflicts;
    Lesson lesson = engine_analyze(engine, INT_MAX);
    restarts_note_conflict(&state->restarts, ++state->count, lesson.glue);
    tally_of(search)->successes++;
    if (state->count < state->next_reduction || engine->in_conflict)
        return;
    if (state->reductions++ > 0) {
        clauses_reduce(engine);
        rows_reduce(engine);
    }
    state->next_reduction =
        state->count + (int64_t)(REDUCTION_STEP * sqrt((double)state->reductions + 4));
}

static void accept_exact_candidate(Search *search) {
    Engine *engine = search->engine;
    bool unbounded = search->has_objective && arithmetic_unbounded(search->arithmetic);
    search->report->unbounded = unbounded;
    if (!incumbent_submit(search, candidate_solution(engine)) && !incumbent_is_fresh(search))
        error_set(&engine->error, ERROR_INTERNAL, "an exact candidate failed: %s",
                  incumbent_complaint(search));
}

// Every 0-1 variable has a value; the rest is for the exact arithmetic, or for the LP.
static State complete(Search *search) {
    Engine *engine = search->engine;
    engine->wish = NO_LIT;
    if (!engine->exact) {
        tree_renew_patience(search);
        Step step = bounding_step(search, false);
        engine->wish = step.lit;
        return step.kind == STEP_DOUBT ? GAVE_UP : RUNNING;
    }
    ArithmeticVerdict verdict = arithmetic_complete(search->arithmetic);
    if (verdict == ARITHMETIC_CANDIDATE && theories_judge(engine))
        accept_exact_candidate(search);
    return verdict == ARITHMETIC_UNKNOWN ? GAVE_UP : RUNNING;
}

static Lit next_decision(Search *search) {
    Engine *engine = search->engine;
    Lit lit = engine->wish;
    engine->wish = NO_LIT;
    if (lit != NO_LIT && !engine->truth[lit])
        return lit;
    lit = order_next(engine);
    return lit != NO_LIT && search->arithmetic ? arithmetic_phase(search->arithmetic, lit) : lit;
}

bool conflicts_decide(Search *search) {
    Lit lit = next_decision(search);
    if (lit == NO_LIT)
        return false;
    tally_of(search)->calls++;
    engine_decide(search->engine, lit);
    return true;
}

bool conflicts_restart_is_due(Search *search) {
    return restarts_due(&search->conflicts->restarts, search->conflicts->count);
}

// `floor` is the number of levels that belong to the current node.
static State step(Search *search, int floor) {
    Engine *engine = search->engine;
    clausal_take_turn(search, &search->conflicts->clausal);
    incumbent_apply_cutoff(search);
    if (!engine_propagate(engine)) {
        conflicts_learn(search);
        return engine->refuted ? CLOSED : RUNNING;
    }
    if (engine_level(engine) < floor)
        return tree_reach(search) ? RUNNING : CLOSED;
    if (conflicts_restart_is_due(search)) {
        engine_backtrack(engine, floor);
        search_catch_up(search);
        return RESTARTED;
    }
    if (conflicts_decide(search))
        return RUNNING;
    const char *outer = incumbent_credit(search, "conflict search");
    State state = complete(search);
    incumbent_credit(search, outer);
    return state;
}

void conflicts_burst(Search *search, int64_t work) {
    Engine *engine = search->engine;
    double start = clock_seconds();
    int64_t first = engine->work;
    if (search->arithmetic)
        arithmetic_wake(search->arithmetic, !search->has_objective);
    State state = RUNNING;
    while (state != CLOSED && state != GAVE_UP && engine->work < first + work &&
           search_poll(search) && !search_holds_up_others(search))
        state = step(search, 0);
    engine_backtrack(engine, 0);
    if (search->arithmetic)
        arithmetic_wake(search->arithmetic, false);
    tree_note_cause(search, false);
    search->conflicts->burst_work += engine->work - first;
    tally_of(search)->seconds += clock_seconds() - start;
}

// Splits the node on the most active literal that other workers can read.
static bool split(Search *search) {
    Engine *engine = search->engine;
    int depth = tree_current(search)->path.size;
    engine_backtrack(engine, depth);
    if (!engine_propagate(engine) || engine_level(engine) < depth)
        return false;
    Lit best = NO_LIT;
    Difference meaning;
    for (Var var = 0; var < engine->var_count; var++)
        if (engine->vars[var].boolean && !engine_is_fixed(engine, var) &&
            (best == NO_LIT ||
             order_activity(engine, var) > order_activity(engine, lit_var(best))) &&
            engine_name_lit(engine, lit_of(var, true), &meaning))
            best = lit_of(var, false);
    engine->work += engine->var_count;
    return best != NO_LIT && tree_branch(search, step_branch(best));
}

// At a restart: whether to go back to the tree. `yield` is set if the lease should end as well.
static bool should_leave(Search *search, int64_t conflicts, int64_t work, bool *yield) {
    if (root_reopen_for_lp(search))
        return true;
    if (search->directive == HAND_OVER && conflicts >= CONFLICTS_BEFORE_SPLIT && split(search))
        return true;
    bool exchanges = search->setup.sharing && search->duty.role == ROLE_RACE && work > RACE_WORK;
    *yield = search->directive == WRAP_UP && (conflicts >= CONFLICTS_BEFORE_SPLIT || exchanges);
    return *yield;
}

bool conflicts_solve_node(Search *search, int64_t pause) {
    const Current *current = tree_current(search);
    double start = clock_seconds();
    int64_t first = search->conflicts->count, began = search->engine->work;
    if (search->arithmetic)
        arithmetic_wake(search->arithmetic, true);
    search->nodes += !search->conflicts->paused;
    search->conflicts->paused = false;
    search_catch_up(search);
    State state = RUNNING;
    bool yield = false;
    while (state == RUNNING && search_poll(search)) {
        state = step(search, current->path.size);
        if (state != RESTARTED || should_leave(search, search->conflicts->count - first,
                                               search->engine->work - began, &yield))
            continue;
        search->conflicts->paused = search->engine->work >= pause && search->directive == GO_ON;
        state = search->conflicts->paused ? RESTARTED : RUNNING;
    }
    engine_backtrack(search->engine, MAX(current->path.size - 1, 0));
    if (state == GAVE_UP)
        tree_abandon(search, "the arithmetic could not decide a subproblem");
    if (search->arithmetic)
        arithmetic_wake(search->arithmetic, !search->lp_leads);
    tally_of(search)->seconds += clock_seconds() - start;
    return !yield;
}
