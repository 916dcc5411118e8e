#include "search/tree/branching.h"

#include "core/definitions.h"
#include "core/order.h"
#include "search/incumbent/incumbent.h"
#include "search/polling.h"
#include "search/root/root.h"
#include "search/state.h"
#include "search/tree/learning.h"
#include "search/tree/tree.h"

enum { LOOKAHEAD = 8, STRONG_CANDIDATES = 100, TOP_DEPTH = 12 };
enum { HURRIED_ROUNDS = 4, TOP_WORK = 2000000 };
// The work that strong branching may have before the tree has earned it any, and at one node.
enum { FIRST_WORK = 50000000, NODE_WORK = 15000000 };

typedef struct {
    Var var;
    double value, score;
    double worth[2]; // safe bounds for down and up
} Choice;

typedef VEC(Choice) ChoiceVec;

struct Branching {
    int64_t node_solves, node_iterations, strong_iterations, strong_work;
    double idle_trials; // moving average of the strong branchings that gained nothing
    Tally *tally;
};

Branching *branching_create(Stats *stats) {
    Branching *branching = NEW(Branching);
    branching->tally = stats_tally(stats, "strong branching");
    return branching;
}

void branching_destroy(Branching *branching) {
    free(branching);
}

void branching_note_solve(Search *search) {
    search->branching->node_iterations += lp_iterations(search->relaxation.lp);
    search->branching->node_solves++;
}

Lit branching_lit(Engine *engine, Var var, double value, bool up) {
    double split =
        fmin(fmax(floor(value), engine_lower(engine, var)), engine_upper(engine, var) - 1);
    return engine_bound_lit(engine, view_of(var), split + 1) ^ !up;
}

static double score_of(const Search *search, Var var, double down, double up) {
    return pseudocosts_score(&search->pseudocosts, var, down, up,
                             order_activity(search->engine, var));
}

static void list_choices(const Search *search, ChoiceVec *choices) {
    const Relaxation *relaxation = &search->relaxation;
    VEC_EACH (var, relaxation->integers) {
        double value = relaxation->x.at[*var];
        if (!is_fractional(value) || engine_is_fixed(search->engine, *var))
            continue;
        double score =
            score_of(search, *var, pseudocosts_expected(&search->pseudocosts, *var, value, 0),
                     pseudocosts_expected(&search->pseudocosts, *var, value, 1));
        VEC_PUSH(*choices, (Choice){*var, value, score, {-INFINITY, -INFINITY}});
    }
    search->engine->work += relaxation->integers.size / 4 + 4 * choices->size;
}

static int compare_choices(const void *a, const void *b) {
    const Choice *first = a, *second = b;
    int order = ORDER(second->score, first->score);
    return order ? order : ORDER(first->var, second->var);
}

static int strong_iteration_limit(const Search *search) {
    const Branching *branching = search->branching;
    int64_t usual =
        branching->node_solves > 1 ? branching->node_iterations / branching->node_solves : 50;
    return (int)MIN(MAX(2 * usual, 10), 50);
}

// Solves one side for a few iterations. Returns its gain, or infinity if it is refuted.
static double try_side(Search *search, Choice *choice, int up, double objective) {
    Engine *engine = search->engine;
    Relaxation *relaxation = &search->relaxation;
    int level = engine_level(engine), facts = engine->trail.size;
    engine_decide(engine, branching_lit(engine, choice->var, choice->value, up));
    double gain = INFINITY, fraction = fraction_of(choice->value);
    if (engine_propagate(engine)) {
        LpStatus status = relaxation_solve(relaxation, LP_WARM, strong_iteration_limit(search));
        search->branching->strong_iterations += 2 + lp_iterations(relaxation->lp);
        gain = gain_between(objective, relaxation->objective);
        if (status == LP_OPTIMAL || status == LP_STOPPED || status == LP_CUT_OFF)
            pseudocosts_observe(&search->pseudocosts, choice->var, up, gain,
                                up ? 1 - fraction : fraction);
        if (status == LP_OPTIMAL && (!engine->exact || engine->outward))
            choice->worth[up] = fmin(relaxation_bound(relaxation), incumbent_threshold(search));
        if ((status == LP_INFEASIBLE || relaxation->objective > incumbent_threshold(search)) &&
            relaxation_prove(relaxation) && relaxation_proof_refutes(relaxation))
            gain = INFINITY;
        lp_restore(relaxation->lp);
    }
    pseudocosts_note_side(&search->pseudocosts, choice->var, up, gain == INFINITY,
                          engine->trail.size - facts - 1);
    engine_backtrack(engine, level);
    return gain;
}

// Returns false if a side was refuted, and the other has become a fact.
static bool branch_strongly(Search *search, Choice *choice, double objective) {
    Engine *engine = search->engine;
    double gains[2];
    for (int up = 1; up >= 0; up--) {
        Lit lit = branching_lit(engine, choice->var, choice->value, up);
        if (!engine_propagate(engine) || engine->truth[lit])
            return false;
        gains[up] = try_side(search, choice, up, objective);
        if (gains[up] == INFINITY) {
            imply_by_decisions(engine, lit_not(lit));
            return false;
        }
    }
    search->branching->idle_trials +=
        0.1 * ((gains[0] + gains[1] == 0) - search->branching->idle_trials);
    choice->score = score_of(search, choice->var, gains[0], gains[1]);
    return true;
}

