#include "smtlib/expr.h"

void exprs_init(Exprs *exprs) {
    *exprs = (Exprs){.pass = 1};
    expr_intern(exprs, (ExprNode){.kind = EXPR_TRUE, .sort = BOOL_SORT}, NULL);
    expr_number(exprs, NUM(0));
    expr_number(exprs, NUM(1));
}

void exprs_free(Exprs *exprs) {
    VEC_EACH (number, exprs->numbers)
        num_free(number);
    VEC_FREE(exprs->nodes);
    VEC_FREE(exprs->arguments);
    VEC_FREE(exprs->numbers);
    VEC_FREE(exprs->operands);
    VEC_FREE(exprs->monomials);
    table_free(&exprs->index);
}

void exprs_truncate(Exprs *exprs, int size) {
    while (exprs->nodes.size > size) {
        const ExprNode *node = &VEC_POP(exprs->nodes);
        table_remove(&exprs->index, node->hash, exprs->nodes.size);
        exprs->arguments.size = node->start;
        if (node->kind == EXPR_NUMBER)
            num_free(&VEC_POP(exprs->numbers));
    }
}

static Expr add_node(Exprs *exprs, ExprNode node, const Expr *arguments) {
    node.start = exprs->arguments.size;
    node.pass = 0;
    for (int i = 0; i < node.size; i++)
        node.flags |= expr_node(exprs, arguments[i])->flags;
    VEC_APPEND(exprs->arguments, arguments, node.size);
    table_insert(&exprs->index, node.hash, exprs->nodes.size);
    VEC_PUSH(exprs->nodes, node);
    return 2 * (exprs->nodes.size - 1);
}

static bool has_shape(const Exprs *exprs, const ExprNode *node, const ExprNode *shape,
                      const Expr *arguments) {
    if (node->kind != shape->kind || node->payload != shape->payload || node->sort != shape->sort ||
        node->size != shape->size)
        return false;
    for (int i = 0; i < shape->size; i++)
        if (exprs->arguments.at[node->start + i] != arguments[i])
            return false;
    return true;
}

Expr expr_intern(Exprs *exprs, ExprNode shape, const Expr *arguments) {
    uint64_t digest = (uint64_t)shape.payload;
    for (int i = 0; i < shape.size; i++)
        digest = digest * 0x9e3779b97f4a7c15ULL + (uint64_t)arguments[i];
    shape.hash = hash_mix(shape.kind, digest);
    TABLE_EACH (id, &exprs->index, shape.hash)
        if (has_shape(exprs, &exprs->nodes.at[id], &shape, arguments))
            return 2 * id;
    return add_node(exprs, shape, arguments);
}

Expr expr_number(Exprs *exprs, const Num *value) {
    uint32_t hash = num_hash(value);
    TABLE_EACH (id, &exprs->index, hash) {
        const ExprNode *node = &exprs->nodes.at[id];
        if (node->kind == EXPR_NUMBER && num_equals(&exprs->numbers.at[node->payload], value))
            return 2 * id;
    }
    Num copy = {0};
    num_set(&copy, value);
    VEC_PUSH(exprs->numbers, copy);
    ExprNode node = {.kind = EXPR_NUMBER, .payload = exprs->numbers.size - 1, .hash = hash};
    return add_node(exprs, node, NULL);
}

Expr expr_parameter(Exprs *exprs, int position, int sort) {
    ExprNode shape = {
        .kind = EXPR_PARAMETER, .flags = HAS_PARAMETER, .sort = sort, .payload = position};
    return expr_intern(exprs, shape, NULL);
}

void exprs_begin_pass(Exprs *exprs) {
    if (++exprs->pass != 0)
        return;
    VEC_EACH (node, exprs->nodes)
        node->pass = 0;
    exprs->pass = 1;
}

void exprs_postorder(Exprs *exprs, Expr root, IntVec *order) {
    if (expr_has_note(exprs, root))
        return;
    // While a node is on the path, its note counts the arguments that have been looked at.
    IntVec *path = &exprs->operands;
    VEC_CLEAR(*path);
    VEC_PUSH(*path, root);
    expr_set_note(exprs, root, 0);
    while (path->size > 0) {
        ExprNode *node = expr_node(exprs, VEC_LAST(*path));
        if (node->note == node->size) {
            node->note = order->size;
            VEC_PUSH(*order, expr_positive(VEC_POP(*path)));
            continue;
        }
        Expr argument = exprs->arguments.at[node->start + node->note++];
        if (!expr_has_note(exprs, argument)) {
            expr_set_note(exprs, argument, 0);
            VEC_PUSH(*path, argument);
        }
    }
}

void sort_ints(int *items, int count) {
    enum { SHORT_LIST = 16 };
    if (count > SHORT_LIST) {
        qsort(items, (size_t)count, sizeof *items, compare_ints);
        return;
    }
    for (int i = 1; i < count; i++)
        for (int j = i; j > 0 && items[j] < items[j - 1]; j--)
            SWAP(items[j], items[j - 1]);
}
