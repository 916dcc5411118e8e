#include "search/heuristics/kit/box.h"

// A step ends after this many changes for each variable, since bounds may creep for ever.
enum { CHANGES_PER_VARIABLE = 4 };

static const double tolerance = 1e-6;

static View view_in(int side, Var var, double coef) {
    return view_of(var) + ((coef < 0) ^ (side & 1));
}

static double width_of(const Box *box, View view) {
    return -box->lower[view_negated(view)] - box->lower[view];
}

static void count_open(Box *box, Var var, int change) {
    *(box->sheet->is_integer[var] ? &box->open_integers : &box->open_continuous) += change;
}

static void measure_side(Box *box, int side) {
    const SheetRow *row = &box->sheet->rows.at[side / 2];
    BoxSide state = {.slack = side & 1 ? -row->lower : row->upper};
    double reach = 0;
    for (int k = 0; k < row->size && state.slack < INFINITY; k++) {
        View view = view_in(side, row->terms[k].var, row->terms[k].coef);
        double coef = fabs(row->terms[k].coef);
        if (box->lower[view] == -INFINITY)
            state.unbounded++;
        else
            state.slack -= coef * box->lower[view];
        reach = MAX(reach, coef * width_of(box, view));
    }
    state.reach = (float)MIN(reach, 1e30);
    box->sides[side] = state;
}

Box box_create(const Sheet *sheet, Engine *engine) {
    Box box = {.sheet = sheet,
               .engine = engine,
               .lower = COPY_ARRAY(engine->root_lower, 2 * sheet->var_count),
               .sides = NEW_ARRAY(BoxSide, 2 * sheet->rows.size)};
    for (Var var = 0; var < sheet->var_count; var++)
        count_open(&box, var, box_is_open(&box, var));
    for (int side = 0; side < 2 * sheet->rows.size; side++)
        measure_side(&box, side);
    engine->work += sheet->size / 2;
    return box;
}

void box_free(Box *box) {
    free(box->lower);
    free(box->sides);
    VEC_FREE(box->changes);
    VEC_FREE(box->waiting);
}

static void note_tighter(Box *box, int side) {
    BoxSide *state = &box->sides[side];
    if (state->unbounded == 0 && state->slack < -tolerance) {
        box->failed = !box->forcing;
        box->given_up += box->forcing;
        state->slack = box->forcing ? INFINITY : state->slack;
    } else if (!state->waiting && state->unbounded <= 1 && state->slack < INFINITY &&
               (state->unbounded == 1 || state->slack + tolerance < state->reach)) {
        state->waiting = true;
        VEC_PUSH(box->waiting, side);
    }
}

static void raise_view(Box *box, View view, double bound) {
    double old = box->lower[view], step = old == -INFINITY ? bound : bound - old;
    if (bound <= old)
        return;
    Var var = view_var(view);
    VEC_PUSH(box->changes, (BoxChange){view, old});
    box->lower[view] = bound;
    count_open(box, var, -!box_is_open(box, var));
    SHEET_EACH (entry, box->sheet, var) {
        int side = 2 * entry->row + ((entry->coef < 0) ^ (view & 1));
        box->sides[side].slack -= fabs(entry->coef) * step;
        if (old == -INFINITY)
            box->sides[side].unbounded--;
        note_tighter(box, side);
    }
    box->engine->work += (3LL + sheet_degree(box->sheet, var) / 2) * box->sheet->miss;
}

static void undo(Box *box, BoxChange change) {
    Var var = view_var(change.view);
    double bound = box->lower[change.view];
    double step = change.old == -INFINITY ? bound : bound - change.old;
    count_open(box, var, !box_is_open(box, var));
    box->lower[change.view] = change.old;
    double width = MIN(width_of(box, change.view), 1e15);
    SHEET_EACH (entry, box->sheet, var) {
        int side = 2 * entry->row + ((entry->coef < 0) ^ (change.view & 1));
        box->sides[side].slack += fabs(entry->coef) * step;
        if (change.old == -INFINITY)
            box->sides[side].unbounded++;
        float reach = (float)(fabs(entry->coef) * width);
        box->sides[side].reach = MAX(box->sides[side].reach, reach);
        box->sides[side ^ 1].reach = MAX(box->sides[side ^ 1].reach, reach);
    }
    box->engine->work += 2 + sheet_degree(box->sheet, var) / 2;
}

// Caps the view at `upper`, unless that gains too little of a wide range.
static void cap(Box *box, View view, double upper) {
    double lower = box->lower[view], old = -box->lower[view_negated(view)];
    bool integer = box->sheet->is_integer[view_var(view)];
    upper = integer ? floor(upper + tolerance) : upper < lower + 1e-9 ? lower : upper;
    upper = MAX(upper, lower);
    double scale = lower > -INFINITY ? old - lower : 1 + fabs(old);
    if (fabs(upper) < 1e9 && (old == INFINITY || upper == lower ||
                              old - upper > (integer ? 0.01 * scale : 0.05 * scale + 1e-4)))
        raise_view(box, view_negated(view), -upper);
}

static void propagate_side(Box *box, int side) {
    const SheetRow *row = &box->sheet->rows.at[side / 2];
    BoxSide *state = &box->sides[side];
    double slack = state->slack, reach = 0;
    bool bounded = state->unbounded == 0;
    for (int k = 0; k < row->size && !box->failed; k++) {
        View view = view_in(side, row->terms[k].var, row->terms[k].coef);
        double coef = fabs(row->terms[k].coef), lower = box->lower[view];
        if (bounded ? coef * width_of(box, view) > slack + tolerance : lower == -INFINITY)
            cap(box, view, (bounded ? lower : 0) + slack / coef);
        reach = MAX(reach, coef * width_of(box, view));
    }
    box->engine->work += 2 * box->sheet->miss + row->size / 3;
    // A long row waits until much of its slack is gone, or each of its terms would cause a scan.
    if (row->size > LONG_ROW && slack > tolerance)
        reach = MIN(reach, 0.8 * slack);
    if (bounded && !box->failed)
        state->reach = (float)MIN(reach, 1e30);
}

static bool is_worth_a_scan(const Box *box, int side) {
    const BoxSide *state = &box->sides[side];
    return !box->failed && state->slack < INFINITY &&
           (state->unbounded == 0 || side / 2 >= box->sheet->long_count) &&
           box->changes.size < (int64_t)CHANGES_PER_VARIABLE * box->sheet->var_count;
}

bool box_narrow(Box *box, Var var, double lower, double upper) {
    VEC_CLEAR(box->changes);
    box->failed = false;
    raise_view(box, view_of(var), lower);
    raise_view(box, view_of(var) + 1, -upper);
    for (int i = 0; i < box->waiting.size; i++) {
        int side = box->waiting.at[i];
        box->sides[side].waiting = false;
        if (is_worth_a_scan(box, side))
            propagate_side(box, side);
    }
    VEC_CLEAR(box->waiting);
    while (box->failed && box->changes.size > 0)
        undo(box, VEC_POP(box->changes));
    return !box->failed;
}

void box_force(Box *box, Var var, double value) {
    box->forcing = true;
    box_fix(box, var, value);
    box->forcing = false;
}
