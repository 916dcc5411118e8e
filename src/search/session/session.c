#include "search/session/session.h"

#include "core/analyze.h"
#include "core/candidate.h"
#include "core/explain.h"
#include "core/order.h"
#include "core/rows.h"
#include "core/theory.h"
#include "search/conflicts/restarts.h"
#include "search/session/repair.h"
#include "theories/arithmetic/point.h"

#include <limits.h>

enum { POLL_WORK = 10000, REDUCTION_STEP = 600 };
// A repair may cost about as much as a search of the whole model that meets no conflict.
enum { REPAIR_WORK = 5000, REPAIR_WORK_PER_ENTRY = 8 };

typedef enum { RUNNING, SOLVED, REFUTED, GAVE_UP } State;

struct Session {
    Options options;
    Intake intake;
    Witness witness;
    Repair repair;
    Changes changes;
    VEC(Assignment) suggestions;
    bool in_step; // the witness was a solution, and the engine has not been led away from it

    // The present question. Its assumption i is the decision of level i + 1, or held before that.
    const Question *question;
    IntVec assumptions; // as the engine's literals
    int failed;         // the position of the one that is false
    int64_t work_limit, next_poll;
    bool stopped;
    bool repairing;
    int64_t repair_limit; // 0 until the assumptions are in place

    int64_t conflicts, reductions, next_reduction;
    Restarts restarts;
    Tally *fits, *repairs, *searches, *decisions;
};

static bool is_interrupted(void *context) {
    Session *session = context;
    int64_t work = session->intake.engine->work;
    if (!session->question)
        return false;
    if (work >= session->next_poll && !session->stopped) {
        session->next_poll = work + POLL_WORK;
        session->stopped = session->question->stop(session->question->context);
    }
    return session->stopped || work >= session->work_limit;
}

Session *session_create(const Model *model, const Options *options, Stats *stats) {
    Session *session = NEW(Session);
    session->options = *options;
    session->options.loose_integers = false; // a later row may hold any of them
    session->intake = (Intake){.source = model,
                               .options = &session->options,
                               .stats = stats,
                               .interrupted = is_interrupted,
                               .context = session};
    session->witness.model = model;
    session->repair = (Repair){.intake = &session->intake, .witness = &session->witness};
    session->fits = stats_tally(stats, "last solution");
    session->repairs = stats_tally(stats, "local repair");
    session->searches = stats_tally(stats, "incremental search");
    session->decisions = stats_tally(stats, "decisions, conflicts");
    return session;
}

static void drop_suggestions(Session *session) {
    while (session->suggestions.size > 0)
        fraction_free(&VEC_POP(session->suggestions).value);
}

void session_destroy(Session *session) {
    if (!session)
        return;
    drop_suggestions(session);
    VEC_FREE(session->suggestions);
    VEC_FREE(session->assumptions);
    changes_free(&session->changes);
    repair_free(&session->repair);
    witness_free(&session->witness);
    intake_free(&session->intake);
    free(session);
}

static void learn(Session *session) {
    Engine *engine = session->intake.engine;
    Lesson lesson = engine_analyze(engine, INT_MAX);
    restarts_note_conflict(&session->restarts, ++session->conflicts, lesson.glue);
    repair_notice_backtrack(&session->repair);
    session->decisions->successes++;
    if (session->conflicts < session->next_reduction || engine->in_conflict)
        return;
    if (session->reductions++ > 0) {
        clauses_reduce(engine);
        rows_reduce(engine);
    }
    session->next_reduction =
        session->conflicts + (int64_t)(REDUCTION_STEP * sqrt((double)session->reductions + 4));
}

static State assume(Session *session, int position) {
    Engine *engine = session->intake.engine;
    Lit lit = session->assumptions.at[position];
    session->failed = position;
    if (engine->truth[lit] < 0)
        return REFUTED;
    if (engine->truth[lit] > 0)
        engine_open_level(engine);
    else
        engine_decide(engine, lit);
    return RUNNING;
}

static Lit next_decision(Session *session) {
    Engine *engine = session->intake.engine;
    Lit lit = engine->wish;
    engine->wish = NO_LIT;
    if (lit != NO_LIT && !engine->truth[lit])
        return lit;
    lit = session->repairing ? repair_decision(&session->repair) : order_next(engine);
    return lit == NO_LIT ? lit : arithmetic_phase(session->intake.arithmetic, lit);
}

