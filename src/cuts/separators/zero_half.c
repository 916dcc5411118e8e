// Zero-half cuts (Caprara and Fischetti). Measured from the nearest bounds, a sum of integer rows
// with an odd right-hand side gives a violated cut when halved and rounded, if its slacks and the
// columns with odd coefficients add up to less than 1 at x. Gaussian elimination modulo 2 looks
// for such sums, by cancelling the columns that are furthest from their bounds.
#include "cuts/bits.h"
#include "cuts/generator/generator.h"
#include "cuts/separators/separator.h"
#include "cuts/windows.h"

#define MAX_COST 0.95

enum { MAX_ROWS = 768, MAX_COLUMNS = 1024, MAX_CUTS = 60 };

// A line of the matrix has a bit for each column that is off its bounds, then one for each row in
// its sum, and last the parity of its right-hand side.
typedef struct {
    Round *round;
    RankedVec rows;    // weight: the slack
    RankedVec columns; // weight: the distance from the nearest bound
    int *bit_of;       // by variable: one more than its bit, or 0
    int words, parity;
    Bits *matrix;
} System;

static Bits *line_of(const System *system, int line) {
    return system->matrix + (size_t)line * (size_t)system->words;
}

static bool is_odd(double value) {
    return fabs(value) <= NARROW_MAX && ((int64_t)value & 1);
}

static double nearest_bound(const Column *column) {
    double bound = column_nearer_side(column) == BELOW ? column->lower : column->upper;
    return isinf(bound) ? 0 : bound;
}

static RankedVec collect_rows(Round *round) {
    RankedVec rows = {0};
    for (int row = 0; row < round->relaxed->row_count; row++) {
        const Column *slack = round_slack(round, row);
        int size = round->relaxed->rows[row]->size;
        if (slack->distance >= MAX_COST || size > round->max_cut_size ||
            !round_row_facts(round, row)->fractional || !slack->integer)
            continue;
        double key = slack->distance + 1e-6 * size * (1 + random_unit(&round->random));
        VEC_PUSH(rows, (Ranked){row, key, slack->distance});
    }
    ranked_sort(&rows);
    round->engine->work += round->relaxed->row_count / 2 + 5 * (int64_t)rows.size;
    return rows;
}

static double gap_of(const Round *round, Var var) {
    const Column *column = &round->columns.at[var];
    return column_gap(column, column_nearer_side(column));
}

static Windows make_windows(Round *round, const RankedVec *rows) {
    IntVec pairs = {0};
    bool many = rows->size > MAX_ROWS;
    for (int item = 0; many && item < rows->size; item++) {
        const Linear *row = round->relaxed->rows[rows->at[item].index];
        for (int i = 0; i < row->size; i++)
            if (gap_of(round, row->terms[i].var) > AT_BOUND && is_odd(row->terms[i].coef))
                lists_note(&pairs, item, row->terms[i].var);
        round->engine->work += 1 + row->size / 3;
    }
    return windows_create(round, rows->size, many ? round->var_count : 0, pairs);
}

// Leaves out the rows from the first on that would bring in too many columns.
static void collect_columns(System *system) {
    const Round *round = system->round;
    for (int line = 0; line < system->rows.size; line++) {
        const Linear *row = round->relaxed->rows[system->rows.at[line].index];
        if (system->columns.size > MAX_COLUMNS)
            system->rows.size = line;
        for (int i = 0; line < system->rows.size && i < row->size; i++) {
            Var var = row->terms[i].var;
            double gap = gap_of(round, var);
            if (gap > AT_BOUND && !system->bit_of[var] && is_odd(row->terms[i].coef)) {
                system->bit_of[var] = 1;
                VEC_PUSH(system->columns, (Ranked){var, -gap, gap});
            }
        }
    }
    ranked_sort(&system->columns);
    for (int bit = 0; bit < system->columns.size; bit++)
        system->bit_of[system->columns.at[bit].index] = bit + 1;
}

static void fill_line(System *system, int line) {
    Round *round = system->round;
    int index = system->rows.at[line].index;
    const Linear *row = round->relaxed->rows[index];
    Bits *bits = line_of(system, line);
    bool odd = is_odd(nearest_bound(round_slack(round, index)));
    for (int i = 0; i < row->size; i++) {
        Term term = row->terms[i];
        if (!is_odd(term.coef))
            continue;
        odd ^= is_odd(nearest_bound(&round->columns.at[term.var]));
        if (system->bit_of[term.var])
            bits_add(bits, system->bit_of[term.var] - 1);
    }
    bits_add(bits, system->columns.size + line);
    if (odd)
        bits_add(bits, system->parity);
    round->engine->work += 5 + row->size;
}

