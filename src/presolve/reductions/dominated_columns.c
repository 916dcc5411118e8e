// A column dominates another if trading a unit of the other for a unit of it harms neither a row
// nor the objective. It must then occur in every row that the other's fall harms, so candidates
// come from the shortest such row, and bit signatures of the rows turn most of them away.
#include "base/table.h"
#include "presolve/dominance.h"
#include "presolve/reductions/reductions.h"

enum { PATIENCE = 1000000 }; // work without a success

// Hashed sets of the row sides that a column comes nearer to when it rises [0] or falls [1].
typedef struct {
    uint64_t harms[2];
} Signature;

typedef struct {
    Problem *p;
    Signature *signatures;
    double *dense; // the loser's signed coefficients, by row
    int harmed;    // how many rows its fall harms
} Finder;

static bool is_candidate(const Column *column) {
    return column_is_private(column) && !column_is_fixed(column);
}

static Signature signature_of(const Problem *p, const Column *column) {
    Signature signature = {0};
    VEC_EACH (entry, column->line) {
        EACH_SIGN (side) {
            if (row_limit(&p->rows.at[entry->index], side) == INFINITY)
                continue;
            uint64_t bit = 1ULL << (hash_mix(side > 0, (uint64_t)entry->index) & 63);
            signature.harms[side * entry->coef < 0] |= bit;
        }
    }
    return signature;
}

static bool harms(const Constraint *row, double change) {
    return change != 0 && row_limit(row, sign_of(change)) < INFINITY;
}

static bool dominates(Finder *f, Signed winner) {
    int helped = 0;
    VEC_EACH (entry, f->p->columns.at[winner.var].line) {
        const Constraint *row = &f->p->rows.at[entry->index];
        double loss = f->dense[entry->index];
        f->p->work++;
        if (harms(row, winner.sign * entry->coef - loss))
            return false;
        helped += harms(row, -loss);
    }
    return helped == f->harmed;
}

static bool find_winner(Finder *f, Signed loser, const Line *row, double loss) {
    Problem *p = f->p;
    const uint64_t *own = f->signatures[loser.var].harms;
    uint64_t needed = own[loser.sign > 0], allowed = own[loser.sign < 0];
    double cost = loser.sign * p->columns.at[loser.var].cost;
    p->work += row->size / 4;
    VEC_EACH (entry, *row) {
        Signed winner = {entry->index, sign_of(entry->coef * loss)};
        const uint64_t *other = f->signatures[winner.var].harms;
        if ((needed & ~other[winner.sign > 0]) || (other[winner.sign < 0] & ~allowed))
            continue;
        const Column *column = &p->columns.at[winner.var];
        p->work++;
        if (winner.var != loser.var && winner.sign * column->cost <= cost && is_candidate(column) &&
            dominates(f, winner) && fix_if_replaceable(p, loser, winner, 1))
            return true;
    }
    return false;
}

// A column with two-sided rows only can be dominated by little but a parallel one.
static bool try_loser(Finder *f, Signed loser) {
    Problem *p = f->p;
    const Column *column = &p->columns.at[loser.var];
    const Line *shortest = NULL;
    double loss = 0;
    bool one_sided = false;
    f->harmed = 0;
    VEC_EACH (entry, column->line) {
        const Constraint *row = &p->rows.at[entry->index];
        f->dense[entry->index] = loser.sign * entry->coef;
        one_sided |= row_only_side(row) != 0;
        if (!harms(row, -loser.sign * entry->coef))
            continue;
        f->harmed++;
        if (!shortest || row->line.size < shortest->size) {
            shortest = &row->line;
            loss = loser.sign * entry->coef;
        }
    }
    // A fall that harms no row only harms the cost: any column that shares a row may make up for
    // it.
    if (!shortest && column->line.size) {
        shortest = &p->rows.at[column->line.at[0].index].line;
        loss = loser.sign * column->line.at[0].coef;
    }
    bool fixed = shortest && one_sided && find_winner(f, loser, shortest, loss);
    VEC_EACH (entry, column->line)
        f->dense[entry->index] = 0;
    p->work += column->line.size;
    return fixed;
}

static bool has_one_sided_row(const Problem *p) {
    VEC_EACH (row, p->rows)
        if (!row->removed && row_only_side(row))
            return true;
    return false;
}

int fix_dominated_columns(Problem *p) {
    if (!has_one_sided_row(p))
        return 0;
    Finder f = {p, NEW_ARRAY(Signature, p->columns.size), NEW_ARRAY(double, p->rows.size), 0};
    for (Var var = 0; var < p->columns.size; var++)
        f.signatures[var] = signature_of(p, &p->columns.at[var]);
    p->work += p->nonzeros;
    int64_t deadline = work_deadline(p, 40), last_success = p->work;
    int fixed = 0;
    for (Var var = 0; var < p->columns.size && !problem_halted(p); var++) {
        const Column *column = &p->columns.at[var];
        if (p->work > MIN(deadline, last_success + PATIENCE))
            break;
        EACH_SIGN (sign) {
            if (is_candidate(column) && column_limit(column, -sign) < INFINITY &&
                try_loser(&f, (Signed){var, sign})) {
                fixed++;
                last_success = p->work;
            }
        }
    }
    free(f.signatures);
    free(f.dense);
    return fixed;
}
