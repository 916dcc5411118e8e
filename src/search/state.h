// The inside of a Search, shared by the files of search/.
//
// The current node is `path`: decision i of it is level i + 1 of the engine. Levels above the path
// are free decisions, of the conflict-led search or of a heuristic, and belong to no node. After a
// backjump the engine is below the path, and tree_reach replays the rest.
#pragma once

#include "core/engine.h"
#include "core/observer.h"
#include "search/relaxation/relaxation.h"
#include "search/search.h"
#include "search/tree/pseudocosts.h"
#include "theories/arithmetic/arithmetic.h"

enum { LEAD_AUTO, LEAD_LP, LEAD_CONFLICTS }; // the choices of the `lead` option

// The branching that made a node, kept until its LP tells the gain.
typedef struct {
    Var var; // NO_VAR if there is nothing to learn
    int up;
    double distance, objective;
} Origination;

// The node being solved.
typedef struct {
    bool open;
    IntVec path;
    DifferenceVec differences; // the path's meanings
    double bound, estimate;
    Origination from;
    bool by_conflicts; // the LP has failed here
    int rounds;        // LP solves
} Current;

// What came of looking at the relaxation or at a candidate.
typedef enum {
    STEP_AGAIN,   // something changed, perhaps into a conflict: propagate and look again
    STEP_BRANCH,  // on `lit`, true first
    STEP_DOUBT,   // numbers allow no conclusion
    STEP_STOPPED, // by the directive, by an error, or by the paper's Unbounded
} StepKind;

typedef struct {
    StepKind kind;
    Lit lit;
    Var var;         // the fractional variable behind `lit`, or NO_VAR
    double worth[2]; // LP bounds known for the true and the false side
} Step;

static inline Step step_of(StepKind kind) {
    return (Step){kind, NO_LIT, NO_VAR, {-INFINITY, -INFINITY}};
}
static inline Step step_branch(Lit lit) {
    return (Step){STEP_BRANCH, lit, NO_VAR, {-INFINITY, -INFINITY}};
}

typedef struct {
    int64_t conflicts, next_restart, next_reduction, next_switch, reductions;
    double fast_glue, slow_glue;
    bool stable; // restarts follow Luby's sequence, rather than the glue
    int64_t luby_u, luby_v, switches;
    double credit;      // the work that the tree has granted
    int64_t burst_work; // spent at the root, beside the tree
    Tally *tally;
} ConflictState;

// How often conflict analysis at the tree's leaves has paid.
typedef struct {
    double success; // moving average of clauses short enough to keep
    int64_t skipped;
    int64_t next_reduction;
    Tally *tally, *proofs;
} LearningState;

typedef struct {
    double root_gain;
    double gain, branching_gain; // moving averages, of a round in the tree and of a branching
    double objective;            // before the round whose gain is yet to be seen; else -inf
    int64_t work;                // in the tree
} Cutting;

struct Search {
    const Model *model;
    Options options;
    SearchSetup setup;
    Stats stats;
    Engine *engine;
    Observer observer;
    Arithmetic *arithmetic; // in an exact model
    Relaxation relaxation;
    Pseudocosts pseudocosts;
    struct Heuristics *heuristics;
    struct Matrix *matrix; // for the heuristics that walk
    int64_t dives;
    double rens_rate, rins_rate; // the share of integers that they fix
    struct Sharing *sharing;
    struct Trace *trace;
    int nesting; // 0, or how deep this sub-search lies

    bool loaded; // the engine has the whole model, and its theories
    bool has_objective, has_theories;
    bool lp_leads;  // else conflicts do
    bool root_done; // its cuts and heuristics
    bool at_root;
    Proof root_proof; // for fixing by reduced costs whenever the cutoff falls
    DoubleVec root_x;
    double root_bound;
    double root_cutoff; // the last one that level 0 has seen
    int64_t next_interlude;
    double conflict_share; // see root.c
    int64_t credited_work;

    Current current;
    NodeVec stack;  // siblings along this plunge
    NodeVec parked; // a heap by bound: what earlier plunges of this lease left
    int leased_depth;
    double plunge_bound;
    int plunge_nodes;
    bool by_objective; // the pending conflict comes from the cutoff
    SearchReport *report;

