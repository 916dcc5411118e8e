// Dual substitution. A binary may switch a row between two states: it holds whatever the other
// columns are, or it pins them all to a bound, as y does in x1 + ... + xn <= n y. A column that
// would rather be at its other bound, and that only this row holds back, goes there whenever the
// row lets it. So it is a function of the binary.
#include "presolve/reductions/reductions.h"
#include "presolve/substitute.h"

// The weight of the entry's binary if one of its values makes that side redundant, or else 0.
static double switch_weight(Problem *p, Constraint *row, int side, const Entry *entry) {
    double weight = fabs(entry->coef);
    bool frees = row_most(p, row, side) - weight <= row_limit(row, side) + p->epsilon;
    return column_is_binary(&p->columns.at[entry->index]) && frees ? weight : 0;
}

static bool is_only_lock(Problem *p, const Column *column, int sign, int row) {
    VEC_EACH (entry, column->line) {
        p->work++;
        if (entry->index != row &&
            row_limit(&p->rows.at[entry->index], sign * sign_of(entry->coef)) < INFINITY)
            return false;
    }
    return true;
}

static bool follows_switch(Problem *p, int index, int side, Term term, Term binary) {
    Constraint *row = &p->rows.at[index];
    const Column *column = &p->columns.at[term.var];
    int sign = side * sign_of(term.coef);
    if (term.var == binary.var || !column_is_private(column) || sign * column->cost > 0 ||
        column_is_fixed(column) || column->upper - column->lower > 1e4)
        return false;
    double room = row_limit(row, side) - row_least(p, row, side) - fabs(binary.coef);
    bool pinned = column->integer ? room + 10 * p->tolerance < fabs(term.coef) : room <= 0;
    return pinned && is_only_lock(p, column, sign, index);
}

static int tie_to_switch(Problem *p, Term term, Term binary) {
    const Column *column = &p->columns.at[term.var];
    bool rises = term.coef * binary.coef < 0; // with the binary
    double at_zero = rises ? column->lower : column->upper;
    double step = (rises ? 1 : -1) * (column->upper - column->lower);
    int row = append_row(p, (Term[]){{term.var, 1}, {binary.var, -step}}, 2, at_zero, at_zero);
    if (!eliminate_column(p, row, term.var, true)) {
        remove_row(p, row);
        return 0;
    }
    record_move(p, &p->crossing->forward, term.var, 1, &(Term){binary.var, -step}, 1, at_zero,
                at_zero);
    return 1;
}

// Each substitution leaves the row with the same two states, so the others stay valid.
static int use_switch(Problem *p, int row, int side, Term binary) {
    TermVec followers = {0};
    for (int at = 0; at < p->rows.at[row].line.size; at++) {
        Entry entry = p->rows.at[row].line.at[at];
        if (follows_switch(p, row, side, (Term){entry.index, entry.coef}, binary))
            VEC_PUSH(followers, (Term){entry.index, entry.coef});
    }
    int changes = 0;
    VEC_EACH (follower, followers)
        changes += !problem_halted(p) && tie_to_switch(p, *follower, binary);
    VEC_FREE(followers);
    return changes;
}

int substitute_switched(Problem *p, int index) {
    Constraint *row = &p->rows.at[index];
    int side = row_only_side(row);
    if (!side || !row_is_plain(row))
        return 0;
    if (isinf(row_most(p, row, side) - row_least(p, row, side)))
        return 0;
    double widest = activity_of(p, row)->widest, limit = row_limit(row, side);
    if (row_most(p, row, side) - limit > widest + p->epsilon ||
        limit - row_least(p, row, side) >= 2 * widest)
        return 0;
    // Only the heaviest binary pins much, and in a row of two either may follow the other.
    double heaviest = 0;
    VEC_EACH (entry, row->line)
        heaviest = MAX(heaviest, switch_weight(p, row, side, entry));
    p->work += row->line.size;
    for (int at = 0, tries = 0; heaviest > 0 && at < p->rows.at[index].line.size && tries < 2;
         at++) {
        Entry entry = p->rows.at[index].line.at[at];
        if (switch_weight(p, &p->rows.at[index], side, &entry) < heaviest)
            continue;
        tries++;
        int changes = use_switch(p, index, side, (Term){entry.index, entry.coef});
        if (changes)
            return changes;
    }
    return 0;
}
