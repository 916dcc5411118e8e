#include "search/tree/tree.h"

#include "core/definitions.h"
#include "core/explain.h"
#include "search/incumbent/incumbent.h"
#include "search/known.h"
#include "search/state.h"
#include "search/trace.h"
#include "search/tree/hint.h"

enum { ENDLESS_DIVE = 200, DIVE_CHECKS = 64 };

struct Tree {
    Current current;
    NodeVec stack;  // siblings along this plunge
    NodeVec parked; // a heap by bound: what earlier plunges of this lease left
    Plunge plunge;
    int leased_depth;
    bool by_objective;
};

Tree *tree_create(void) {
    return NEW(Tree);
}

void tree_destroy(Tree *tree) {
    VEC_FREE(tree->current.path);
    VEC_FREE(tree->current.differences);
    nodes_free(&tree->stack);
    nodes_free(&tree->parked);
    free(tree);
}

const Current *tree_current(const Search *search) {
    return &search->tree->current;
}

Plunge tree_plunge(const Search *search) {
    return search->tree->plunge;
}

int tree_open_count(const Search *search) {
    const Tree *tree = search->tree;
    return tree->current.open + tree->stack.size + tree->parked.size;
}

static void park(Search *search, Node *node) {
    NodeVec *heap = &search->tree->parked;
    VEC_PUSH(*heap, node);
    for (int at = heap->size - 1; at > 0 && heap->at[(at - 1) / 2]->bound > node->bound;
         at = (at - 1) / 2)
        SWAP(heap->at[at], heap->at[(at - 1) / 2]);
}

Node *tree_take_best(Search *search) {
    NodeVec *heap = &search->tree->parked;
    if (heap->size == 0)
        return NULL;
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
    const Tree *tree = search->tree;
    double bound = tree->current.open ? tree->current.bound : INFINITY;
    VEC_EACH (node, tree->stack)
        bound = MIN(bound, (*node)->bound);
    if (tree->parked.size > 0)
        bound = MIN(bound, tree->parked.at[0]->bound);
    return search->trace ? -INFINITY : bound;
}

static bool same_difference(Difference a, Difference b) {
    return a.x == b.x && a.y == b.y && a.relation == b.relation && a.k == b.k;
}

// The levels that the node shares with the last one are kept.
void tree_enter(Search *search, Node *node) {
    Current *current = &search->tree->current;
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
    current->from =
        hint_read(search, &node->hint, far && node->bound <= incumbent_threshold(search));
    node_free(node);
}

static Node *copy_of_current(const Search *search) {
    const Current *current = &search->tree->current;
    Node *node = node_create();
    VEC_RESERVE(node->differences, current->differences.size + 1);
    VEC_APPEND(node->differences, current->differences.at, current->differences.size);
    node->bound = current->bound;
    node->estimate = current->estimate;
    return node;
}

// What the best solution below the LP's is likely to cost.
static double estimate_of(const Search *search) {
    const Relaxation *relaxation = &search->relaxation;
    double estimate = relaxation->objective;
    VEC_EACH (var, relaxation->integers) {
        double value = relaxation->x.at[*var];
        if (is_fractional(value))
            estimate += fmin(pseudocosts_expected(&search->pseudocosts, *var, value, 0),
                             pseudocosts_expected(&search->pseudocosts, *var, value, 1));
    }
    return estimate;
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
    Current *current = &search->tree->current;
    Difference meaning;
    if (!engine_name_lit(search->engine, step.lit, &meaning))
        return false;
    trace_branch(search->trace, &current->path, step.lit);
    current->estimate = step.var == NO_VAR ? current->bound : estimate_of(search);
    Node *sibling = copy_of_current(search);
    VEC_PUSH(sibling->differences, difference_negated(meaning));
    sibling->bound = MAX(sibling->bound, step.worth[1]);
    hint_write(search, &sibling->hint,
               side_of(search, step.var, difference_negated(meaning), &sibling->estimate));
    VEC_PUSH(search->tree->stack, sibling);
    search->engine->work += sibling->differences.size / 2;
    VEC_PUSH(current->path, step.lit);
    VEC_PUSH(current->differences, meaning);
    current->bound = MAX(current->bound, step.worth[0]);
    current->from = side_of(search, step.var, meaning, &current->estimate);
    current->rounds = 0;
    return true;
}

void tree_note_side(Search *search, bool refuted) {
    const Engine *engine = search->engine;
    Origination from = search->tree->current.from;
    if (from.var == NO_VAR || engine_level(engine) == 0)
        return;
    int inferred = engine->trail.size - VEC_LAST(engine->levels).trail - 1;
    pseudocosts_note_side(&search->pseudocosts, from.var, from.up, refuted, MAX(inferred, 0));
}

void tree_close(Search *search) {
    Tree *tree = search->tree;
    Current *current = &tree->current;
    known_check_closed(search, &current->path, tree->by_objective);
    trace_close(search->trace, &current->path, tree->by_objective);
    current->open = tree->by_objective = false;
}

