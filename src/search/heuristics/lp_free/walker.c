#include "search/heuristics/lp_free/walker.h"

static const double tolerance = 5e-7;

// Linear at first, and never above 8, so that no scale of a model drowns the others.
static inline double saturated(double amount) {
    return amount <= 4 ? amount : 8 - 16 / amount;
}

// Half of the penalty is for being violated at all: a big-M row is often so by very little.
static inline double penalty(const WalkerRow *row, double activity) {
    double excess = MAX(row->lower - activity, activity - row->upper);
    return excess > tolerance ? 0.5 + 0.5 * saturated(excess * row->unit) : 0;
}

static inline void roster_set(Roster *roster, int item, bool member) {
    int place = roster->place[item];
    if (member == (place > 0))
        return;
    if (member) {
        VEC_PUSH(roster->members, item);
        roster->place[item] = roster->members.size;
        return;
    }
    int last = VEC_POP(roster->members);
    roster->members.at[place - 1] = last;
    roster->place[last] = place;
    roster->place[item] = 0;
}

static void roster_free(Roster *roster) {
    VEC_FREE(roster->members);
    free(roster->place);
}

Walker *walker_create(const Sheet *sheet, Engine *engine) {
    Walker *walker = NEW(Walker);
    *walker = (Walker){.sheet = sheet,
                       .engine = engine,
                       .rows = NEW_ARRAY(WalkerRow, sheet->rows.size),
                       .vars = NEW_ARRAY(WalkerVar, sheet->var_count),
                       .violated.place = NEW_ARRAY(int, sheet->rows.size),
                       .costly.place = NEW_ARRAY(int, sheet->var_count),
                       .best = NEW_ARRAY(double, sheet->var_count)};
    for (int i = 0; i < sheet->rows.size; i++) {
        const SheetRow *row = &sheet->rows.at[i];
        double sum = 0;
        for (int k = 0; k < row->size; k++)
            sum += fabs(row->terms[k].coef);
        walker->rows[i] = (WalkerRow){0, row->lower, row->upper, 1, (float)(row->size / sum), 0};
    }
    double sum = 0, count = 0;
    for (Var var = 0; var < sheet->var_count; var++) {
        sum += fabs(sheet->costs[var]);
        count += sheet->costs[var] != 0;
    }
    walker->objective_unit = count > 0 ? count / sum : 0;
    engine->work += sheet->size / 2;
    return walker;
}

void walker_destroy(Walker *walker) {
    if (!walker)
        return;
    free(walker->rows);
    free(walker->vars);
    roster_free(&walker->violated);
    roster_free(&walker->costly);
    free(walker->best);
    VEC_FREE(walker->unsaved);
    free(walker);
}

// No single flip can violate the row.
static inline bool is_at_ease(const WalkerRow *row, double activity) {
    return activity - row->reach >= row->lower && activity + row->reach <= row->upper;
}

static void add_to_kept(Walker *walker, int index, double weight) {
    const WalkerRow *row = &walker->rows[index];
    const SheetRow *sheet = &walker->sheet->rows.at[index];
    if (row->reach == 0 || is_at_ease(row, row->activity))
        return;
    double now = penalty(row, row->activity);
    for (int k = 0; k < sheet->size; k++) {
        WalkerVar *var = &walker->vars[sheet->terms[k].var];
        var->kept +=
            weight * (now - penalty(row, row->activity + sheet->terms[k].coef * var->flip));
    }
    walker->engine->work += 1 + sheet->size / 2;
}

static void update_kept(Walker *walker, int index, double before) {
    const WalkerRow *row = &walker->rows[index];
    const SheetRow *sheet = &walker->sheet->rows.at[index];
    double change = penalty(row, row->activity) - penalty(row, before);
    for (int k = 0; k < sheet->size; k++) {
        WalkerVar *var = &walker->vars[sheet->terms[k].var];
        double step = sheet->terms[k].coef * var->flip;
        var->kept += row->weight *
                     (change - penalty(row, row->activity + step) + penalty(row, before + step));
    }
    walker->engine->work += 2 + 2 * sheet->size / 3;
}

static void note_value(Walker *walker, Var index) {
    WalkerVar *var = &walker->vars[index];
    double cost = walker->sheet->costs[index];
    if (cost != 0)
        roster_set(&walker->costly, index, var->value != (cost > 0 ? var->lower : var->upper));
    if (!var->unsaved)
        VEC_PUSH(walker->unsaved, index);
    var->unsaved = true;
}

