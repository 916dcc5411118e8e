// What travels between searches: subproblems, and what was learned. Both speak of meanings, not of
// one worker's auxiliary variables. Their variables are the model's, and the few after them that
// every engine adds in the same order when it loads that model.
#pragma once

#include "model/linear.h"

typedef enum { AT_MOST, AT_LEAST, EQUAL, NOT_EQUAL } Relation;

// x - y RELATION k, over integers; y may be NO_VAR. Of two reals it speaks of the sign of x - y.
typedef struct {
    Var x, y;
    Relation relation;
    double k;
} Difference;

typedef VEC(Difference) DifferenceVec;

// A subproblem: the model under the paper's D.
typedef struct {
    DifferenceVec differences;
    double bound;    // no solution below it has a lower objective (with the offset); may be -inf
    double estimate; // a guess at its best solution's objective
    ByteVec hint;    // opaque, for a warm start (a basis); may be dropped at any time
} Node;

typedef VEC(Node *) NodeVec;

Node *node_create(void); // the root
Node *node_copy(const Node *node);
void node_free(Node *node);
void nodes_free(NodeVec *nodes); // the nodes and the vector

// Holds in every solution better than the incumbent: a row, or else a disjunction of differences.
typedef struct {
    Linear *row;
    DifferenceVec clause;
    bool from_theory; // by T-Learn
} Lemma;

typedef VEC(Lemma) LemmaVec;

Lemma lemma_copy(const Lemma *lemma);
void lemma_free(Lemma *lemma);
void lemmas_free(LemmaVec *lemmas);

// Observed objective gains per unit of change, when branching down [0] and up [1].
typedef struct {
    Var var;
    float sum[2], count[2];
} Pseudocost;

typedef VEC(Pseudocost) PseudocostVec;

Difference difference_negated(Difference difference);
