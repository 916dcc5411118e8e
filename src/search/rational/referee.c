#include "search/rational/referee.h"

#include "core/candidate.h"
#include "search/incumbent/incumbent.h"
#include "search/polling.h"
#include "search/rational/plain.h"
#include "search/state.h"

enum { FIRST_ALLOWANCE = 200000 };

static const double wasted_share = 0.2;
// Relative. A point that gains less, or misses a row by more, is not worth a ruling.
static const double least_gain = 1e-9, greatest_miss = 1e-5;

struct Referee {
    Search *search;
    Options options;
    Engine *engine;
    Plain *plain;           // has the first word
    Arithmetic *arithmetic; // the last
    int64_t charged;        // the work that the search has been told of
    int64_t deadline;       // by the search's work
    int64_t wasted, dearest_waste;
    uint32_t last_point; // a hash of the integers of the last one
    Tally *completions, *refutations;
};

static void charge(Referee *referee) {
    referee->search->engine->work += referee->engine->work - referee->charged;
    referee->charged = referee->engine->work;
}

static bool is_interrupted(void *context) {
    Referee *referee = context;
    charge(referee);
    return !search_poll(referee->search) || referee->search->engine->work > referee->deadline;
}

static Referee *referee_of(Search *search) {
    if (search->referee)
        return search->referee;
    Referee *referee = search->referee = NEW(Referee);
    *referee = (Referee){.search = search,
                         .options = search->options,
                         .completions = stats_tally(&search->stats, "exact completions"),
                         .refutations = stats_tally(&search->stats, "exact refutations")};
    // It asks one question at a time, and only of the simplex.
    Options *options = &referee->options;
    options->spreading = options->congruences = options->difference_graph = false;
    options->bound_inference = false;
    Engine *engine = referee->engine = engine_create(search->model, options, &search->stats);
    engine->unordered = true;
    engine->interrupted = is_interrupted;
    engine->interrupt_context = referee;
    referee->arithmetic = arithmetic_attach(engine);
    referee->deadline = INT64_MAX;
    referee->plain = plain_create(engine);
    return referee;
}

void referee_destroy(Referee *referee) {
    if (!referee)
        return;
    plain_destroy(referee->plain);
    engine_destroy(referee->engine);
    free(referee);
}

// Opens a level with these bounds of the integers, by view. False if propagation refutes them.
static bool assume(Referee *referee, const double *lower, int64_t deadline) {
    Engine *engine = referee->engine;
    const Solution *best = incumbent_best(referee->search);
    referee->deadline = deadline;
    if (best)
        engine_cut_off_ratio(engine, &best->exact_objective, &best->denominator, !best->limit);
    if (engine->refuted || !engine_propagate(engine))
        return false;
    engine_open_level(engine);
    for (View view = 0; view < 2 * engine->model->variables.size; view++)
        if (engine_is_integer(engine, view_var(view)) && lower[view] > -INFINITY)
            engine_raise(engine, view, lower[view], (Reason){.kind = BY_DECISION});
    engine->work += engine->model->variables.size;
    return engine_propagate(engine);
}

// Returns whether the assumptions were refuted.
static bool conclude(Referee *referee) {
    Engine *engine = referee->engine;
    bool refuted = engine->in_conflict || engine->refuted;
    arithmetic_wake(referee->arithmetic, false);
    engine_backtrack(engine, 0);
    charge(referee);
    if (engine->error.kind)
        referee->search->engine->error = engine->error;
    return refuted;
}

static bool submit(Referee *referee) {
    Search *search = referee->search;
    search->report->unbounded = search->has_objective && arithmetic_unbounded(referee->arithmetic);
    return incumbent_submit(search, candidate_solution(referee->engine));
}

// NULL if one is too large to be a bound.
static double *bounds_at(const Engine *engine, const double *values) {
    int count = engine->model->variables.size;
    double *lower = NEW_ARRAY(double, 2 * count);
    for (Var var = 0; var < count; var++) {
        if (!engine_is_integer(engine, var))
            continue;
        if (!(fabs(values[var]) <= NARROW_MAX)) {
            free(lower);
            return NULL;
        }
        lower[view_of(var)] = nearbyint(values[var]) + 0.0;
        lower[view_of(var) + 1] = 0 - lower[view_of(var)];
    }
    return lower;
}

// Returns whether the plain LP has settled the matter. A `hopeful` caller needs no refutation.
static bool complete_plainly(Referee *referee, bool hopeful, bool *improved) {
    PlainGuess guess = plain_guess(referee->plain);
    if (guess == PLAIN_UNKNOWN || (hopeful && guess == PLAIN_ABOVE))
        return hopeful;
    Solution *optimum = NULL;
    VertexStatus status = plain_settle(referee->plain, &optimum);
    charge(referee);
    if (status == VERTEX_REFUTED)
        engine_fail(referee->engine);
    *improved = optimum && incumbent_submit(referee->search, optimum);
    return *improved || status == VERTEX_REFUTED;
}