    Solution *incumbent;
    Error complaint;      // why the last solution submitted was refused
    uint32_t rejected;    // a hash of the last point that the theories rejected
    int rejections;       // how often in a row
    double granularity;   // of the objective's values, or 0
    double threshold;     // nodes with a higher bound are pruned
    bool cutoff_is_stale; // the engine has not heard of the incumbent yet

    Directive directive;
    int64_t next_poll;
    int64_t nodes, solutions;
    int64_t node_iterations, strong_iterations, node_solves;
    Cutting cutting;
    double stuck_plunges; // moving average of those that began at the root's bound
    double idle_trials;   // the same, of strong branchings that gained nothing
    Tally *fixing_tally, *strong_tally;
    ConflictState conflicts;
    LearningState learning;
};

// search.c
// Asks the hook, if enough work has passed. Returns false if the search must return at once.
bool search_poll(Search *search);
bool search_must_stop(const Search *search);
// Takes in cutoffs and lemmas that have arrived.
void search_catch_up(Search *search);

// tree.c
void tree_run(Search *search, Node *node);
// Propagates, and replays the path. False if the node has been closed.
bool tree_reach(Search *search);
// The paper's Branch. The true side stays current. False if other workers could not read `lit`.
bool tree_branch(Search *search, Step step);
void tree_close(Search *search);
void tree_abandon(Search *search, const char *why);
double tree_bound(const Search *search);

// hint.c
// A node's hint: the branching that made it, and the LP's basis.
void hint_write(Search *search, ByteVec *hint, Origination from);
void hint_read(Search *search, const ByteVec *hint, bool with_basis);

// learning.c
// Makes a conflict of all decisions, for a refutation that has no better explanation.
void fail_by_decisions(Engine *engine);
void imply_by_decisions(Engine *engine, Lit lit);
// Makes a conflict of the relaxation's proof, which refutes the current bounds.
void learn_from_proof(Search *search);
// Ends a conflict in the tree, with analysis if that has been paying.
void learn_from_conflict(Search *search);

// bounding.c
// Solves the LP with as much care as it takes. LP_INFEASIBLE and LP_CUT_OFF come with a proof.
LpStatus bounding_solve(Search *search);
// One look at the relaxation under the current bounds. `in_tree` if those are the current node's.
Step bounding_step(Search *search, bool in_tree);

// cutting.c
// Rounds of cuts at the root, while they gain. False as root_solve is.
bool separation_at_root(Search *search);
// Takes the root's cuts out again if they weigh more than they have gained.
void separation_review(Search *search);
// Returns whether cuts entered the LP.
bool separation_in_tree(Search *search);

// branching.c
Step branching_choose(Search *search);
// Halves some integer's domain, when the LP gives no advice. STEP_DOUBT if all are fixed.
Step branching_blindly(Search *search);
double branching_estimate(const Search *search);
Lit branching_lit(Engine *engine, Var var, double value, bool up);

// root.c
// Decides what leads, and if that is the LP, cuts the root and looks for solutions there.
void root_process(Search *search);
// Solves until the solution fits the bounds and the lazy rows. False if there is none to go on
// with.
bool root_solve(Search *search);
// Whether this share of the LP's integer columns has been fixed since it was built.
bool root_has_fixed_share(const Search *search, double share);
// Between plunges: makes the most of a new cutoff at level 0, and gives conflicts their turn.
void root_interlude(Search *search);
// Whether CLP's duals can give exact proofs under the root bounds; always so in an inexact model.
bool root_lp_is_usable(const Search *search);

// conflicts.c
// Conflict-led search below the current node, until that is closed or split, or the LP takes over.
// Returns false if it stopped for the directive instead.
bool conflicts_solve_node(Search *search);
// The same at the root, for so much work, as a rival to the tree.
void conflicts_burst(Search *search, int64_t work);

// judging.c
// Judges the relaxation's integral solution.
Step judge_relaxation(Search *search);
// Judges a heuristic's point, a value for each of the model's variables. Leaves the level as it is.
bool judge_point(Search *search, const double *values);

// incumbent.c
// Takes over a solution that the theories have accepted. False if it is no better, or is wrong.
bool incumbent_submit(Search *search, Solution *solution);
void incumbent_apply_cutoff(Search *search);
double objective_granularity(const Model *model);

// unbounded.c
// The relaxation of an inexact model has a ray.
Step unbounded_step(Search *search);
