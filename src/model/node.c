#include "model/node.h"

#include <math.h>

Node *node_create(void) {
    Node *node = NEW(Node);
    node->bound = node->estimate = -INFINITY;
    return node;
}

Node *node_copy(const Node *node) {
    Node *copy = NEW(Node);
    copy->bound = node->bound;
    copy->estimate = node->estimate;
    VEC_APPEND(copy->differences, node->differences.at, node->differences.size);
    VEC_APPEND(copy->hint, node->hint.at, node->hint.size);
    return copy;
}

void node_free(Node *node) {
    if (!node)
        return;
    VEC_FREE(node->differences);
    VEC_FREE(node->hint);
    free(node);
}

void nodes_free(NodeVec *nodes) {
    VEC_EACH (node, *nodes)
        node_free(*node);
    VEC_FREE(*nodes);
}

Lemma lemma_copy(const Lemma *lemma) {
    Lemma copy = {.row = lemma->row ? linear_copy(lemma->row) : NULL,
                  .from_theory = lemma->from_theory};
    VEC_APPEND(copy.clause, lemma->clause.at, lemma->clause.size);
    return copy;
}

void lemma_free(Lemma *lemma) {
    free(lemma->row);
    lemma->row = NULL;
    VEC_FREE(lemma->clause);
}

void lemmas_free(LemmaVec *lemmas) {
    VEC_EACH (lemma, *lemmas)
        lemma_free(lemma);
    VEC_FREE(*lemmas);
}

Difference difference_negated(Difference difference) {
    static const Relation opposite[] = {AT_LEAST, AT_MOST, NOT_EQUAL, EQUAL};
    static const int shift[] = {1, -1, 0, 0};
    difference.k += shift[difference.relation];
    difference.relation = opposite[difference.relation];
    return difference;
}
