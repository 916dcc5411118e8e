#include "search/heuristics/from_lp/walk.h"

#include "search/incumbent/incumbent.h"
#include "search/incumbent/judging.h"
#include "search/state.h"

static void update_row(Walk *walk, int row) {
    bool violated = row_violation(walk->rows[row], walk->activity[row]) > 0;
    if (violated && walk->place[row] < 0) {
        walk->place[row] = walk->violated.size;
        VEC_PUSH(walk->violated, row);
    } else if (!violated && walk->place[row] >= 0) {
        int last = VEC_POP(walk->violated);
        walk->violated.at[walk->place[row]] = last;
        walk->place[last] = walk->place[row];
        walk->place[row] = -1;
    }
}

Walk walk_begin(Search *search) {
    Relaxation *relaxation = &search->relaxation;
    int count = relaxation->model_row_count;
    Walk walk = {.search = search,
                 .rows = relaxation->rows.at,
                 .matrix = relaxation_matrix(relaxation),
                 .x = COPY_ARRAY(relaxation->x.at, relaxation->x.size),
                 .activity = NEW_ARRAY(double, count),
                 .place = NEW_ARRAY(int, count)};
    for (int i = 0; i < count; i++) {
        walk.activity[i] = terms_activity(walk.rows[i]->terms, walk.rows[i]->size, walk.x);
        walk.place[i] = -1;
        update_row(&walk, i);
    }
    search->engine->work += relaxation->nonzeros / 4 + count;
    return walk;
}

void walk_end(Walk *walk) {
    free(walk->x);
    free(walk->activity);
    free(walk->place);
    VEC_FREE(walk->violated);
}

void walk_move(Walk *walk, Var var, double value) {
    double step = value - walk->x[var];
    walk->x[var] = value;
    const ColumnEntry *entry, *end = walk_column(walk, var, &entry);
    walk->search->engine->work += 2 + (end - entry);
    for (; entry < end; entry++) {
        walk->activity[entry->row] += entry->coef * step;
        update_row(walk, entry->row);
    }
}

double walk_repair_value(const Walk *walk, int row, Term term) {
    const Engine *engine = walk->search->engine;
    double activity = walk->activity[row];
    double side =
        activity > walk->rows[row]->upper ? walk->rows[row]->upper : walk->rows[row]->lower;
    double step = (side - activity) / term.coef, value = walk->x[term.var] + step;
    if (engine_is_integer(engine, term.var))
        value = step > 0 ? ceil(value - 1e-9) : floor(value + 1e-9);
    value = MAX(value, engine_root_lower(engine, term.var));
    return MIN(value, engine_root_upper(engine, term.var));
}

// How far the variable can go in this direction before a bound or a row stops it.
static double room_to_move(const Walk *walk, Var var, double direction) {
    const Engine *engine = walk->search->engine;
    double room = direction > 0 ? engine_root_upper(engine, var) - walk->x[var]
                                : walk->x[var] - engine_root_lower(engine, var);
    const ColumnEntry *entry, *end = walk_column(walk, var, &entry);
    for (; entry < end && room >= 1; entry++) {
        const Linear *row = walk->rows[entry->row];
        double rate = entry->coef * direction;
        room =
            fmin(room,
                 ((rate > 0 ? row->upper : row->lower) - walk->activity[entry->row]) / rate + 1e-9);
    }
    return room;
}

void walk_improve(Walk *walk) {
    const IntVec *integers = &walk->search->relaxation.integers;
    VEC_EACH (var, *integers) {
        double cost = walk_cost(walk, *var), direction = cost > 0 ? -1 : 1;
        double room = cost == 0 ? 0 : floor(room_to_move(walk, *var, direction));
        if (room >= 1 && room < 1e9)
            walk_move(walk, *var, walk->x[*var] + direction * room);
    }
    walk->search->engine->work += integers->size;
}

bool walk_submit(Walk *walk) {
    const Search *search = walk->search;
    double objective = search->relaxation.fixed_cost + search->model->offset;
    VEC_EACH (var, search->relaxation.columns)
        objective += walk_cost(walk, *var) * walk->x[*var];
    return walk->violated.size == 0 && objective <= incumbent_threshold(search) &&
           judge_point(walk->search, walk->x);
}