void tree_abandon(Search *search, const char *why) {
    search->report->abandoned_bound =
        MIN(search->report->abandoned_bound, search->tree->current.bound);
    search->report->abandoned_why = why;
    search->tree->current.open = false;
}

// The path's literal `lit` is false. If that follows from a few of the leased node's own
// differences, the master can drop every node that has them.
static void note_refutation(Search *search, Lit lit) {
    Tree *tree = search->tree;
    Engine *engine = search->engine;
    SearchReport *report = search->report;
    if (!search->setup.sharing || engine_level(engine) >= tree->leased_depth || report->has_refuted)
        return;
    IntVec decisions = {0};
    explain_by_decisions(engine, engine->latest[lit_not(lit)], &decisions);
    VEC_PUSH(decisions, lit);
    for (int i = 0; i <= engine_level(engine); i++)
        VEC_EACH (decision, decisions)
            if (*decision == tree->current.path.at[i])
                VEC_PUSH(report->refuted, tree->current.differences.at[i]);
    report->has_refuted = true;
    VEC_FREE(decisions);
}

bool tree_reach(Search *search) {
    Engine *engine = search->engine;
    const IntVec *path = &search->tree->current.path;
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

void tree_begin_round(Search *search) {
    if (search->tree->current.rounds++ > 0)
        return;
    search->nodes++;
    search->tree->plunge.nodes++;
}

void tree_renew_patience(Search *search) {
    search->tree->current.rounds = 1;
}

void tree_raise_bound(Search *search, double bound) {
    Current *current = &search->tree->current;
    current->bound = MAX(current->bound, bound);
}

void tree_note_cause(Search *search, bool by_objective) {
    search->tree->by_objective = by_objective;
}

void tree_leave_to_conflicts(Search *search) {
    search->tree->current.by_conflicts = true;
}

static bool is_superseded(const DifferenceVec *differences, int index) {
    Difference own = differences->at[index];
    for (int later = index + 1; later < differences->size && own.relation <= AT_LEAST; later++) {
        Difference other = differences->at[later];
        if (other.x == own.x && other.y == own.y && other.relation == own.relation &&
            (own.relation == AT_MOST ? other.k <= own.k : other.k >= own.k))
            return true;
    }
    return false;
}

void tree_cut_short(Search *search) {
    Tree *tree = search->tree;
    int depth = tree->current.path.size - tree->leased_depth;
    if (!tree->current.open || search->trace ||
        depth < ENDLESS_DIVE + 2 * search->model->variables.size || depth % DIVE_CHECKS != 0)
        return;
    Node *node = copy_of_current(search);
    // The leased differences stay, since a refutation names them by their places.
    int kept = tree->leased_depth;
    for (int i = kept; i < node->differences.size; i++)
        if (!is_superseded(&tree->current.differences, i))
            node->differences.at[kept++] = node->differences.at[i];
    node->differences.size = kept;
    search->engine->work += (int64_t)depth * (kept - tree->leased_depth) / 4;
    if (kept - tree->leased_depth > depth / 2) {
        node_free(node);
        return;
    }
    park(search, node);
    tree->current.open = false;
    tree_end_plunge(search);
}

void tree_begin_lease(Search *search, const Node *node) {
    search->tree->leased_depth = node->differences.size;
}

void tree_begin_plunge(Search *search, const Node *node) {
    search->tree->plunge = (Plunge){.bound = node->bound};
}

const Node *tree_next_sibling(const Search *search) {
    const NodeVec *stack = &search->tree->stack;
    return stack->size > 0 ? VEC_LAST(*stack) : NULL;
}

void tree_enter_sibling(Search *search) {
    tree_enter(search, VEC_POP(search->tree->stack));
}

void tree_end_plunge(Search *search) {
    while (search->tree->stack.size > 0)
        park(search, VEC_POP(search->tree->stack));
}

void tree_hand_back(Search *search) {
    Tree *tree = search->tree;
    SearchReport *report = search->report;
    if (tree->current.open) {
        Node *node = copy_of_current(search);
        hint_write(search, &node->hint, tree->current.from);
        VEC_PUSH(tree->stack, node);
        tree->current.open = false;
    }
    tree_end_plunge(search);
    VEC_EACH (node, tree->parked) {
        // A trace must close every node itself, so the master gets no bound to prune by.
        if (search->trace)
            (*node)->bound = -INFINITY;
        if (search->engine->refuted || report->unbounded || report->has_refuted ||
            (*node)->bound > incumbent_threshold(search))
            node_free(*node);
        else
            VEC_PUSH(report->open, *node);
    }
    VEC_CLEAR(tree->parked);
    if (search->engine->refuted) {
        trace_close(search->trace, NULL, false);
        VEC_CLEAR(report->refuted);
        report->has_refuted = true;
    }
}