static void place_variable(Walker *walker, Var index, double value) {
    WalkerVar *var = &walker->vars[index];
    bool integer = walker->sheet->is_integer[index];
    var->lower = engine_root_lower(walker->engine, index);
    var->upper = engine_root_upper(walker->engine, index);
    value = integer ? nearbyint(value) : value;
    var->value = MIN(MAX(value, var->lower), var->upper);
    var->flip = (int8_t)(!integer || var->upper - var->lower != 1 ? 0
                         : var->value == var->lower               ? 1
                                                                  : -1);
    var->kept = 0;
    walker->objective += walker->sheet->costs[index] * var->value;
    note_value(walker, index);
}

static void place_row(Walker *walker, int index) {
    WalkerRow *row = &walker->rows[index];
    const SheetRow *sheet = &walker->sheet->rows.at[index];
    double activity = 0, reach = 0;
    for (int k = 0; k < sheet->size; k++) {
        const WalkerVar *var = &walker->vars[sheet->terms[k].var];
        activity += sheet->terms[k].coef * var->value;
        reach = MAX(reach, fabs(sheet->terms[k].coef * var->flip));
    }
    row->activity = activity;
    row->reach = index < walker->sheet->long_count ? 0 : (float)reach;
    roster_set(&walker->violated, index, penalty(row, activity) > 0);
    add_to_kept(walker, index, row->weight);
}

void walker_place(Walker *walker, const double *point) {
    const Sheet *sheet = walker->sheet;
    walker->objective = walker->engine->model->offset;
    for (Var var = 0; var < sheet->var_count; var++)
        place_variable(walker, var, point ? point[var] : walker->vars[var].value);
    for (int row = 0; row < sheet->rows.size; row++)
        place_row(walker, row);
    walker->engine->work += sheet->size / 2;
}

void walker_forget_weights(Walker *walker) {
    for (int row = 0; row < walker->sheet->rows.size; row++)
        walker->rows[row].weight = 1;
}

void walker_move(Walker *walker, Var index, double value) {
    WalkerVar *var = &walker->vars[index];
    double step = value - var->value, kept = var->kept;
    SHEET_EACH (entry, walker->sheet, index) {
        WalkerRow *row = &walker->rows[entry->row];
        double before = row->activity;
        row->activity += entry->coef * step;
        roster_set(&walker->violated, entry->row, penalty(row, row->activity) > 0);
        if (row->reach > 0 && !(is_at_ease(row, before) && is_at_ease(row, row->activity)))
            update_kept(walker, entry->row, before);
    }
    var->value = value;
    var->kept = -kept;
    var->flip = (int8_t)-var->flip;
    var->last_way = step > 0 ? 1 : -1;
    var->moved = ++walker->steps;
    walker->objective += walker->sheet->costs[index] * step;
    note_value(walker, index);
    walker->engine->work += (5LL + sheet_degree(walker->sheet, index)) * walker->sheet->miss;
}

void walker_add_weight(Walker *walker, int row) {
    walker->rows[row].weight++;
    add_to_kept(walker, row, 1);
    walker->engine->work++;
}

void walker_save(Walker *walker) {
    VEC_EACH (var, walker->unsaved) {
        walker->best[*var] = walker->vars[*var].value;
        walker->vars[*var].unsaved = false;
    }
    VEC_CLEAR(walker->unsaved);
}

double walker_score(const Walker *walker, Var index, double value) {
    const Sheet *sheet = walker->sheet;
    const WalkerVar *var = &walker->vars[index];
    double step = value - var->value, score = var->flip ? var->kept : 0;
    int end = var->flip ? sheet->long_count : sheet->rows.size, read = 0;
    SHEET_EACH (entry, sheet, index) {
        if (entry->row >= end)
            break;
        const WalkerRow *row = &walker->rows[entry->row];
        score += row->weight *
                 (penalty(row, row->activity) - penalty(row, row->activity + entry->coef * step));
        read++;
    }
    walker->engine->work += 2 + read / 2;
    double saving = -sheet->costs[index] * step * walker->objective_unit;
    return score + walker->objective_weight * copysign(saturated(fabs(saving)), saving);
}

double walker_room(const Walker *walker, Var index, double way) {
    const WalkerVar *var = &walker->vars[index];
    double room = way > 0 ? var->upper - var->value : var->value - var->lower;
    bool integer = walker->sheet->is_integer[index];
    int read = 0;
    SHEET_EACH (entry, walker->sheet, index) {
        const WalkerRow *row = &walker->rows[entry->row];
        double rate = entry->coef * way;
        double limit = ((rate > 0 ? row->upper : row->lower) - row->activity) / rate;
        room = MIN(room, limit);
        read++;
        if (room < (integer ? 0.999 : 1e-9))
            break;
    }
    walker->engine->work += 2 + read / 2;
    return integer ? MAX(floor(room + 1e-9), 0) : room < 1e-9 ? 0 : room;
}
