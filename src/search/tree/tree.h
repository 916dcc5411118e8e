// The open nodes below a leased one, and the paper's Branch, Drop and Prune on them. They are the
// current node, a stack of the siblings along this plunge, and a heap of what earlier plunges left.
//
// The current node is its `path`: decision i of it is level i + 1 of the engine. Levels above the
// path are free decisions, of the conflict-led search or of a heuristic, and belong to no node.
// After a backjump the engine is below the path, and tree_reach replays the rest.
#pragma once

#include "search/contract.h"
#include "search/step.h"
#include "search/tree/hint.h"

typedef struct {
    bool open;
    IntVec path;
    DifferenceVec differences; // the path's meanings
    double bound, estimate;
    Origination from;
    bool by_conflicts; // the LP has failed here
    int rounds;        // LP solves
} Current;

typedef struct {
    double bound; // of its first node
    int nodes;
} Plunge;

typedef struct Tree Tree;

Tree *tree_create(void);
void tree_destroy(Tree *tree);

// The pointer lasts as long as the search.
const Current *tree_current(const Search *search);
Plunge tree_plunge(const Search *search);
int tree_open_count(const Search *search);
double tree_bound(const Search *search);

// The current node.

// Propagates, and replays the path. False if the node has been closed.
bool tree_reach(Search *search);
// Counts one more look at the node, and the node itself at the first.
void tree_begin_round(Search *search);
// Takes the next LP for the node's first, as it is under new free decisions.
void tree_renew_patience(Search *search);
void tree_raise_bound(Search *search, double bound);
// Tells the pseudocosts how the branching that made the node has turned out.
void tree_note_side(Search *search, bool refuted);
// Whether the pending conflict comes from the cutoff, which makes the closing a Prune.
void tree_note_cause(Search *search, bool by_objective);

// The paper's Branch. The true side stays current. False if other workers could not read `lit`.
bool tree_branch(Search *search, Step step);
void tree_close(Search *search);
void tree_leave_to_conflicts(Search *search);
// Closes the node undecided: it holds the final bound down. `why` is a static string.
void tree_abandon(Search *search, const char *why);
// Ends a plunge that keeps moving the same few integers, as it can for ever if they are unbounded.
// The node goes to the heap, with only the last bound of each.
void tree_cut_short(Search *search);

// From node to node.

void tree_begin_lease(Search *search, const Node *node);
// Before `node`, the plunge's first, is entered.
void tree_begin_plunge(Search *search, const Node *node);
// Takes over the node, and makes it current.
void tree_enter(Search *search, Node *node);
// The latest sibling of this plunge, or NULL.
const Node *tree_next_sibling(const Search *search);
void tree_enter_sibling(Search *search);
// Moves the plunge's siblings to the heap.
void tree_end_plunge(Search *search);
// Hands over the heap's node of least bound, or NULL.
Node *tree_take_best(Search *search);
// Ends the lease: every node that is still worth solving goes into the report.
void tree_hand_back(Search *search);
