#include "search/relaxation/learned_rows.h"

enum { LOOKS_BETWEEN_REFRESHES = 256 }; // rounding errors add up meanwhile

static void follow(LearnedRows *rows, Engine *engine, const double *x) {
    RowReading *readings = rows->readings.at;
    int64_t steps = rows->used.size;
    VEC_EACH (var, rows->used) {
        double move = x[*var] - rows->x.at[*var];
        if (fabs(move) < 1e-11)
            continue;
        rows->x.at[*var] = x[*var];
        VEC_EACH (use, rows->uses.at[*var])
            readings[use->row].activity += use->coef * move;
        steps += rows->uses.at[*var].size;
    }
    engine->work += steps / 8;
}

static void note_uses(LearnedRows *rows, const Linear *row, int index, const double *x) {
    for (int k = 0; k < row->size; k++) {
        Var var = row->terms[k].var;
        if (rows->uses.at[var].size == 0) {
            VEC_PUSH(rows->used, var);
            rows->x.at[var] = x[var];
        }
        VEC_PUSH(rows->uses.at[var], (RowUse){index, row->terms[k].coef});
    }
}

// Takes in the rows that are new, and reads them. Now and then it reads the others again too.
static void catch_up(LearnedRows *rows, Engine *engine, const double *x) {
    int known = rows->readings.size;
    rows->looks = (rows->looks + 1) % LOOKS_BETWEEN_REFRESHES;
    VEC_RESIZE(rows->uses, engine->var_count);
    VEC_RESIZE(rows->x, engine->var_count);
    VEC_RESIZE(rows->readings, engine->learned.size);
    for (int i = rows->looks ? known : 0; i < engine->learned.size; i++) {
        const Linear *row = engine->learned.at[i];
        if (i >= known)
            note_uses(rows, row, i, x);
        rows->readings.at[i] =
            (RowReading){terms_activity(row->terms, row->size, rows->x.at), row->lower, row->upper};
        engine->work += 1 + row->size / 4;
    }
}

static bool is_violated(const Linear *row, const double *x) {
    double activity = terms_activity(row->terms, row->size, x);
    double margin = 10 * FEASIBILITY_TOLERANCE * (1 + fabs(activity));
    return activity < row->lower - margin || activity > row->upper + margin;
}

void learned_rows_separate(LearnedRows *rows, Engine *engine, const double *x,
                           LinearVec *violated) {
    if (engine->learned.size == 0)
        return;
    follow(rows, engine, x);
    catch_up(rows, engine, x);
    for (int i = 0; i < rows->readings.size; i++) {
        RowReading reading = rows->readings.at[i];
        if (MAX(reading.lower - reading.activity, reading.activity - reading.upper) >
                FEASIBILITY_TOLERANCE &&
            is_violated(engine->learned.at[i], x))
            VEC_PUSH(*violated, linear_copy(engine->learned.at[i]));
    }
    engine->work += rows->readings.size / 10;
}

void learned_rows_free(LearnedRows *rows) {
    VEC_EACH (uses, rows->uses)
        VEC_FREE(*uses);
    VEC_FREE(rows->uses);
    VEC_FREE(rows->x);
    VEC_FREE(rows->used);
    VEC_FREE(rows->readings);
}
