#include "smtlib/terms/expr.h"

void exprs_init(Exprs *exprs) {
    *exprs = (Exprs){.pass = 1, .real_sort = -1};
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

static int sign_of_number(const Num *value) {
    return (num_sign(value) >= 0 ? NEVER_NEGATIVE : 0) |
           (num_sign(value) <= 0 ? NEVER_POSITIVE : 0);
}

static int sign_of_sum(const Exprs *exprs, const Expr *arguments, int size) {
    int sign = expr_node(exprs, arguments[0])->sign;
    for (int i = 1; sign && i < size; i += 2) {
        int term = expr_node(exprs, arguments[i + 1])->sign;
        bool flips = expr_node(exprs, arguments[i])->sign == NEVER_POSITIVE;
        sign &= flips ? term >> 1 | term << 1 : term;
    }
    return sign;
}

static int sign_of_node(const Exprs *exprs, const ExprNode *node, const Expr *arguments) {
    if (node->kind == EXPR_NUMBER)
        return sign_of_number(&exprs->numbers.at[node->payload]);
    if (!arguments)
        return 0;
    switch (node->kind) {
    case EXPR_SUM:
        return sign_of_sum(exprs, arguments, node->size);
    case EXPR_ITE:
        return expr_node(exprs, arguments[1])->sign & expr_node(exprs, arguments[2])->sign;
    case EXPR_DIV:
    case EXPR_FRACTION:
        return expr_node(exprs, arguments[0])->sign;
    default:
        return 0;
    }
}

static Expr add_node(Exprs *exprs, ExprNode node, const Expr *arguments) {
    node.start = exprs->arguments.size;
    node.pass = 0;
    node.sign = (uint8_t)sign_of_node(exprs, &node, arguments);
    if (node.sort == exprs->real_sort && node.kind != EXPR_FRACTION)
        node.flags |= HAS_REAL;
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
    exprs->watch.work += shape.size;
    TABLE_EACH (id, &exprs->index, shape.hash)
        if (has_shape(exprs, &exprs->nodes.at[id], &shape, arguments))
            return 2 * id;
    return add_node(exprs, shape, arguments);
}

Expr expr_number(Exprs *exprs, const Num *value) {
    uint32_t hash = num_hash(value);
    exprs->watch.work += value->big ? (int64_t)mpz_size(value->big) : 0;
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