static Ruling complete(Search *search, const double *values, bool hopeful) {
    double start = clock_seconds(), *lower = bounds_at(search->engine, values);
    if (!lower)
        return RULING_NONE;
    Referee *referee = referee_of(search);
    bool improved = false;
    if (assume(referee, lower, INT64_MAX) && !complete_plainly(referee, hopeful, &improved) &&
        !search_must_stop(search)) {
        arithmetic_start_from(referee->arithmetic, values);
        improved =
            arithmetic_complete(referee->arithmetic) == ARITHMETIC_CANDIDATE && submit(referee);
    }
    free(lower);
    bool refuted = conclude(referee);
    tally_record(referee->completions, start, improved);
    return improved ? RULING_IMPROVED : refuted ? RULING_REFUTED : RULING_NONE;
}

Ruling referee_complete(Search *search, const double *values) {
    return complete(search, values, false);
}

static bool seems_better(const Search *search, const double *values) {
    const Model *model = search->model;
    const Solution *best = incumbent_best(search);
    double objective = model->offset;
    for (Var var = 0; var < model->variables.size; var++)
        objective += model->variables.at[var].cost * values[var];
    return !best || objective < best->objective - least_gain * fabs(best->objective);
}

static bool seems_feasible(const Model *model, const double *values) {
    VEC_EACH (row, model->rows) {
        if (row->condition != NO_LIT)
            continue;
        const Term *terms = model_row_terms(model, row);
        double activity = 0, largest = 0;
        for (int k = 0; k < row->size; k++) {
            activity += terms[k].coef * values[terms[k].var];
            largest = MAX(largest, fabs(terms[k].coef) * MAX(1, fabs(values[terms[k].var])));
        }
        if (MAX(row->lower - activity, activity - row->upper) > greatest_miss * largest)
            return false;
    }
    return true;
}

static bool is_new(Referee *referee, const double *values) {
    uint32_t hash = 1;
    for (Var var = 0; var < referee->engine->model->variables.size; var++)
        if (engine_is_integer(referee->engine, var))
            hash = hash_double(hash, nearbyint(values[var]));
    SWAP(hash, referee->last_point);
    return hash != referee->last_point;
}

bool referee_try_point(Search *search, const double *values) {
    search->engine->work += search->model->variables.size + search->model->terms.size / 2;
    return seems_better(search, values) && seems_feasible(search->model, values) &&
           is_new(referee_of(search), values) && complete(search, values, true) == RULING_IMPROVED;
}

// Returns whether the plain LP has settled the matter, one way or the other.
static bool refute_plainly(Referee *referee, bool insist) {
    PlainGuess guess = plain_guess(referee->plain);
    if (guess == PLAIN_UNKNOWN || (guess == PLAIN_BELOW && !insist))
        return !insist;
    VertexStatus status = plain_settle(referee->plain, NULL);
    if (status == VERTEX_REFUTED)
        engine_fail(referee->engine);
    // Its optimum may be on a strict row, as it is wherever the incumbent is only approached.
    bool sure = status == VERTEX_REFUTED ||
                (status != VERTEX_UNKNOWN && !referee->search->relaxation.has_strict_rows);
    return sure || is_interrupted(referee);
}

// An attempt waits until it can have twice the work of the dearest one that was in vain.
bool referee_refutes_node(Search *search, bool insist) {
    Referee *referee = referee_of(search);
    const Relaxation *relaxation = &search->relaxation;
    int64_t first = search->engine->work;
    int64_t allowance = FIRST_ALLOWANCE + (int64_t)(wasted_share * (double)first) - referee->wasted;
    if (!insist && allowance <= 2 * referee->dearest_waste)
        return false;
    double start = clock_seconds();
    if (assume(referee, search->engine->lower, insist ? INT64_MAX : first + allowance) &&
        !refute_plainly(referee, insist)) {
        if (relaxation->x.size >= search->model->variables.size)
            arithmetic_start_from(referee->arithmetic, relaxation->x.at);
        arithmetic_wake(referee->arithmetic, true);
        engine_propagate(referee->engine);
    }
    bool refuted = conclude(referee);
    int64_t waste = refuted || insist ? 0 : search->engine->work - first;
    referee->wasted += waste;
    referee->dearest_waste = MAX(referee->dearest_waste, waste);
    tally_record(referee->refutations, start, refuted);
    return refuted;
}
