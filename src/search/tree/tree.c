// The tree below a leased node: plunges, the siblings that they leave, and the paper's Branch.
#include "core/definitions.h"
#include "core/explain.h"
#include "search/heuristics/heuristics.h"
#include "search/known.h"
#include "search/state.h"
#include "search/trace.h"

// A plunge goes on while the next bound lies within this share of the gap above its first.
static const double plunge_reach = 0.7;
enum { SHORT_PLUNGE = 8, BLIND_PLUNGE = 200, CUT_AGE = 30 };

static void park(Search *search, Node *node) {
    NodeVec *heap = &search->parked;
    VEC_PUSH(*heap, node);
    for (int at = heap->size - 1; at > 0 && heap->at[(at - 1) / 2]->bound > node->bound;
         at = (at - 1) / 2)
        SWAP(heap->at[at], heap->at[(at - 1) / 2]);
}

static Node *unpark(Search *search) {
    NodeVec *heap = &search->parked;
    Node *best = heap->at[0];
    heap->at[0] = VEC_POP(*heap);
    for (int at = 0, child; (child = 2 * at + 1) < heap->size; at = child) {
        child += child + 1 < heap->size && heap->at[child + 1]->bound < heap->at[child]->bound;
        if (heap->at[child]->bound >= heap->at[at]->bound)
            break;
        SWAP(heap->at[at], heap->at[child]);
    }
    return best;
}

double tree_bound(const Search *search) {
    double bound = search->current.open ? search->current.bound : INFINITY;
    VEC_EACH (node, search->stack)
        bound = MIN(bound, (*node)->bound);
    if (search->parked.size > 0)
        bound = MIN(bound, search->parked.at[0]->bound);
    return search->trace ? -INFINITY : bound;
}

static bool same_difference(Difference a, Difference b) {
    return a.x == b.x && a.y == b.y && a.relation == b.relation && a.k == b.k;
}

// Makes the node current, keeping the levels that it shares with the last one.
static void enter(Search *search, Node *node) {
    Current *current = &search->current;
    int shared = 0, limit = MIN(current->path.size, node->differences.size);
    while (shared < limit &&
           same_difference(current->differences.at[shared], node->differences.at[shared]))
        shared++;
    bool far = current->path.size > shared + 1 || node->differences.size > shared + 1;
    engine_backtrack(search->engine, shared);
    current->path.size = shared;
    SWAP(current->differences, node->differences);
    for (int i = shared; i < current->differences.size; i++) {
        Lit lit = engine_read_difference(search->engine, current->differences.at[i]);
        if (lit == NO_LIT)
            error_set(&search->engine->error, ERROR_INPUT, "a node does not fit the model");
        VEC_PUSH(current->path, lit == NO_LIT ? search->engine->true_lit : lit);
    }
    current->open = true;
    current->bound = node->bound;
    current->estimate = node->estimate;
    current->by_conflicts = false;
    current->rounds = 0;
    hint_read(search, &node->hint, far && node->bound <= search->threshold);
    node_free(node);
}

static Node *copy_of_current(const Search *search) {
    const Current *current = &search->current;
    Node *node = node_create();
    VEC_RESERVE(node->differences, current->differences.size + 1);
    VEC_APPEND(node->differences, current->differences.at, current->differences.size);
    node->bound = current->bound;
    node->estimate = current->estimate;
    return node;
}

// The side of a branching on a fractional variable that `meaning` takes, and its estimate.
static Origination side_of(const Search *search, Var var, Difference meaning, double *estimate) {
    if (var == NO_VAR)
        return (Origination){.var = NO_VAR};
    double fraction = fraction_of(search->relaxation.x.at[var]);
    double gains[] = {fraction * pseudocosts_gain(&search->pseudocosts, var, 0),
                      (1 - fraction) * pseudocosts_gain(&search->pseudocosts, var, 1)};
    int up = meaning.relation == AT_LEAST;
    *estimate += gains[up] - MIN(gains[0], gains[1]);
    return (Origination){var, up, up ? 1 - fraction : fraction, search->relaxation.objective};
}

bool tree_branch(Search *search, Step step) {
    Current *current = &search->current;
    Difference meaning;
    if (!engine_name_lit(search->engine, step.lit, &meaning))
        return false;
    trace_branch(search->trace, &current->path, step.lit);
    current->estimate = step.var == NO_VAR ? current->bound : branching_estimate(search);
    Node *sibling = copy_of_current(search);
    VEC_PUSH(sibling->differences, difference_negated(meaning));
    sibling->bound = MAX(sibling->bound, step.worth[1]);
    hint_write(search, &sibling->hint,
               side_of(search, step.var, difference_negated(meaning), &sibling->estimate));
    VEC_PUSH(search->stack, sibling);
    VEC_PUSH(current->path, step.lit);
    VEC_PUSH(current->differences, meaning);
    current->bound = MAX(current->bound, step.worth[0]);
    current->from = side_of(search, step.var, meaning, &current->estimate);
    current->rounds = 0;
    return true;
}

static void note_side(Search *search, bool refuted) {
    const Engine *engine = search->engine;
    Origination from = search->current.from;
    if (from.var == NO_VAR || engine_level(engine) == 0)
        return;
    int inferred = engine->trail.size - VEC_LAST(engine->levels).trail - 1;
    pseudocosts_note_side(&search->pseudocosts, from.var, from.up, refuted, MAX(inferred, 0));
}

void tree_close(Search *search) {
    Current *current = &search->current;
    known_check_closed(search);
    trace_close(search->trace, &current->path, search->by_objective);
    current->open = search->by_objective = false;
}

