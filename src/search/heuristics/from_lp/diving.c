// Diving: round one variable, propagate, solve the LP again. The rules for choosing take turns.
#include "search/heuristics/from_lp/dive.h"
#include "search/heuristics/from_lp/rounding.h"
#include "search/heuristics/heuristic.h"
#include "search/incumbent/incumbent.h"
#include "search/polling.h"
#include "search/relaxation/lazy_rows.h"
#include "search/state.h"

typedef enum { BY_LENGTH, BY_INCUMBENT, BY_PSEUDOCOST, BY_FRACTION, BY_LOCKS, RULE_COUNT } Rule;

enum { BACKTRACKS = 10 };

typedef struct {
    Var var;
    bool up;
    double price; // the lowest is rounded first
} Rounding;

static int locks_of(const Relaxation *relaxation, Var var, bool up) {
    View view = view_of(var) + !up;
    return view < relaxation->locks.size ? relaxation->locks.at[view] : 0;
}

// The objective lost for each row that the variable helps to settle.
static Rounding by_length(const Relaxation *relaxation, Var var, double fraction) {
    double cost = relaxation->costs.at[relaxation->column_of.at[var]];
    bool up = cost >= 0;
    int rows = MAX(locks_of(relaxation, var, true), locks_of(relaxation, var, false));
    return (Rounding){var, up, (fabs(cost) + 1e-6) * (up ? 1 - fraction : fraction) / (rows + 1)};
}

static Rounding by_pseudocost(const Search *search, Var var, double fraction) {
    double down = fraction * pseudocosts_gain(&search->pseudocosts, var, 0);
    double up = (1 - fraction) * pseudocosts_gain(&search->pseudocosts, var, 1);
    bool rises = fraction > 0.7 || (fraction > 0.3 && up < down);
    return (Rounding){var, rises, rises ? (up + 1e-6) / (down + 1) : (down + 1e-6) / (up + 1)};
}

static Rounding rate(const Search *search, Rule rule, Var var) {
    const Relaxation *relaxation = &search->relaxation;
    double value = relaxation->x.at[var], fraction = fraction_of(value);
    if (rule == BY_LENGTH)
        return by_length(relaxation, var, fraction);
    if (rule == BY_PSEUDOCOST)
        return by_pseudocost(search, var, fraction);
    if (rule == BY_INCUMBENT && incumbent_best(search) && var < incumbent_best(search)->size) {
        bool up = incumbent_best(search)->values[var] > value;
        return (Rounding){var, up, up ? 1 - fraction : fraction};
    }
    if (rule != BY_LOCKS) // upwards decides more in most models
        return (Rounding){var, true, 1 - fraction};
    int rising = locks_of(relaxation, var, true), falling = locks_of(relaxation, var, false);
    bool up = rising == falling ? fraction > 0.5 : rising < falling;
    return (Rounding){var, up, MIN(rising, falling) + (up ? 1 - fraction : fraction)};
}

static int compare_roundings(const void *a, const void *b) {
    const Rounding *first = a, *second = b;
    int order = ORDER(first->price, second->price);
    return order ? order : ORDER(first->var, second->var);
}

typedef VEC(Rounding) RoundingVec;

static void list_roundings(const Search *search, Rule rule, RoundingVec *roundings) {
    const Relaxation *relaxation = &search->relaxation;
    VEC_CLEAR(*roundings);
    VEC_EACH (var, relaxation->integers)
        if (is_fractional(relaxation->x.at[*var]) && !engine_is_fixed(search->engine, *var))
            VEC_PUSH(*roundings, rate(search, rule, *var));
    VEC_SORT(*roundings, compare_roundings);
    search->engine->work += relaxation->integers.size / 4 + 10 * roundings->size;
}

static bool round_to(Engine *engine, Var var, double value, bool up) {
    return dive_restrict(engine, var, up ? ceil(value) : -INFINITY, up ? INFINITY : floor(value));
}

static bool solve(Search *search, int64_t deadline) {
    Relaxation *relaxation = &search->relaxation;
    return dive_solve(search, deadline) == LP_OPTIMAL &&
           relaxation->objective <= incumbent_threshold(search);
}

// Rounds the first `count` at once; if that fails, only the first, and then that the other way.
static bool descend(Search *search, const RoundingVec *roundings, int count, int *backtracks,
                    int64_t deadline) {
    Engine *engine = search->engine;
    const double *x = search->relaxation.x.at;
    int level = engine_level(engine);
    Rounding first = roundings->at[0];
    double value = x[first.var];
    bool consistent = round_to(engine, first.var, value, first.up);
    for (int i = 1; consistent && i < count; i++)
        round_to(engine, roundings->at[i].var, x[roundings->at[i].var], roundings->at[i].up);
    if (consistent && solve(search, deadline))
        return true;
    engine_backtrack(engine, level);
    *backtracks -= consistent;
    if (consistent && count > 1 && round_to(engine, first.var, value, first.up) &&
        solve(search, deadline))
        return true;
    engine_backtrack(engine, level);
    return *backtracks >= 0 && round_to(engine, first.var, value, !first.up) &&
           solve(search, deadline);
}

static void dive(Search *search, Rule rule, int64_t deadline) {
    Engine *engine = search->engine;
    RoundingVec roundings = {0};
    int backtracks = BACKTRACKS;
    for (int64_t step_work = 0; search_poll(search);) {
        list_roundings(search, rule, &roundings);
        if (roundings.size == 0) {
            if (engine->work < deadline && lazy_rows_add(&search->relaxation) &&
                solve(search, deadline))
                continue;
            if (search->relaxation.status == LP_OPTIMAL)
                dive_finish(search);
            break;
        }
        if (engine->work >= deadline) { // the rest is rounded at once
            round_and_complete(search, 20 * search->relaxation.nonzeros);
            break;
        }
        // Larger steps, if single ones would not get through within the budget.
        int64_t before = engine->work,
                count = 1 + step_work * roundings.size / (deadline - before + 1);
        if (!descend(search, &roundings, (int)MIN(count, 1 + roundings.size / 4), &backtracks,
                     deadline) &&
            engine->work < deadline)
            break;
        step_work = (step_work + engine->work - before) / 2;
    }
    VEC_FREE(roundings);
}

typedef struct {
    int64_t dives;
} Diving;

static void *create(Search *search) {
    Diving *diving = NEW(Diving);
    diving->dives = search->duty.share; // so that helpers begin with different rules
    return diving;
}

static void run(Search *search, const Turn *turn) {
    Diving *diving = turn->state;
    Engine *engine = search->engine;
    int level = engine_level(engine);
    ByteVec basis = {0};
    relaxation_write_basis(&search->relaxation, &basis);
    dive(search, (Rule)(diving->dives++ % RULE_COUNT), engine->work + turn->budget);
    engine_backtrack(engine, level);
    relaxation_read_basis(&search->relaxation, basis.at, basis.size);
    VEC_FREE(basis);
}

const Heuristic diving_heuristic = {
    .name = "diving",
    .option = offsetof(Options, diving),
    .moments = BEFORE_CUTS | AFTER_CUTS | IN_TREE,
    .root_share = 1,
    .tree_share = 0.05,
    .create = create,
    .destroy = free,
    .run = run,
};