static State sweep(Session *session) {
    RepairStatus status = repair_sweep(&session->repair);
    session->repairing = status != REPAIR_FAILED;
    if (status != REPAIR_DONE)
        return RUNNING;
    witness_commit(&session->witness);
    return SOLVED;
}

static void copy_candidate(Session *session, Var var) {
    Engine *engine = session->intake.engine;
    Var own = intake_var(&session->intake, var);
    Fraction value = {.top = exact_copy(candidate_exact(engine, own))};
    if (engine_is_real(engine, own))
        exact_set(&value.bottom, &engine->candidate.scale);
    fraction_reduce(&value);
    witness_set(&session->witness, var, &value);
    fraction_free(&value);
}

// Every 0-1 variable has a value.
static State complete(Session *session) {
    Intake *intake = &session->intake;
    ArithmeticVerdict verdict = arithmetic_complete(intake->arithmetic);
    if (verdict != ARITHMETIC_CANDIDATE || !theories_judge(intake->engine))
        return verdict == ARITHMETIC_UNKNOWN ? GAVE_UP : RUNNING;
    for (Var var = 0; var < intake->variables.size; var++)
        copy_candidate(session, var);
    witness_accept(&session->witness);
    session->in_step = true;
    return SOLVED;
}

static void limit_repair(Session *session) {
    int64_t work = session->intake.engine->work;
    if (session->repair_limit == 0)
        session->repair_limit =
            work + REPAIR_WORK + REPAIR_WORK_PER_ENTRY * entries_of(session->intake.source);
    session->repairing &= work < session->repair_limit;
}

static State step(Session *session) {
    Engine *engine = session->intake.engine;
    engine->work++;
    // One check of the relaxation serves all the assumptions.
    arithmetic_wake(session->intake.arithmetic, engine_level(engine) >= session->assumptions.size);
    if (!engine_propagate(engine)) {
        learn(session);
        return engine->refuted ? REFUTED : RUNNING;
    }
    if (engine_level(engine) < session->assumptions.size)
        return assume(session, engine_level(engine));
    limit_repair(session);
    if (!session->repairing && restarts_due(&session->restarts, session->conflicts)) {
        engine_backtrack(engine, session->assumptions.size);
        return RUNNING;
    }
    Lit lit = next_decision(session);
    if (lit == NO_LIT)
        return session->repairing ? sweep(session) : complete(session);
    session->decisions->calls++;
    engine_decide(engine, lit);
    return RUNNING;
}

// Undoes the levels from the first assumption on that differs from the last question's.
static void retreat(Session *session, const Question *question) {
    const Intake *intake = &session->intake;
    int kept = 0;
    while (kept < MIN(question->count, session->assumptions.size) &&
           lit_var(question->assumptions[kept]) < intake->variables.size &&
           intake_lit(intake, question->assumptions[kept]) == session->assumptions.at[kept])
        kept++;
    if (intake->engine)
        engine_backtrack(intake->engine, session->suggestions.size > 0 ? 0 : kept);
}

static void follow_suggestions(Session *session) {
    Intake *intake = &session->intake;
    if (session->suggestions.size == 0)
        return;
    Target *targets = NEW_ARRAY(Target, intake->engine->var_count);
    VEC_EACH (suggestion, session->suggestions) {
        Var var = intake_var(intake, suggestion->var);
        const Fraction *value = &suggestion->value;
        targets[var] = (Target){&value->top, ratio_denominator(&value->bottom)};
        if (intake->engine->vars[var].boolean)
            order_prefer(intake->engine, lit_of(var, num_sign(&value->top) != 0));
    }
    arithmetic_approach(intake->arithmetic, targets);
    free(targets);
    drop_suggestions(session);
    session->in_step = false;
}

