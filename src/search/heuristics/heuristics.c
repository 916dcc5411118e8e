#include "search/heuristics/heuristics.h"

#include "search/heuristics/portfolio.h"
#include "search/incumbent/incumbent.h"
#include "search/polling.h"
#include "search/root/root.h"
#include "search/state.h"
#include "search/tree/tree.h"

static const Heuristic *const table[] = {
#define HEURISTIC(name) &name##_heuristic,
#include "search/heuristics/table.def"
#undef HEURISTIC
};

enum { HEURISTIC_COUNT = COUNT_OF(table), LEAST_BUDGET = 1000000, NESTED_TURNS = 3 };
enum { LONG_WAIT = 50000000 };
// No turn at the root gets more than this, and so much for each non-zero.
enum { ROOT_BUDGET = 50000000, ROOT_BUDGET_PER_NONZERO = 300 };

typedef struct {
    void *state;
    Tally *tally;
    int64_t tree_work, last_work;
    double success;    // a moving average
    int root_failures; // in a row
} Record;

struct Heuristics {
    Record records[HEURISTIC_COUNT];
    int64_t work;
    int64_t last_turn; // the work when it ended
    bool running;
    Portfolio portfolio;
    Kit *kit;      // made when first needed
    double pooled; // the objective of the last incumbent that the kit has seen
};

Heuristics *heuristics_create(Search *search) {
    Heuristics *heuristics = NEW(Heuristics);
    const Model *model = search->model;
    for (int i = 0; i < HEURISTIC_COUNT; i++)
        heuristics->records[i].success = 0.2;
    int64_t size = (int64_t)model->terms.size + model->literals.size + model->variables.size;
    heuristics->portfolio =
        portfolio_create(HEURISTIC_COUNT, size, search->options.heuristic_effort);
    // Helpers that begin together each begin with another arm.
    for (int i = 0; search->duty.share > 0 && i < HEURISTIC_COUNT; i++)
        heuristics->portfolio.arms
            .at[(i + 7 * (search->duty.share % HEURISTIC_COUNT)) % HEURISTIC_COUNT]
            .clock = i;
    heuristics->pooled = INFINITY;
    return heuristics;
}

void heuristics_destroy(Heuristics *heuristics) {
    if (!heuristics)
        return;
    for (int i = 0; i < HEURISTIC_COUNT; i++)
        if (heuristics->records[i].state)
            table[i]->destroy(heuristics->records[i].state);
    portfolio_free(&heuristics->portfolio);
    kit_destroy(heuristics->kit);
    free(heuristics);
}

static bool is_on(const Search *search, const Heuristic *heuristic) {
    return search->options.heuristics &&
           *(const bool *)((const char *)&search->options + heuristic->option) &&
           (!heuristic->nests || search->nesting == 0) && !search_must_stop(search);
}

static bool is_allowed(const Search *search, const Heuristic *heuristic, Moment moment) {
    return (heuristic->moments & moment) && is_on(search, heuristic);
}

static void run(Search *search, int index, Moment moment, int64_t budget) {
    const Heuristic *heuristic = table[index];
    Record *record = &search->heuristics->records[index];
    int64_t work = search->engine->work, solutions = incumbent_count(search);
    double start = clock_seconds();
    if (!record->tally)
        record->tally = stats_tally(&search->stats, heuristic->name);
    if (heuristic->create && !record->state)
        record->state = heuristic->create(search);
    const char *outer = incumbent_credit(search, heuristic->name);
    search->heuristics->running = true;
    bool unordered = search->engine->unordered;
    search->engine->unordered = true;
    heuristic->run(search, &(Turn){moment, budget, record->state, search->heuristics->kit});
    search->engine->unordered = unordered;
    search->heuristics->running = false;
    search->heuristics->last_turn = search->engine->work;
    incumbent_credit(search, outer);
    bool improved = incumbent_count(search) > solutions;
    tally_record(record->tally, start, improved);
    record->success += 0.2 * (improved - record->success);
    record->last_work = search->engine->work - work;
    search->heuristics->work += record->last_work;
}

static double search_work(const Search *search) {
    int64_t own = search->engine->work - search->heuristics->work;
    return (double)(search->duty.role == ROLE_SOLUTIONS ? MAX(own, search->root_work) : own);
}

