// Parallel rows under the same condition become one, with the tighter of their sides.
#include "presolve/parallel.h"
#include "presolve/reductions/reductions.h"

// The row with the larger coefficients stays, because its tolerance is the stricter.
static bool absorb(Problem *p, Directions *directions, int large, int small) {
    Constraint *stays = &p->rows.at[large];
    const Constraint *goes = &p->rows.at[small];
    double factor = parallel_factor(p, directions, &goes->line, &stays->line);
    if (fabs(factor) < 1 || stays->condition != goes->condition)
        return false;
    double lower = MAX(stays->lower, factor * (factor > 0 ? goes->lower : goes->upper));
    double upper = MIN(stays->upper, factor * (factor > 0 ? goes->upper : goes->lower));
    if (!fits_shifted(p, lower, 0) || !fits_shifted(p, upper, 0))
        return false;
    if (lower > upper + p->tolerance)
        p->infeasible |= row_is_plain(stays);
    else if (lower >= upper - p->epsilon)
        lower = upper = stays->lower == lower ? lower : upper;
    stays->clause &= goes->clause;
    set_row_sides(p, large, lower, upper);
    remove_row(p, small);
    return true;
}

static bool merge_with_earlier(Problem *p, Directions *directions, int row) {
    const Constraint *constraint = &p->rows.at[row];
    uint32_t hash = hash_mix(direction_hash(p, &constraint->line), (uint64_t)constraint->condition);
    uint32_t cursor = hash;
    int earlier = table_next(&directions->table, hash, &cursor);
    if (earlier >= 0 && absorb(p, directions, earlier, row))
        return true;
    if (earlier >= 0)
        table_remove(&directions->table, hash, earlier);
    table_insert(&directions->table, hash, row);
    return earlier >= 0 && absorb(p, directions, row, earlier);
}

int merge_parallel_rows(Problem *p) {
    Directions directions = directions_create(p->columns.size);
    int merged = 0;
    for (int row = 0; row < p->rows.size && !problem_halted(p); row++)
        if (p->rows.at[row].line.size)
            merged += merge_with_earlier(p, &directions, row);
    directions_free(&directions);
    return merged;
}
