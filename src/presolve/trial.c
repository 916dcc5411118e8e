#include "presolve/trial.h"

#include "presolve/activity.h"

enum { QUEUED_UPPER = 1, QUEUED_LOWER = 2, SAVED = 4 };

Trial trial_create(Problem *p) {
    return (Trial){.p = p,
                   .row_flags = NEW_ARRAY(uint8_t, p->rows.size),
                   .column_changed = NEW_ARRAY(bool, p->columns.size)};
}

void trial_free(Trial *trial) {
    VEC_FREE(trial->trail);
    VEC_FREE(trial->saved);
    VEC_FREE(trial->queue);
    free(trial->row_flags);
    free(trial->column_changed);
}

static inline void enqueue(Trial *trial, int row, int side) {
    int flag = side > 0 ? QUEUED_UPPER : QUEUED_LOWER;
    Constraint *constraint = &trial->p->rows.at[row];
    if ((trial->row_flags[row] & flag) || row_limit(constraint, side) == INFINITY)
        return;
    if (constraint->activity.stale || row_may_tighten(trial->p, constraint, side)) {
        trial->row_flags[row] |= (uint8_t)flag;
        VEC_PUSH(trial->queue, 2 * row + (side < 0));
    }
}

static void restrict_column(Trial *trial, Var var, int sign, double limit) {
    Problem *p = trial->p;
    Column *column = &p->columns.at[var];
    double old = column_limit(column, sign);
    if (!trial->column_changed[var]) {
        trial->column_changed[var] = true;
        VEC_PUSH(trial->trail, (Domain){var, column->lower, column->upper});
    }
    *(sign > 0 ? &column->upper : &column->lower) = sign * limit;
    VEC_EACH (entry, column->line) {
        Activity *activity = &p->rows.at[entry->index].activity;
        if (!(trial->row_flags[entry->index] & SAVED)) {
            trial->row_flags[entry->index] |= SAVED;
            VEC_PUSH(trial->saved, (SavedActivity){entry->index, *activity});
        }
        activity_shift(activity, entry->coef, sign, old, limit);
        enqueue(trial, entry->index, -sign * sign_of(entry->coef));
    }
    for (int row = column->first_guarded; row >= 0; row = p->rows.at[row].next_guarded) {
        p->work++;
        EACH_SIGN (side)
            if (!row_is_plain(&p->rows.at[row]))
                enqueue(trial, row, side);
    }
    p->work += 1 + column->line.size;
}

static void tighten_from(Trial *trial, Constraint *row, int side) {
    Problem *p = trial->p;
    const Activity *activity = activity_of(p, row);
    double slack = row_limit(row, side) - activity->finite[side < 0];
    bool finite = !activity->infinite[side < 0];
    Constraint before = *row; // this side's activity stays, and this copy cannot go stale
    VEC_EACH (entry, row->line) {
        const Column *column = &p->columns.at[entry->index];
        double span = fabs(entry->coef) * (column->upper - column->lower);
        if (finite && span <= slack)
            continue;
        int sign = side * sign_of(entry->coef);
        double limit = derived_limit(p, &before, column, entry->coef, sign);
        if (limit_is_progress(p, column, sign, limit))
            restrict_column(trial, entry->index, sign, limit);
    }
    p->work += 1 + row->line.size / 2;
}

static bool propagate_side(Trial *trial, Constraint *row, int side) {
    Problem *p = trial->p;
    bool violated = row_least(p, row, side) > row_limit(row, side) + p->tolerance;
    if (!row_is_plain(row)) {
        const Column *guard = &p->columns.at[lit_var(row->condition)];
        bool negated = lit_negated(row->condition);
        if (!column_is_fixed(guard)) {
            if (violated)
                restrict_column(trial, lit_var(row->condition), negated ? -1 : 1, negated ? -1 : 0);
            return true;
        }
        if ((guard->lower == 0) != negated)
            return true;
    }
    if (!violated && row_may_tighten(p, row, side))
        tighten_from(trial, row, side);
    return !violated;
}

bool trial_assume(Trial *trial, Var var, bool value, int64_t work) {
    Problem *p = trial->p;
    int64_t deadline = p->work + work;
    bool consistent = true;
    restrict_column(trial, var, value ? -1 : 1, value ? -1 : 0);
    for (int next = 0; next < trial->queue.size; next++) {
        int row = trial->queue.at[next] / 2, side = trial->queue.at[next] % 2 ? -1 : 1;
        trial->row_flags[row] &= side > 0 ? ~QUEUED_UPPER : ~QUEUED_LOWER;
        if (consistent && p->work < deadline)
            consistent = propagate_side(trial, &p->rows.at[row], side);
    }
    VEC_CLEAR(trial->queue);
    return consistent;
}

void trial_undo(Trial *trial) {
    Problem *p = trial->p;
    VEC_EACH (saved, trial->saved) {
        p->rows.at[saved->row].activity = saved->activity;
        trial->row_flags[saved->row] = 0;
    }
    VEC_EACH (domain, trial->trail) {
        p->columns.at[domain->var].lower = domain->lower;
        p->columns.at[domain->var].upper = domain->upper;
        trial->column_changed[domain->var] = false;
    }
    p->work += trial->saved.size;
    VEC_CLEAR(trial->saved);
    VEC_CLEAR(trial->trail);
}
