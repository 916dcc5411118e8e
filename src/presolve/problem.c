// The elementary changes to a Problem.
#include "presolve/activity.h"

enum { POLL_INTERVAL = 100000 };

bool problem_halted(Problem *p) {
    if (p->work >= p->next_poll) {
        p->next_poll = p->work + POLL_INTERVAL;
        if (p->request->stop && p->request->stop(p->request->context))
            p->work_limit = 0;
    }
    return p->infeasible || p->work >= p->work_limit;
}

void changes_note(Changes *changes, int index) {
    if (changes->latest.at[index] >= changes->read)
        return; // every reader has yet to come to it
    changes->latest.at[index] = changes->log.size;
    VEC_PUSH(changes->log, index);
}

int changes_next(Changes *changes, int *cursor) {
    while (*cursor < changes->log.size) {
        int place = (*cursor)++, index = changes->log.at[place];
        changes->read = MAX(changes->read, *cursor);
        if (changes->latest.at[index] == place)
            return index;
    }
    return -1;
}

static void note_columns_of(Problem *p, const Constraint *row) {
    VEC_EACH (entry, row->line)
        changes_note(&p->changed_columns, entry->index);
    p->work += row->line.size;
}

static void count_term(Constraint *row, const Column *column, double coef, int count) {
    Activity *activity = &row->activity;
    activity_count(activity, 0, term_least(column, coef), count);
    activity_count(activity, 1, term_least(column, -coef), count);
    activity->widest = MAX(activity->widest, fabs(coef) * (column->upper - column->lower));
}

// Moves a line to a larger block, which the caller must keep. The old place is not reused.
static Entry *enlarge(Line *line, int capacity) {
    Entry *block = memory_resize(NULL, (size_t)capacity, sizeof *block);
    if (line->size)
        memcpy(block, line->at, (size_t)line->size * sizeof *block);
    line->capacity = capacity;
    return line->at = block;
}

static void insert_entry(Problem *p, int row, Var var, double coef) {
    Line *across = &p->rows.at[row].line, *down = &p->columns.at[var].line;
    if (across->size == across->capacity)
        VEC_PUSH(p->row_blocks, enlarge(across, across->size + across->size / 2 + 2));
    if (down->size == down->capacity)
        VEC_PUSH(p->column_blocks, enlarge(down, down->size + down->size / 2 + 2));
    across->at[across->size] = (Entry){var, down->size, coef};
    down->at[down->size++] = (Entry){row, across->size++, coef};
    count_term(&p->rows.at[row], &p->columns.at[var], coef, 1);
    p->nonzeros++;
    changes_note(&p->changed_rows, row);
    changes_note(&p->changed_columns, var);
}

static void unlink_from_column(Problem *p, Entry entry) {
    Line *down = &p->columns.at[entry.index].line;
    Entry last = down->at[--down->size];
    if (entry.twin < down->size) {
        down->at[entry.twin] = last;
        p->rows.at[last.index].line.at[last.twin].twin = entry.twin;
    }
    p->nonzeros--;
}

static void unlink_from_row(Problem *p, Line *across, int at) {
    Entry last = across->at[--across->size];
    if (at < across->size) {
        across->at[at] = last;
        p->columns.at[last.index].line.at[last.twin].twin = at;
    }
}

void set_coef_at(Problem *p, int row, int at, double coef) {
    Constraint *constraint = &p->rows.at[row];
    Entry entry = constraint->line.at[at];
    Column *column = &p->columns.at[entry.index];
    count_term(constraint, column, entry.coef, -1);
    if (coef == 0) {
        unlink_from_column(p, entry);
        unlink_from_row(p, &constraint->line, at);
    } else {
        constraint->line.at[at].coef = column->line.at[entry.twin].coef = coef;
        count_term(constraint, column, coef, 1);
    }
    changes_note(&p->changed_rows, row);
    changes_note(&p->changed_columns, entry.index);
    p->work += 2;
}

// The column's place in the row, or -1. It searches the shorter line.
static int find_entry(Problem *p, int row, Var var) {
    const Line *across = &p->rows.at[row].line, *down = &p->columns.at[var].line;
    p->work += 1 + MIN(across->size, down->size) / 8;
    if (across->size < down->size) {
        for (int at = 0; at < across->size; at++)
            if (across->at[at].index == var)
                return at;
    } else {
        VEC_EACH (entry, *down)
            if (entry->index == row)
                return entry->twin;
    }
    return -1;
}

double coef_of(Problem *p, int row, Var var) {
    int at = find_entry(p, row, var);
    return at < 0 ? 0 : p->rows.at[row].line.at[at].coef;
}

void add_to_coef(Problem *p, int row, Var var, double delta) {
    int at = find_entry(p, row, var);
    if (at < 0) {
        insert_entry(p, row, var, delta);
        return;
    }
    double coef = p->rows.at[row].line.at[at].coef + delta;
    bool cancels = fabs(coef) <= 0.01 * p->epsilon * fabs(delta);
    set_coef_at(p, row, at, cancels ? 0 : coef);
}

int append_row(Problem *p, const Term *terms, int size, double lower, double upper) {
    int row = p->rows.size;
    VEC_PUSH(p->rows, (Constraint){.lower = lower, .upper = upper, .condition = NO_LIT});
    VEC_PUSH(p->changed_rows.latest, -1);
    VEC_PUSH(p->row_blocks, enlarge(&p->rows.at[row].line, size));
    p->live_rows++;
    for (int i = 0; i < size; i++)
        insert_entry(p, row, terms[i].var, terms[i].coef);
    return row;
}