// Fewer observations are asked for as strong branching uses up its share of the iterations.
static double wanted_reliability(const Search *search) {
    const Branching *branching = search->branching;
    if (!search->options.strong_branching || tree_current(search)->rounds > 50)
        return 0;
    // Workers wait for these nodes, so the top of the tree is made before anything is learned.
    // That must not keep them waiting for long, as fixing one variable after another would.
    if (search->directive == HAND_OVER && !search->at_root) {
        if (tree_current(search)->rounds > HURRIED_ROUNDS)
            return 0;
        if (tree_current(search)->path.size < TOP_DEPTH && branching->strong_work < TOP_WORK)
            return INFINITY;
    }
    double budget = 0.5 * (double)branching->node_iterations + (search->nesting ? 300 : 10000);
    budget *= 1.02 - branching->idle_trials;
    // Where pivots are dear, a count of them is no limit.
    double other_work = (double)(search->engine->work - branching->strong_work);
    double used = MAX((double)branching->strong_iterations / budget,
                      (double)branching->strong_work / (FIRST_WORK + 0.25 * other_work));
    double left = 1 - used;
    return left <= -1 ? 0 : MAX(left * (double)search->options.reliability, 0.25);
}

// Moves the best choice to the front. Returns false if bounds changed instead.
static bool refine(Search *search, ChoiceVec *choices, double reliability) {
    Relaxation *relaxation = &search->relaxation;
    double objective = relaxation->objective, start = clock_seconds();
    DoubleVec x = {0};
    VEC_APPEND(x, relaxation->x.at, relaxation->x.size);
    VEC_SORT(*choices, compare_choices);
    lp_save(relaxation->lp);
    int64_t first = search->engine->work, end = first + MAX(NODE_WORK, search->root_work / 20);
    bool unchanged = true;
    for (int i = 0, idle = 0;
         unchanged && i < MIN(choices->size, STRONG_CANDIDATES) && idle < LOOKAHEAD &&
         search->engine->work < end && !search_must_stop(search);
         i++) {
        Choice *choice = &choices->at[i];
        bool unreliable = pseudocosts_reliability(&search->pseudocosts, choice->var) < reliability;
        if (unreliable)
            unchanged = branch_strongly(search, choice, objective);
        idle += unreliable;
        if (choice->score > choices->at[0].score) {
            SWAP(*choice, choices->at[0]);
            idle = 0;
        }
    }
    search->branching->strong_work += search->engine->work - first;
    SWAP(x, relaxation->x);
    VEC_FREE(x);
    relaxation->objective = objective;
    tally_record(search->branching->tally, start, !unchanged);
    return unchanged;
}

bool branching_try_all(Search *search, bool (*wanted)(const Search *, Var), int64_t deadline) {
    Relaxation *relaxation = &search->relaxation;
    if (!search->options.strong_branching)
        return true;
    double objective = relaxation->objective, start = clock_seconds();
    ChoiceVec choices = {0};
    list_choices(search, &choices);
    VEC_SORT(choices, compare_choices);
    lp_save(relaxation->lp);
    bool unchanged = true;
    VEC_EACH (choice, choices)
        if (unchanged && search->engine->work < deadline && !search_must_stop(search) &&
            wanted(search, choice->var) &&
            pseudocosts_reliability(&search->pseudocosts, choice->var) < 1)
            unchanged = branch_strongly(search, choice, objective);
    VEC_FREE(choices);
    tally_record(search->branching->tally, start, !unchanged);
    return unchanged;
}

// Away from the root's value, where the LP is pushing; up when that says nothing.
static bool prefers_up(const Search *search, const Choice *choice) {
    const DoubleVec *root_x = root_solution(search);
    if (choice->var >= root_x->size)
        return true;
    double moved = choice->value - root_x->at[choice->var];
    return moved > -0.4;
}

Step branching_choose(Search *search) {
    ChoiceVec choices = {0};
    list_choices(search, &choices);
    if (choices.size == 0)
        return branching_blindly(search);
    VEC_EACH (choice, choices)
        if (choice->score > choices.at[0].score)
            SWAP(*choice, choices.at[0]);
    double reliability = wanted_reliability(search);
    bool unsure = false;
    for (int i = 0; i < choices.size && !unsure && choices.size > 1; i++)
        unsure = pseudocosts_reliability(&search->pseudocosts, choices.at[i].var) < reliability;
    bool unchanged = !unsure || refine(search, &choices, reliability);
    Choice best = choices.at[0];
    VEC_FREE(choices);
    if (!unchanged || !engine_propagate(search->engine) ||
        engine_is_fixed(search->engine, best.var))
        return step_of(STEP_AGAIN);
    bool up = prefers_up(search, &best);
    return (Step){STEP_BRANCH,
                  branching_lit(search->engine, best.var, best.value, up),
                  best.var,
                  {best.worth[up], best.worth[!up]}};
}

Step branching_blindly(Search *search) {
    Engine *engine = search->engine;
    VEC_EACH (var, search->relaxation.integers) {
        double lower = engine_lower(engine, *var), upper = engine_upper(engine, *var);
        if (lower < upper && upper - lower < 1e9 && fabs(lower) < NARROW_MAX)
            return step_branch(branching_lit(engine, *var, (lower + upper) / 2, false));
    }
    return step_of(STEP_DOUBT);
}
