#include "interpreter/incremental.h"

#include "search/root/lead.h"
#include "search/session/allowance.h"
#include "search/session/session.h"
#include "smtlib/answering/ledger.h"
#include "smtlib/answering/real_value.h"
#include "smtlib/flattening/growth.h"

// What is stale must reach this size, and that of all the rest, before it is worth clearing out.
enum { LEAST_STALE = 4000 };
// Shrinking a core ends when this work, plus the refutation's, has gone by without a gain; or else
// after so many times as much.
enum { SHRINK_WORK = 500000, MOST_PATIENCES = 8 };

// Of the assertions from `first` on, up to the next guard's.
typedef struct {
    Lit lit;
    int first;
    bool named; // it is that one assertion's, so that a core can name it
} Guard;

typedef struct Incremental {
    // These three are NULL before the first check that needs them, and after a clearing out.
    Growth *growth;
    Session *session;
    Ledger *ledger;
    int64_t seed;
    int taken; // assertions
    VEC(Guard) guards;
    bool guards_names, has_merged_names;
    bool owns_model;    // the script's model is the session's solution, and open in the ledger
    bool unheard_model; // it came from a fresh solve, and the session is yet to hear of it
    int64_t first_size, waste;
    Allowance allowances[2]; // of checks without an objective, and with one

    GuardedVec assertions;
    IntVec assumed; // the guards, and then the literals of the check's assumptions
    IntVec literals;
    VEC(Num) numbers;
} Incremental;

static Incremental *incremental_of(Script *script) {
    if (!script->incremental) {
        script->incremental = NEW(Incremental);
        // A descent is a poor way to a hard optimum, so it gets nothing on trust.
        script->incremental->allowances[1].has_missed = true;
    }
    return script->incremental;
}

static Allowance *allowance_of(const Script *script) {
    return &script->incremental->allowances[script->objectives.size > 0];
}

static void clear_out(Incremental *kept) {
    session_destroy(kept->session);
    growth_destroy(kept->growth);
    ledger_destroy(kept->ledger);
    kept->session = NULL;
    kept->growth = NULL;
    kept->ledger = NULL;
    kept->taken = 0;
    VEC_CLEAR(kept->guards);
    kept->unheard_model |= kept->owns_model;
    kept->has_merged_names = kept->owns_model = false;
    kept->first_size = kept->waste = 0;
}

void incremental_free(Script *script) {
    Incremental *kept = script->incremental;
    if (!kept)
        return;
    clear_out(kept);
    VEC_FREE(kept->guards);
    VEC_FREE(kept->assertions);
    VEC_FREE(kept->assumed);
    VEC_FREE(kept->literals);
    VEC_FREE(kept->numbers);
    free(kept);
    script->incremental = NULL;
}

void incremental_pop(Script *script, const Scope *scope) {
    Incremental *kept = script->incremental;
    if (!kept || !kept->growth)
        return;
    kept->taken = MIN(kept->taken, scope->assertions);
    while (kept->guards.size > 0 && VEC_LAST(kept->guards).first >= scope->assertions)
        growth_retire(kept->growth, VEC_POP(kept->guards).lit);
    ledger_truncate(kept->ledger, scope->assertions);
    if (!script->settings.global_declarations)
        growth_forget(kept->growth, scope->nodes, scope->signature.functions);
}

void incremental_notice(Script *script, const Finding *finding) {
    Incremental *kept = incremental_of(script);
    allowance_of(script)->fresh_work = finding->work;
    if (!finding->model)
        return;
    kept->owns_model = false;
    kept->unheard_model = true;
}

bool incremental_can_take(const Script *script, Expr term) {
    return !(expr_node(&script->parser.exprs, term)->flags & (HAS_FOREIGN | HAS_CONSTANT_ARRAY));
}

static bool needs_fresh_solve(const Script *script, const AssertionVec *formulas, int first) {
    for (int i = first; i < formulas->size; i++)
        if (!incremental_can_take(script, formulas->at[i].formula))
            return true;
    return false;
}

// A trace speaks of whole solves, and so do the numbers of an earlier release's checkpoints.
static bool suits(const Script *script, const Incremental *kept) {
    const Options *options = script->setup->options;
    const SolveHooks *hooks = script->setup->hooks;
    return options->incremental && options->lead != LEAD_LP && !script->counts_solves &&
           !options->trace && (!hooks || hooks->theory_count == 0) &&
           !needs_fresh_solve(script, &script->assertions, kept->taken) &&
           !needs_fresh_solve(script, &script->answer.assumptions, 0);
}