void set_condition(Problem *p, int row, Lit condition) {
    Column *guard = &p->columns.at[lit_var(condition)];
    p->rows.at[row].condition = condition;
    p->rows.at[row].next_guarded = guard->first_guarded;
    guard->first_guarded = row;
    guard->guards[lit_negated(condition)]++;
    changes_note(&p->changed_columns, lit_var(condition));
}

void drop_condition(Problem *p, int row) {
    Lit condition = p->rows.at[row].condition;
    if (condition == NO_LIT)
        return;
    p->rows.at[row].condition = NO_LIT;
    p->columns.at[lit_var(condition)].guards[lit_negated(condition)]--;
    changes_note(&p->changed_columns, lit_var(condition));
    changes_note(&p->changed_rows, row);
}

void remove_row(Problem *p, int row) {
    Constraint *constraint = &p->rows.at[row];
    drop_condition(p, row);
    note_columns_of(p, constraint);
    VEC_EACH (entry, constraint->line)
        unlink_from_column(p, *entry);
    constraint->line.size = 0;
    constraint->removed = true;
    p->live_rows--;
}

void set_row_sides(Problem *p, int row, double lower, double upper) {
    Constraint *constraint = &p->rows.at[row];
    if (isfinite(lower) < isfinite(constraint->lower) ||
        isfinite(upper) < isfinite(constraint->upper))
        note_columns_of(p, constraint);
    constraint->lower = lower;
    constraint->upper = upper;
    changes_note(&p->changed_rows, row);
}

void set_row_limit(Problem *p, int row, int sign, double limit) {
    const Constraint *constraint = &p->rows.at[row];
    if (sign > 0)
        set_row_sides(p, row, constraint->lower, limit);
    else
        set_row_sides(p, row, -limit, constraint->upper);
}

void divide_row(Problem *p, int row, double divisor) {
    Constraint *constraint = &p->rows.at[row];
    constraint->activity.stale = true;
    for (int at = 0; at < constraint->line.size; at++)
        set_coef_at(p, row, at, nearbyint(constraint->line.at[at].coef / divisor));
}

void set_bounds(Problem *p, Var var, double lower, double upper) {
    Column *column = &p->columns.at[var];
    bool widens = lower < column->lower || upper > column->upper;
    VEC_EACH (entry, column->line) {
        Activity *activity = &p->rows.at[entry->index].activity;
        if (lower != column->lower)
            activity_shift(activity, entry->coef, -1, -column->lower, -lower);
        if (upper != column->upper)
            activity_shift(activity, entry->coef, 1, column->upper, upper);
        if (widens)
            activity->widest = MAX(activity->widest, fabs(entry->coef) * (upper - lower));
        changes_note(&p->changed_rows, entry->index);
    }
    for (int row = column->first_guarded; row >= 0; row = p->rows.at[row].next_guarded)
        changes_note(&p->changed_rows, row);
    column->lower = lower + 0.0;
    column->upper = upper + 0.0;
    changes_note(&p->changed_columns, var);
    p->work += 1 + column->line.size;
}

// Whether to fix a column at a bound that the other one all but meets. An untidy bound may carry
// derived_limit's safety margin, which substitutions could magnify until it cuts off solutions.
static bool closes_range(const Problem *p, double limit, double opposite) {
    bool tidy = short_decimal(opposite) == opposite;
    return limit <= opposite + (tidy ? 0.01 * p->epsilon : 0);
}

bool tighten_column(Problem *p, Var var, int sign, double limit) {
    const Column *column = &p->columns.at[var];
    double opposite = -column_limit(column, -sign);
    if (column->integer)
        limit = floor(limit + p->epsilon);
    if (limit < opposite - p->tolerance) {
        p->infeasible = true;
        return false;
    }
    if (closes_range(p, limit, opposite))
        limit = opposite;
    if (limit >= column_limit(column, sign) || !fits(p, limit))
        return false;
    if (sign > 0)
        set_bounds(p, var, column->lower, limit);
    else
        set_bounds(p, var, -limit, column->upper);
    return true;
}

void remove_column(Problem *p, Var var) {
    Column *column = &p->columns.at[var];
    while (column->line.size)
        set_coef_at(p, VEC_LAST(column->line).index, VEC_LAST(column->line).twin, 0);
    column->removed = true;
    p->live_columns--;
}

const TermVec *row_terms(Problem *p, int row, Var except) {
    VEC_CLEAR(p->scratch);
    VEC_EACH (entry, p->rows.at[row].line)
        if (entry->index != except)
            VEC_PUSH(p->scratch, (Term){entry->index, entry->coef});
    p->work += p->scratch.size;
    return &p->scratch;
}

void record_move(Problem *p, Journal *journal, Var var, double coef, const Term *terms, int size,
                 double lower, double upper) {
    Move move = {var, p->columns.at[var].integer, (float)p->tolerance, coef, lower, upper, 0, 0};
    journal_add(journal, move, terms, size);
}

void record_bounds(Problem *p, Journal *journal, Var var, double lower, double upper) {
    record_move(p, journal, var, 1, NULL, 0, lower, upper);
}

void record_row(Problem *p, Journal *journal, Var var, int row) {
    const TermVec *rest = row_terms(p, row, var);
    record_move(p, journal, var, coef_of(p, row, var), rest->at, rest->size, p->rows.at[row].lower,
                p->rows.at[row].upper);
}
