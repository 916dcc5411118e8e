// Adds multiples of an equation to the rows that contain all its columns, or all but one, where
// more non-zeros cancel than arise.
#include "presolve/reductions/reductions.h"
#include "presolve/substitute.h"

enum { FACTORS_TRIED = 3 };

typedef struct {
    double factor;
    int cancelled;
} Multiple;

// Counts what the first few factors cancel. Returns how many columns the row lacks, at most 2.
static int compare(Problem *p, int equation, int row, Multiple *best) {
    Multiple tried[FACTORS_TRIED];
    int count = 0, missing = 0;
    VEC_EACH (entry, p->rows.at[equation].line) {
        double coef = coef_of(p, row, entry->index);
        if (coef == 0) {
            if (++missing > 1)
                break;
            continue;
        }
        int i = 0;
        while (i < count &&
               fabs(coef + tried[i].factor * entry->coef) > 1e-4 * p->epsilon * fabs(coef))
            i++;
        if (i == count && count < FACTORS_TRIED)
            tried[count++] = (Multiple){-coef / entry->coef, 0};
        if (i < count && ++tried[i].cancelled > best->cancelled)
            *best = tried[i];
    }
    return missing;
}

static bool try_row(Problem *p, int equation, int row) {
    const Constraint *target = &p->rows.at[row];
    int size = p->rows.at[equation].line.size;
    Multiple best = {0};
    if (row == equation || target->clause || target->line.size < size - 1)
        return false;
    int missing = compare(p, equation, row, &best);
    if (missing > 1 || best.cancelled <= missing || fabs(best.factor) > 1e3 ||
        fabs(best.factor) < 1e-3)
        return false;
    // Knapsacks, cliques and variable bounds are what cuts feed on: they may only lose terms.
    bool clean = best.cancelled == size, whole = best.factor == floor(best.factor);
    int left = target->line.size - best.cancelled + missing;
    bool tiny = (row_is_equation(target) && left <= 2) ||
                (row_is_plain(target) && left == 1 && p->request->options->presolve_partial_sums);
    if (!(clean || tiny) && (target->line.size <= 2 || is_integer_row(p, target)))
        return false;
    return (whole || !p->exact) && add_equation_multiple(p, row, equation, best.factor);
}

static int use_equation(Problem *p, int equation, IntVec *rows, int64_t deadline) {
    Var rarest = shortest_column(p, &p->rows.at[equation], NO_VAR);
    Var second = shortest_column(p, &p->rows.at[equation], rarest);
    VEC_CLEAR(*rows);
    VEC_EACH (entry, p->columns.at[rarest].line)
        VEC_PUSH(*rows, entry->index);
    VEC_EACH (entry, p->columns.at[second].line)
        VEC_PUSH(*rows, entry->index);
    p->work += rows->size;
    int changes = 0;
    for (int i = 0; i < rows->size && p->work < deadline; i++)
        changes += try_row(p, equation, rows->at[i]);
    return changes;
}

int sparsify_rows(Problem *p) {
    int64_t deadline = work_deadline(p, 20);
    IntVec rows = {0};
    int changes = 0;
    for (int row = 0; row < p->rows.size && p->work < deadline && !problem_halted(p); row++)
        if (p->rows.at[row].line.size >= 2 && row_is_equation(&p->rows.at[row]))
            changes += use_equation(p, row, &rows, deadline);
    VEC_FREE(rows);
    return changes;
}
