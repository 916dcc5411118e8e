// A logic without integers has no 0-1 variables, so tools write x = 3 p + 5 q as a table: one fact
// for each case, such as (p and not q) => x = 3. If the table is complete and its values are
// additive, the equation replaces it. The LP can then relax it, where the table tells it nothing.
#include "smtlib/simplifying/simplify.h"
#include "smtlib/terms/logic.h"

enum { MOST_CONDITIONS = 12 };

// conditions => subject = value
typedef struct {
    Expr subject, value;
    int fact;
    int start, size; // of the conditions, rising
    int pattern;     // has a bit for each that is not negated
} Line;

typedef struct {
    Exprs *exprs;
    VEC(Line) lines;
    IntVec conditions, stack;
} Tables;

static bool is_denied_value(const Exprs *exprs, Expr e) {
    return expr_kind(exprs, e) == EXPR_REAL_EQUAL && expr_negated(e) &&
           expr_is_constant(exprs, expr_argument(exprs, e, 0));
}

// The negation of a line is a conjunction of Boolean constants and one disequality.
static bool take_apart(Tables *tables, Expr negation, Line *line) {
    const Exprs *exprs = tables->exprs;
    VEC_CLEAR(tables->stack);
    VEC_PUSH(tables->stack, negation);
    while (tables->stack.size > 0) {
        Expr e = VEC_POP(tables->stack);
        if (expr_is_and(exprs, e) &&
            line->size + tables->stack.size + expr_size(exprs, e) <= MOST_CONDITIONS + 1) {
            for (int i = 0; i < expr_size(exprs, e); i++)
                VEC_PUSH(tables->stack, expr_argument(exprs, e, i));
        } else if (expr_is_constant(exprs, e)) {
            VEC_PUSH(tables->conditions, e);
            line->size++;
        } else if (is_denied_value(exprs, e) && line->subject == NO_EXPR) {
            line->subject = expr_argument(exprs, e, 0);
            line->value = expr_argument(exprs, e, 1);
        } else {
            return false;
        }
    }
    return line->subject != NO_EXPR && line->size > 0 && line->size <= MOST_CONDITIONS;
}

static void read_line(Tables *tables, int index, Expr fact) {
    Line line = {.subject = NO_EXPR, .fact = index, .start = tables->conditions.size};
    if (!take_apart(tables, expr_not(fact), &line)) {
        tables->conditions.size = line.start;
        return;
    }
    Expr *conditions = tables->conditions.at + line.start;
    sort_ints(conditions, line.size);
    for (int i = 0; i < line.size; i++) {
        line.pattern |= !expr_negated(conditions[i]) << i;
        conditions[i] = expr_positive(conditions[i]);
    }
    VEC_PUSH(tables->lines, line);
}

static int compare_lines(const void *first, const void *second) {
    const Line *a = first, *b = second;
    return a->subject != b->subject   ? ORDER(a->subject, b->subject)
           : a->size != b->size       ? ORDER(a->size, b->size)
           : a->pattern != b->pattern ? ORDER(a->pattern, b->pattern)
                                      : ORDER(a->fact, b->fact);
}

// Whether the table that would start at this line has each case, in order.
static bool is_complete(const Tables *tables, const Line *table) {
    const Expr *conditions = tables->conditions.at;
    if (tables->lines.at + tables->lines.size - table < 1 << table->size)
        return false;
    for (int i = 0; i < 1 << table->size; i++)
        if (table[i].subject != table->subject || table[i].size != table->size ||
            table[i].pattern != i ||
            memcmp(conditions + table[i].start, conditions + table->start,
                   (size_t)table->size * sizeof *conditions) != 0)
            return false;
    return true;
}

// What a condition adds to the value.
static Expr weight_of(Exprs *exprs, const Line *table, int bit) {
    sum_add(exprs, table[bit].value, NUM(1));
    sum_add(exprs, table->value, NUM(-1));
    return sum_finish(exprs);
}

static bool is_additive(Exprs *exprs, const Line *table) {
    for (int i = 1; i < 1 << table->size; i++) {
        int lowest = i & -i;
        sum_add(exprs, weight_of(exprs, table, lowest), NUM(1));
        sum_add(exprs, table[i - lowest].value, NUM(1));
        if (sum_finish(exprs) != table[i].value)
            return false;
    }
    return true;
}

static Expr value_as_sum(Tables *tables, const Line *table) {
    Exprs *exprs = tables->exprs;
    Expr parts[MOST_CONDITIONS];
    for (int i = 0; i < table->size; i++) {
        Expr step = expr_ite(exprs, tables->conditions.at[table->start + i], ONE_EXPR, ZERO_EXPR);
        parts[i] = expr_product(exprs, PRODUCT_TIMES, step, weight_of(exprs, table, 1 << i));
    }
    sum_add(exprs, table->value, NUM(1));
    for (int i = 0; i < table->size; i++)
        sum_add(exprs, parts[i], NUM(1));
    return sum_finish(exprs);
}

int recover_sums(Exprs *exprs, Problem *problem) {
    if (!problem_has(exprs, problem, HAS_REAL))
        return 0;
    IntVec *facts = &problem->facts;
    Tables tables = {.exprs = exprs};
    int before = facts->size;
    for (int i = 0; i < before; i++)
        read_line(&tables, i, facts->at[i]);
    VEC_SORT(tables.lines, compare_lines);
    VEC_EACH (table, tables.lines) {
        if (exprs_halted(exprs) || !is_complete(&tables, table) || !is_additive(exprs, table))
            continue;
        for (int i = 0; i < 1 << table->size; i++)
            facts->at[table[i].fact] = TRUE_EXPR;
        VEC_PUSH(*facts, expr_equal(exprs, table->subject, value_as_sum(&tables, table)));
    }
    VEC_FREE(tables.lines);
    VEC_FREE(tables.conditions);
    VEC_FREE(tables.stack);
    return facts->size - before;
}