static Kit *kit_of(Search *search) {
    Heuristics *heuristics = search->heuristics;
    if (!heuristics->kit)
        heuristics->kit = kit_create(search);
    return heuristics->kit;
}

static Standing standing_of(const Search *search) {
    const Solution *best = incumbent_best(search);
    return (Standing){.work = search->engine->work,
                      .nodes = search->nodes,
                      .objective = best ? best->objective : INFINITY,
                      .bound = fmax(tree_bound(search), root_bound(search)),
                      .effort = search->options.heuristic_effort,
                      .in_first_lp = search->relaxation.solves == 0};
}

// A solution that came from another worker meanwhile is not the arm's doing.
static void record_turn(Search *search, int arm, Standing before, int64_t solutions_before) {
    Standing after = standing_of(search);
    if (incumbent_count(search) == solutions_before)
        after.objective = before.objective;
    portfolio_record(&search->heuristics->portfolio, arm, before, after);
}

static void take_in_incumbent(Search *search) {
    Heuristics *heuristics = search->heuristics;
    Standing before = standing_of(search);
    if (before.objective >= heuristics->pooled)
        return;
    for (int i = 0; i < HEURISTIC_COUNT; i++)
        if (is_allowed(search, table[i], NEW_INCUMBENT))
            run(search, i, NEW_INCUMBENT, portfolio_budget(&heuristics->portfolio, before));
    heuristics->pooled = incumbent_best(search)->objective;
    kit_add_to_pool(heuristics->kit, incumbent_best(search)->values, heuristics->pooled);
    portfolio_record(&heuristics->portfolio, -1, before, standing_of(search));
}

// Returns false if no heuristic can run.
static bool take_turn(Search *search) {
    Portfolio *portfolio = &search->heuristics->portfolio;
    kit_of(search);
    take_in_incumbent(search);
    for (int i = 0; i < HEURISTIC_COUNT; i++)
        portfolio->arms.at[i].promise = table[i]->promise && is_on(search, table[i])
                                            ? table[i]->promise(search, search->heuristics->kit)
                                            : 0;
    int arm = portfolio_choose(portfolio);
    if (arm < 0)
        return false;
    Standing before = standing_of(search);
    int64_t solutions = incumbent_count(search);
    search->engine->work += 1000;
    run(search, arm, ASIDE,
        portfolio_budget(portfolio, before) * (table[arm]->nests ? NESTED_TURNS : 1));
    record_turn(search, arm, before, solutions);
    return true;
}

static bool may_take_turns(const Search *search) {
    return search->options.heuristics && search->nesting == 0 && !search->engine->refuted &&
           !search_must_stop(search);
}

static bool is_settled(const Search *search, Standing now) {
    return now.bound > incumbent_threshold(search) ||
           (incumbent_best(search) && !search->has_objective);
}

// With helpers, the master keeps the account, and turns come as a role.
static bool turn_is_due(Search *search) {
    if (search->duty.helped || !may_take_turns(search))
        return false;
    Standing now = standing_of(search);
    return portfolio_is_due(&search->heuristics->portfolio, now) && !is_settled(search, now);
}

// A trace would have no steps to show for it.
static void adopt_proof(Search *search) {
    Kit *kit = search->heuristics->kit;
    if (kit && kit->exhausted && !search->trace && !search->engine->refuted) {
        incumbent_apply_cutoff(search);
        engine_add_clause(search->engine, NULL, 0, FROM_LEARNING);
    }
}

static void take_turns(Search *search) {
    while (turn_is_due(search) && take_turn(search))
        continue;
}

// With the relaxation's solution as the guide.
static void take_turns_after_lp(Search *search) {
    if (!turn_is_due(search))
        return;
    kit_set_guide(kit_of(search), search, NULL);
    take_turns(search);
    adopt_proof(search);
}

void heuristics_follow(Search *search, const double *point) {
    if (search->options.heuristics && search->nesting == 0)
        kit_set_guide(kit_of(search), search, point);
}

bool heuristics_take_turn(Search *search) {
    if (!may_take_turns(search) || is_settled(search, standing_of(search)) || !take_turn(search))
        return false;
    adopt_proof(search);
    return true;
}

void heuristics_beside_lp(Search *search, const double *rough_point) {
    if (rough_point && !search->duty.helped)
        heuristics_follow(search, rough_point);
    take_turns(search);
    adopt_proof(search);
}