// What popped scopes leave behind slows each check a little, and clearing it out loses what was
// learned. So that waits until the one has cost as much as the other.
static bool is_stale(Incremental *kept) {
    int64_t stale = session_size(kept->session) - kept->first_size;
    kept->waste += stale;
    return stale > MAX(kept->first_size, LEAST_STALE) && kept->waste > session_work(kept->session);
}

static void build(Script *script, Incremental *kept) {
    Exprs *exprs = &script->parser.exprs;
    const Signature *signature = &script->parser.signature;
    Stats *stats = &script->result->outcome.stats;
    Options options = *script->setup->options;
    options.seed = kept->seed = script->settings.seed;
    kept->growth = growth_create(exprs, signature, script->setup->options, stats);
    kept->session = session_create(growth_model(kept->growth), &options, stats);
    kept->ledger = ledger_create(exprs, signature);
    kept->guards_names |= script->settings.produce_cores;
}

static Lit guard_for(Script *script, Incremental *kept, int index) {
    const Assertion *assertions = script->assertions.at;
    bool named = assertions[index].label != NO_SYMBOL;
    kept->has_merged_names |= named && !kept->guards_names;
    named &= kept->guards_names;
    if (!named && assertions[index].scope == 0)
        return NO_LIT;
    const Guard *last = kept->guards.size > 0 ? &VEC_LAST(kept->guards) : NULL;
    if (named || !last || last->named || assertions[last->first].scope != assertions[index].scope)
        VEC_PUSH(kept->guards, (Guard){growth_new_guard(kept->growth), index, named});
    return VEC_LAST(kept->guards).lit;
}

void incremental_drop_nodes(Script *script, int nodes) {
    if (script->incremental->growth)
        growth_forget(script->incremental->growth, nodes, script->parser.signature.functions.size);
    exprs_truncate(&script->parser.exprs, nodes);
}

// Flattens what is new, and sets `assumed`. Returns false if it was stopped.
static bool catch_up(Script *script, Incremental *kept, double deadline) {
    if (kept->session && (kept->seed != script->settings.seed || is_stale(kept)))
        clear_out(kept);
    if (!kept->session)
        build(script, kept);
    VEC_CLEAR(kept->assertions);
    for (; kept->taken < script->assertions.size; kept->taken++)
        VEC_PUSH(kept->assertions, (Guarded){script->assertions.at[kept->taken].formula,
                                             guard_for(script, kept, kept->taken)});
    VEC_CLEAR(kept->literals);
    VEC_EACH (assumption, script->answer.assumptions)
        VEC_PUSH(kept->literals, assumption->formula);

    Exprs *exprs = &script->parser.exprs;
    Stopper stopper = {script, deadline, NULL};
    Watch reading = exprs->watch;
    exprs->watch = (Watch){.stop = stopper_stops, .context = &stopper};
    int nodes = exprs->nodes.size;
    growth_extend(kept->growth, &kept->assertions, &kept->literals);
    exprs->watch = reading;
    // The flattening's own terms go, so that a fresh solve is the same as without it.
    incremental_drop_nodes(script, nodes);
    if (stopper.reason) {
        clear_out(kept);
        return false;
    }
    VEC_CLEAR(kept->assumed);
    VEC_EACH (guard, kept->guards)
        VEC_PUSH(kept->assumed, guard->lit);
    VEC_APPEND(kept->assumed, kept->literals.at, kept->literals.size);
    return true;
}

// Lets the session start from the script's model, which may have been hard to find.
static void suggest_model(Script *script, Incremental *kept) {
    Exprs *exprs = &script->parser.exprs;
    Evaluator evaluator = evaluator_begin(script->model, exprs, &script->parser.signature);
    Num top = {0}, bottom = {0};
    for (Expr e = 0; e < 2 * exprs->nodes.size; e += 2) {
        bool opposite;
        Var var = growth_variable(kept->growth, e, &opposite);
        if (var == NO_VAR)
            continue;
        if (expr_is_real(exprs, e)) {
            evaluate_ratio(&evaluator, e, &top, &bottom);
            session_suggest(kept->session, var, &top, &bottom);
        } else if (expr_sort(exprs, e) <= BOOL_SORT) {
            Num value = evaluate(&evaluator, expr_signed(e, opposite));
            session_suggest(kept->session, var, &value, NUM(1));
        }
    }
    num_free(&top);
    num_free(&bottom);
    evaluator_free(&evaluator);
}