// What a line's odd columns and slacks add up to at x; counts its rows.
static double cost_of(const System *system, const Bits *bits, int *row_count) {
    double cost = 0;
    int first_row = system->columns.size;
    for (int bit = bits_next(bits, system->words, 0); bit < system->parity && cost < MAX_COST;
         bit = bits_next(bits, system->words, bit + 1)) {
        cost += bit < first_row ? system->columns.at[bit].weight
                                : system->rows.at[bit - first_row].weight;
        *row_count += bit >= first_row;
    }
    return cost;
}

// Each column's pivot is the unused line with the least slack, as far as their first order tells.
static void eliminate(System *system) {
    int count = system->rows.size;
    bool *used = NEW_ARRAY(bool, count);
    for (int bit = 0; bit < system->columns.size && round_has_budget(system->round); bit++) {
        int pivot = 0;
        while (pivot < count && (used[pivot] || !bits_has(line_of(system, pivot), bit)))
            pivot++;
        int64_t steps = count;
        if (pivot < count && system->rows.at[pivot].weight < system->columns.at[bit].weight) {
            used[pivot] = true;
            const Bits *source = line_of(system, pivot);
            for (int line = 0; line < count; line++) {
                Bits *target = line_of(system, line);
                if (line == pivot || !bits_has(target, bit))
                    continue;
                for (int word = 0; word < system->words; word++)
                    target[word] ^= source[word];
                steps += system->words;
            }
        }
        system->round->engine->work += steps / 8;
    }
    free(used);
}

static void offer_line(const System *system, const Bits *bits) {
    Round *round = system->round;
    int first_row = system->columns.size;
    combination_clear(&round->sum);
    for (int bit = bits_next(bits, system->words, first_row); bit < system->parity;
         bit = bits_next(bits, system->words, bit + 1)) {
        int row = system->rows.at[bit - first_row].index;
        round_add_row(round, row, -side_sign(column_nearer_side(round_slack(round, row))));
    }
    generate_rounding(round, 2);
}

static void offer_best_lines(const System *system) {
    RankedVec lines = {0};
    for (int line = 0; line < system->rows.size; line++) {
        const Bits *bits = line_of(system, line);
        int row_count = 0;
        double cost = bits_has(bits, system->parity) ? cost_of(system, bits, &row_count) : 1;
        if (cost < MAX_COST)
            VEC_PUSH(lines, (Ranked){line, (cost - 1) / sqrt(row_count), 0});
    }
    ranked_sort(&lines);
    for (int i = 0; i < MIN(lines.size, MAX_CUTS) && (i < 5 || round_has_budget(system->round));
         i++)
        offer_line(system, line_of(system, lines.at[i].index));
    VEC_FREE(lines);
}

static void separate_window(System *system, const RankedVec *rows, const IntVec *items) {
    VEC_CLEAR(system->rows);
    VEC_CLEAR(system->columns);
    VEC_EACH (item, *items)
        VEC_PUSH(system->rows, rows->at[*item]);
    collect_columns(system);
    system->parity = system->columns.size + system->rows.size;
    system->words = bits_words(system->parity + 1);
    system->matrix = NEW_ARRAY(Bits, system->rows.size * system->words);
    for (int line = 0; line < system->rows.size; line++)
        fill_line(system, line);
    eliminate(system);
    offer_best_lines(system);
    free(system->matrix);
    VEC_EACH (column, system->columns)
        system->bit_of[column->index] = 0;
}

static void separate_zero_half(Round *round) {
    RankedVec rows = collect_rows(round);
    if (rows.size == 0)
        return;
    System system = {.round = round, .bit_of = NEW_ARRAY(int, round->var_count)};
    Windows windows = make_windows(round, &rows);
    while (windows_next(&windows, round, MAX_ROWS))
        separate_window(&system, &rows, &windows.items);
    windows_free(&windows);
    free(system.bit_of);
    VEC_FREE(rows);
    VEC_FREE(system.rows);
    VEC_FREE(system.columns);
}

const Separator zero_half_separator = {
    .name = "zero-half cuts",
    .option = offsetof(Options, zero_half_cuts),
    .effort = 10,
    .separate = separate_zero_half,
};