bool heuristics_within_lp(Search *search) {
    Heuristics *heuristics = search->heuristics;
    if (!heuristics || heuristics->running || !search->at_root ||
        engine_level(search->engine) > 0 ||
        search->engine->work - heuristics->last_turn < LONG_WAIT)
        return true;
    take_turns(search);
    heuristics->last_turn = search->engine->work;
    return !search_must_stop(search);
}

void heuristics_before_lp(Search *search, int64_t budget) {
    Portfolio *portfolio = &search->heuristics->portfolio;
    double credit = portfolio->credit;
    portfolio->credit += (double)budget;
    while (!incumbent_best(search) && turn_is_due(search) && take_turn(search))
        continue;
    portfolio->credit = fmin(portfolio->credit, credit);
    adopt_proof(search);
}

static void run_at_root(Search *search, int index, Moment moment) {
    const Heuristic *heuristic = table[index];
    double most = ROOT_BUDGET + ROOT_BUDGET_PER_NONZERO * (double)search->relaxation.nonzeros;
    int64_t budget =
        (int64_t)(heuristic->root_share * fmin(search_work(search) + LEAST_BUDGET, most));
    if (!heuristic->promise) {
        Record *record = &search->heuristics->records[index];
        if (incumbent_best(search) && budget > ROOT_BUDGET / 4)
            budget >>= MIN(record->root_failures, 3);
        int64_t solutions = incumbent_count(search);
        run(search, index, moment, budget);
        record->root_failures = incumbent_count(search) > solutions ? 0 : record->root_failures + 1;
        return;
    }
    // It is an advance on the portfolio's account.
    Portfolio *portfolio = &search->heuristics->portfolio;
    kit_set_guide(kit_of(search), search, NULL);
    portfolio->arms.at[index].promise = heuristic->promise(search, kit_of(search));
    if (portfolio->arms.at[index].promise <= 0)
        return;
    Standing before = standing_of(search);
    int64_t solutions = incumbent_count(search);
    run(search, index, moment, MIN(budget, 2 * NESTED_TURNS * portfolio_budget(portfolio, before)));
    record_turn(search, index, before, solutions);
}

// The worker that has the root leaves to the others whatever may take as long as the root itself.
static bool is_left_to_others(const Search *search, const Heuristic *heuristic) {
    Duty duty = search->duty;
    return duty.helped &&
           (duty.role == ROLE_CUTS || (duty.role == ROLE_ROOT && heuristic->root_share >= 1));
}

void heuristics_at_root(Search *search, Moment moment) {
    for (int i = 0; i < HEURISTIC_COUNT; i++) {
        if (!is_allowed(search, table[i], moment) || is_left_to_others(search, table[i]))
            continue;
        if (!root_solve(search))
            return;
        run_at_root(search, i, moment);
    }
    if (turn_is_due(search) && root_solve(search))
        take_turns_after_lp(search);
}

static bool lp_is_outdated(Search *search, int64_t solves) {
    return search->relaxation.solves > solves || incumbent_is_fresh(search) ||
           !engine_propagate(search->engine) || !relaxation_is_current(&search->relaxation);
}

bool heuristics_in_tree(Search *search) {
    if (tree_current(search)->rounds > 2 || search_holds_up_others(search))
        return false;
    int64_t solves = search->relaxation.solves;
    if (turn_is_due(search)) {
        take_turns_after_lp(search);
        if (lp_is_outdated(search, solves))
            return true;
    }
    // Early in a plunge, a node is shallow enough to lead somewhere new.
    if (tree_plunge(search).nodes > 1 && search->nodes % 32 != 0)
        return false;
    for (int i = 0; i < HEURISTIC_COUNT; i++) {
        Record *record = &search->heuristics->records[i];
        double share = search->options.heuristic_effort * table[i]->tree_share *
                       (incumbent_best(search) ? 0.3 + 5 * record->success : 3);
        double credit = share * search_work(search) - (double)record->tree_work;
        if (credit < (double)record->last_work || !is_allowed(search, table[i], IN_TREE))
            continue;
        run(search, i, IN_TREE, (int64_t)(2 * credit) + LEAST_BUDGET);
        record->tree_work += record->last_work;
        if (lp_is_outdated(search, solves))
            return true;
    }
    return false;
}