static int64_t allowance(const Script *script, const Incremental *kept) {
    return allowance_work(allowance_of(script), script->setup->options,
                          session_size(kept->session));
}

static SessionVerdict ask(Script *script, const IntVec *assumed, int64_t work, double deadline) {
    Incremental *kept = script->incremental;
    Stopper stopper = {script, deadline, NULL};
    int64_t before = session_work(kept->session);
    SessionVerdict verdict = session_ask(
        kept->session, &(Question){assumed->at, assumed->size, work, stopper_stops, &stopper});
    script->result->outcome.work += session_work(kept->session) - before;
    if (kept->first_size == 0)
        kept->first_size = session_size(kept->session);
    return verdict;
}

static bool interpret_anew(Script *script, Incremental *kept) {
    Flat flat = growth_copy(kept->growth);
    Error why = {0};
    Interpretation *model = interpret(&script->parser.exprs, &script->parser.signature,
                                      &(Problem){0}, &flat, session_solution(kept->session), &why);
    flat_free(&flat);
    if (!model)
        return false;
    interpretation_free(script->model);
    script->model = model;
    kept->owns_model = true;
    ledger_open(kept->ledger, model);
    return true;
}

// Adds its value to `numbers`, as an interpretation writes it.
static void push_value(Incremental *kept, Argument argument) {
    VEC_PUSH(kept->numbers, (Num){.small = argument.offset});
    if (argument.var == NO_VAR)
        return;
    Num *number = &VEC_LAST(kept->numbers);
    const Fraction *value = &session_values(kept->session)[argument.var];
    if (model_is_real(growth_model(kept->growth), argument.var))
        real_encode(number, &value->top, ratio_denominator(&value->bottom));
    else
        num_add(number, number, &value->top);
}

static void set_point(Incremental *kept, int function, const Argument *arguments, int count,
                      Var result) {
    if (function == NO_FUNCTION)
        return;
    for (int i = 0; i < count; i++)
        push_value(kept, arguments[i]);
    push_value(kept, (Argument){result, 0});
    ledger_set(kept->ledger, function, kept->numbers.at, count);
    while (kept->numbers.size > 0)
        num_free(&VEC_POP(kept->numbers));
}

// The points that calls have left stay in the tables, until there are too many of them.
static bool update_model(Script *script, Incremental *kept) {
    const Model *model = growth_model(kept->growth);
    const Changes *changes = session_changes(kept->session);
    if (!kept->owns_model || changes->relabelled ||
        script->model->points.size > model->variables.size + model->atoms.size)
        return interpret_anew(script, kept);
    VEC_EACH (var, changes->variables)
        set_point(kept, growth_constant(kept->growth, *var), NULL, 0, *var);
    VEC_EACH (call, changes->calls) {
        Atom atom = model->atoms.at[*call];
        set_point(kept, growth_function(kept->growth, atom.symbol),
                  model->arguments.at + atom.start, atom.size, atom.result);
    }
    return true;
}

static bool model_fits(Script *script, Incremental *kept) {
    if (!update_model(script, kept))
        return false;
    for (int i = ledger_size(kept->ledger); i < script->assertions.size; i++)
        ledger_push(kept->ledger, script->assertions.at[i].formula);
    VEC_EACH (assumption, script->answer.assumptions)
        ledger_push(kept->ledger, assumption->formula);
    bool fits = ledger_balances(kept->ledger);
    ledger_truncate(kept->ledger, script->assertions.size);
    return fits;
}

// A model that does not fit shows in the statistics, and leaves the check to a fresh solve.
static bool confirm_sat(Script *script, Incremental *kept) {
    double start = clock_seconds();
    bool fits = model_fits(script, kept);
    tally_record(stats_tally(&script->result->outcome.stats, "evaluate model"), start, fits);
    if (!fits)
        clear_out(kept);
    return fits;
}

int64_t incremental_begin(Script *script, double deadline) {
    Incremental *kept = script->incremental;
    if (!kept || script->incomplete || !suits(script, kept) ||
        script_stop_reason(script, deadline) || !catch_up(script, kept, deadline))
        return 0;
    if (kept->unheard_model && script->model)
        suggest_model(script, kept);
    kept->unheard_model = false;
    return allowance(script, kept);
}

