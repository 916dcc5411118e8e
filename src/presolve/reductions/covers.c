// A covering row (at least one of these literals) makes any other with more literals redundant.
#include "presolve/reductions/reductions.h"

#include "base/watch.h"

// The side on which a plain row is a cover, or 0.
static int cover_side(Problem *p, Constraint *row) {
    if (row->line.size < 2 || !row_is_plain(row))
        return 0;
    for (int sign = -1; sign <= 1; sign += 2)
        if (row_most(p, row, sign) == row_limit(row, sign) + 1 && is_unit_binary_row(p, row))
            return sign;
    return 0;
}

static bool contains(Problem *p, const int8_t *sides, int large, int small) {
    VEC_EACH (entry, p->rows.at[small].line)
        if (sides[large] * coef_of(p, large, entry->index) != sides[small] * entry->coef)
            return false;
    return true;
}

static int remove_supersets(Problem *p, const int8_t *sides, int row) {
    const Constraint *small = &p->rows.at[row];
    const Line *rarest = &p->columns.at[shortest_column(p, small, NO_VAR)].line;
    int removed = 0;
    for (int at = rarest->size - 1; at >= 0; at--) {
        int other = rarest->at[at].index;
        const Constraint *large = &p->rows.at[other];
        p->work++;
        // A clause stays out of the LP, so it cannot take the place of a row that is in it.
        if (other == row || !sides[other] || large->line.size < small->line.size ||
            !row_only_side(large) || (small->clause && !large->clause) ||
            !contains(p, sides, other, row))
            continue;
        remove_row(p, other);
        removed++;
    }
    return removed;
}

int remove_subsumed_covers(Problem *p) {
    int8_t *sides = NEW_ARRAY(int8_t, p->rows.size);
    bool removable = false;
    for (int row = 0; row < p->rows.size; row++) {
        sides[row] = (int8_t)cover_side(p, &p->rows.at[row]);
        removable |= sides[row] && row_only_side(&p->rows.at[row]);
    }
    int64_t deadline = work_deadline(p, 20);
    int removed = 0;
    Watch watch = {.stop = p->request->stop, .context = p->request->context};
    for (int row = 0; removable && row < p->rows.size && p->work < deadline; row++)
        if (sides[row] && !p->rows.at[row].removed &&
            !watch_spend(&watch, p->rows.at[row].line.size))
            removed += remove_supersets(p, sides, row);
    free(sides);
    return removed;
}