static Engine *prepare(Session *session, const Question *question) {
    Intake *intake = &session->intake;
    retreat(session, question);
    intake_catch_up(intake);
    follow_suggestions(session);
    VEC_RESIZE(session->assumptions, question->count);
    for (int i = 0; i < question->count; i++)
        session->assumptions.at[i] = intake_lit(intake, question->assumptions[i]);
    repair_begin(&session->repair);
    session->repairing =
        session->options.local_repair && session->in_step && !session->witness.incomplete;
    session->repair_limit = 0;
    session->question = question;
    session->stopped = false;
    session->next_poll = intake->engine->work + POLL_WORK;
    session->work_limit = intake->engine->work + MIN(question->work, INT64_MAX / 2);
    intake->engine->wish = NO_LIT;
    return intake->engine;
}

static State search(Session *session, const Question *question) {
    double start = clock_seconds();
    Engine *engine = prepare(session, question);
    bool repairs = session->repairing;
    State state = engine->refuted ? REFUTED : RUNNING;
    while (state == RUNNING && !engine->error.kind && !is_interrupted(session))
        state = step(session);
    session->question = NULL;
    state = engine->error.kind ? GAVE_UP : state;
    bool decided = state == SOLVED || state == REFUTED;
    session->repairs->calls += repairs && !session->repairing;
    tally_record(session->repairing ? session->repairs : session->searches, start, decided);
    return state;
}

// Whether the witness is a solution once the assumptions are made true in it.
static bool still_fits(Session *session, const Question *question) {
    Witness *witness = &session->witness;
    for (int i = 0; i < question->count; i++)
        if (!witness_holds(witness, question->assumptions[i]))
            witness_affirm(witness, question->assumptions[i]);
    bool fits = session->options.local_repair && !witness->incomplete &&
                witness_violated(witness) == NO_RULE;
    for (int i = 0; fits && i < question->count; i++)
        fits = witness_holds(witness, question->assumptions[i]);
    session->fits->calls++;
    session->fits->successes += fits;
    return fits;
}

SessionVerdict session_ask(Session *session, const Question *question) {
    witness_catch_up(&session->witness);
    State state = still_fits(session, question) ? SOLVED : search(session, question);
    if (state == SOLVED) {
        witness_commit(&session->witness);
        return SESSION_SOLVED;
    }
    witness_undo(&session->witness);
    return state == REFUTED ? SESSION_REFUTED : SESSION_UNDECIDED;
}

void session_suggest(Session *session, Var var, const Num *top, const Num *bottom) {
    Fraction value = {exact_copy(top), exact_copy(bottom)};
    fraction_reduce(&value);
    VEC_PUSH(session->suggestions, (Assignment){var, value});
}

const Fraction *session_values(const Session *session) {
    return session->witness.values.at;
}

Solution *session_solution(const Session *session) {
    const Model *model = session->witness.model;
    const Fraction *values = session_values(session);
    Solution *solution = solution_create(model);
    // With the scale settled first, no value makes the others be rewritten.
    for (Var var = 0; var < solution->size; var++) {
        if (fraction_is_whole(&values[var]))
            continue;
        num_set(&solution->scale, ratio_denominator(&solution->scale));
        exact_fold_lcm(&solution->scale, &values[var].bottom);
    }
    for (Var var = 0; var < solution->size; var++) {
        if (model_is_real(model, var))
            solution_set_ratio(solution, model, var, &values[var].top,
                               ratio_denominator(&values[var].bottom));
        else
            solution_set_exact(solution, var, &values[var].top);
    }
    return solution;
}

const Changes *session_changes(Session *session) {
    witness_take_changes(&session->witness, &session->changes);
    return &session->changes;
}

void session_core(Session *session, IntVec *positions) {
    Engine *engine = session->intake.engine;
    VEC_CLEAR(*positions);
    if (engine->refuted)
        return;
    Lit failed = session->assumptions.at[session->failed];
    explain_by_decisions(engine, engine->latest[lit_not(failed)], positions);
    VEC_EACH (decision, *positions)
        *decision = lit_level(engine, *decision) - 1;
    VEC_PUSH(*positions, session->failed);
    VEC_SORT(*positions, compare_ints);
    engine->work += engine->trail.size / 8;
}

int64_t session_work(const Session *session) {
    const Intake *intake = &session->intake;
    return intake->past_work + (intake->engine ? intake->engine->work : 0);
}

int64_t session_size(const Session *session) {
    const Intake *intake = &session->intake;
    return entries_of(intake->source) +
           (intake->engine ? intake->engine->var_count - intake->variables.size : 0);
}