static Status decide(Script *script, int64_t work, double deadline) {
    Incremental *kept = script->incremental;
    SessionVerdict verdict = ask(script, &kept->assumed, work, deadline);
    if (verdict == SESSION_REFUTED)
        return STATUS_INFEASIBLE;
    return verdict == SESSION_SOLVED && confirm_sat(script, kept) ? STATUS_OPTIMAL : STATUS_UNKNOWN;
}

Status incremental_ask(Script *script, int64_t work, double deadline) {
    return catch_up(script, script->incremental, deadline) ? decide(script, work, deadline)
                                                           : STATUS_UNKNOWN;
}

bool incremental_end(Script *script, Status status, Finding *finding) {
    allowance_notice(allowance_of(script), status != STATUS_UNKNOWN);
    *finding = (Finding){.status = status,
                         .model = status == STATUS_OPTIMAL ? script->model : NULL,
                         .bound = status == STATUS_INFEASIBLE ? INFINITY : 0};
    return status != STATUS_UNKNOWN;
}

bool incremental_check(Script *script, double deadline, Finding *finding) {
    int64_t work = incremental_begin(script, deadline);
    return work > 0 && incremental_end(script, decide(script, work, deadline), finding);
}

// The search for a core. Its members are positions in `assumed`.
typedef struct {
    Script *script;
    double deadline;
    IntVec fixed;   // the guards that no core names
    IntVec members; // rising
    IntVec assumed, needed;
} CoreSearch;

// Asks without the member at `omitted`, which may be past the end. If that is refuted, only the
// members that the refutation needs stay.
static bool refutes(CoreSearch *search, int omitted, int64_t work) {
    Incremental *kept = search->script->incremental;
    IntVec *members = &search->members;
    VEC_CLEAR(search->assumed);
    VEC_APPEND(search->assumed, search->fixed.at, search->fixed.size);
    for (int i = 0; i < members->size; i++)
        if (i != omitted)
            VEC_PUSH(search->assumed, kept->assumed.at[members->at[i]]);
    search->script->result->outcome.work += 50 + search->assumed.size;
    if (ask(search->script, &search->assumed, work, search->deadline) != SESSION_REFUTED)
        return false;
    session_core(kept->session, &search->needed);
    int count = 0;
    VEC_EACH (position, search->needed) {
        int i = *position - search->fixed.size;
        if (i >= 0)
            members->at[count++] = members->at[i + (i >= omitted)];
    }
    members->size = count;
    return true;
}

// From the last member down, since the session keeps the levels of those before it.
static void shrink(CoreSearch *search, int64_t patience) {
    Script *script = search->script;
    const IntVec *members = &search->members;
    const int64_t *work = &script->result->outcome.work,
                  last_end = *work + MOST_PATIENCES * patience;
    int64_t end = *work + patience;
    for (int i = members->size - 1; i >= 0 && *work < end; i--) {
        if (script_stop_reason(script, search->deadline))
            return;
        int tried = members->at[i];
        if (!refutes(search, i, patience / 2))
            continue;
        end = MIN(*work + patience, last_end);
        for (i = members->size; i > 0 && members->at[i - 1] > tried;)
            i--;
    }
}

bool incremental_core(Script *script, double deadline) {
    Incremental *kept = incremental_of(script);
    if (kept->has_merged_names)
        clear_out(kept);
    kept->guards_names = true;
    if (!suits(script, kept) || !catch_up(script, kept, deadline))
        return false;
    CoreSearch search = {.script = script, .deadline = deadline};
    for (int i = 0; i < kept->assumed.size; i++) {
        if (i < kept->guards.size && !kept->guards.at[i].named)
            VEC_PUSH(search.fixed, kept->assumed.at[i]);
        else
            VEC_PUSH(search.members, i);
    }
    const int64_t *work = &script->result->outcome.work, before = *work;
    bool refuted = refutes(&search, search.members.size,
                           allowance(script, kept) + MOST_PATIENCES * script->answer.work);
    if (refuted) {
        shrink(&search, SHRINK_WORK + MAX(*work - before, script->answer.work));
        VEC_EACH (member, search.members)
            VEC_PUSH(script->answer.core,
                     *member < kept->guards.size
                         ? kept->guards.at[*member].first
                         : script->assertions.size + *member - kept->guards.size);
    }
    VEC_FREE(search.fixed);
    VEC_FREE(search.members);
    VEC_FREE(search.assumed);
    VEC_FREE(search.needed);
    return refuted;
}