void tree_abandon(Search *search, const char *why) {
    search->report->abandoned_bound = MIN(search->report->abandoned_bound, search->current.bound);
    search->report->abandoned_why = why;
    search->current.open = false;
}

// The path's literal `lit` is false. If that follows from a few of the leased node's own
// differences, the master can drop every node that has them.
static void note_refutation(Search *search, Lit lit) {
    Engine *engine = search->engine;
    SearchReport *report = search->report;
    if (!search->setup.sharing || engine_level(engine) >= search->leased_depth ||
        report->has_refuted)
        return;
    IntVec decisions = {0};
    explain_by_decisions(engine, engine->latest[lit_not(lit)], &decisions);
    VEC_PUSH(decisions, lit);
    for (int i = 0; i <= engine_level(engine); i++)
        VEC_EACH (decision, decisions)
            if (*decision == search->current.path.at[i])
                VEC_PUSH(report->refuted, search->current.differences.at[i]);
    report->has_refuted = true;
    VEC_FREE(decisions);
}

bool tree_reach(Search *search) {
    Engine *engine = search->engine;
    const IntVec *path = &search->current.path;
    while (engine_propagate(engine) && engine_level(engine) < path->size) {
        Lit lit = path->at[engine_level(engine)];
        if (engine->truth[lit] < 0) {
            note_refutation(search, lit);
            tree_close(search);
            return false;
        }
        if (engine->truth[lit])
            engine_open_level(engine);
        else
            engine_decide(engine, lit);
    }
    return true;
}

static void count_node(Search *search) {
    if (search->current.rounds++ > 0)
        return;
    search->nodes++;
    search->plunge_nodes++;
}

// Works on the current node until it is closed, or has branched.
static void solve_node(Search *search) {
    Current *current = &search->current;
    for (;;) {
        search_catch_up(search);
        if (current->bound > search->threshold) {
            search->by_objective = true;
            tree_close(search);
            return;
        }
        if (!tree_reach(search))
            return;
        count_node(search);
        if (search->engine->in_conflict) {
            note_side(search, true);
            tree_close(search);
            learn_from_conflict(search);
            return;
        }
        Step step = bounding_step(search, true);
        if (step.kind == STEP_STOPPED)
            return;
        if (step.kind == STEP_AGAIN)
            continue;
        note_side(search, false);
        if (step.kind == STEP_DOUBT && !search->engine->exact)
            tree_abandon(search, "the LP is numerically too hard");
        else if (step.kind == STEP_DOUBT || !tree_branch(search, step))
            current->by_conflicts = true;
        return;
    }
}

static bool goes_on_plunging(const Search *search, double bound) {
    if (bound > search->threshold || search->plunge_nodes < SHORT_PLUNGE)
        return true;
    if (search->threshold == INFINITY)
        return search->plunge_nodes < BLIND_PLUNGE + search->nodes / 10;
    double base = MAX(search->plunge_bound, search->root_bound);
    return bound <= base + plunge_reach * (search->threshold - base);
}

static void begin_plunge(Search *search, Node *node) {
    search->plunge_nodes = 0;
    search->plunge_bound = node->bound;
    if (search->lp_leads && search->root_done)
        root_interlude(search);
    enter(search, node);
    if (search->relaxation.lp)
        relaxation_forget_rows(&search->relaxation, CUT_AGE, 1 + search->relaxation.rows.size / 20);
}

static void end_plunge(Search *search) {
    while (search->stack.size > 0)
        park(search, VEC_POP(search->stack));
}

// Returns false when the lease is over.
static bool choose_next(Search *search) {
    if (search->stack.size > 0 && goes_on_plunging(search, VEC_LAST(search->stack)->bound)) {
        enter(search, VEC_POP(search->stack));
        return true;
    }
    end_plunge(search);
    if (search->parked.size == 0 || search->directive != GO_ON)
        return false;
    begin_plunge(search, unpark(search));
    return true;
}

static bool must_return(Search *search) {
    int open = search->current.open + search->stack.size + search->parked.size;
    return !search_poll(search) || search->engine->refuted ||
           (search->directive == HAND_OVER && open > 1);
}

static void hand_back(Search *search) {
    SearchReport *report = search->report;
    if (search->current.open) {
        Node *node = copy_of_current(search);
        hint_write(search, &node->hint, search->current.from);
        VEC_PUSH(search->stack, node);
        search->current.open = false;
    }
    end_plunge(search);
    VEC_EACH (node, search->parked) {
        // A trace must close every node itself, so the master gets no bound to prune by.
        if (search->trace)
            (*node)->bound = -INFINITY;
        if (search->engine->refuted || report->unbounded || report->has_refuted ||
            (*node)->bound > search->threshold)
            node_free(*node);
        else
            VEC_PUSH(report->open, *node);
    }
    VEC_CLEAR(search->parked);
    if (search->engine->refuted) {
        trace_close(search->trace, NULL, false);
        VEC_CLEAR(report->refuted);
        report->has_refuted = true;
    }
}

void tree_run(Search *search, Node *node) {
    search->leased_depth = node->differences.size;
    begin_plunge(search, node);
    while (!must_return(search) && (search->current.open || choose_next(search))) {
        if (!search->root_done) {
            root_process(search);
        } else if (search->lp_leads && !search->current.by_conflicts) {
            solve_node(search);
        } else if (!conflicts_solve_node(search)) {
            break;
        }
    }
    hand_back(search);
}
