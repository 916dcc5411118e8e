#include "cuts/round.h"

// Beyond this, a bound of an inexact model would swamp the digits of any row that it entered.
#define MAX_USEFUL_BOUND 1e9

// A cut may have this many terms, and one more for each few columns or non-zeros of the LP.
enum { SHORT_CUT = 300, COLUMNS_PER_TERM = 7, NONZEROS_PER_TERM = 20 };

void round_free(Round *round) {
    VEC_FREE(round->columns);
    VEC_FREE(round->bounds);
    VEC_FREE(round->rows);
    VEC_FREE(round->link_starts);
    VEC_FREE(round->links);
    VEC_FREE(round->terms);
    combination_free(&round->sum);
    combination_free(&round->cut);
}

static Column make_column(const Round *round, double lower, double upper, double x) {
    Column column = {.lower = lower, .upper = upper, .x = x, .bound = {-1, -1}};
    if (!round->exact && lower < -MAX_USEFUL_BOUND && x - lower > MAX_USEFUL_BOUND / 2)
        column.lower = -INFINITY;
    if (!round->exact && upper > MAX_USEFUL_BOUND && upper - x > MAX_USEFUL_BOUND / 2)
        column.upper = INFINITY;
    column.distance = MAX(0, column_gap(&column, column_nearer_side(&column)));
    return column;
}

// Weakens the bound a little if it must, so that doubles hold its rise exactly.
static void make_rise_exact(VariableBound *bound) {
    if (sum_error(bound->on, -bound->off, bound->on - bound->off) == 0)
        return;
    double grain = ldexp(1, ilogb(MAX(fabs(bound->on), fabs(bound->off))) - 50);
    bound->on = floor(bound->on / grain) * grain;
    bound->off = floor(bound->off / grain) * grain;
}

// Of two variable bounds that are equally tight at x, the one that rises further is better.
static void choose_bound(Round *round, Var var, Side side) {
    View view = view_of(var) + (int)side;
    if (view >= round->implications->bounds.size)
        return;
    Column *column = &round->columns.at[var];
    double ceiling = -column_floor(column, !side), best_value = -INFINITY;
    VariableBound best = {NO_LIT, 0, 0};
    VEC_EACH (known, round->implications->bounds.at[view]) {
        const Column *binary = &round->columns.at[lit_var(known->lit)];
        VariableBound bound = {known->lit, MAX(known->off, column_floor(column, side)),
                               MIN(known->on, ceiling)};
        double rise = bound.on - bound.off;
        if (!binary->binary || !binary->in_lp || rise <= AT_BOUND || rise > MAX_USEFUL_BOUND)
            continue;
        double value = round_bound_value(round, &bound);
        if (value > best_value + AT_BOUND ||
            (value > best_value - AT_BOUND && bound.on > best.on)) {
            best = bound;
            best_value = value;
        }
    }
    round->engine->work += round->implications->bounds.at[view].size;
    if (best.lit == NO_LIT)
        return;
    if (round->outward)
        make_rise_exact(&best);
    column->bound[side] = round->bounds.size;
    column->distance = MIN(column->distance, MAX(0, side_sign(side) * column->x - best_value));
    VEC_PUSH(round->bounds, best);
}

// The engine's bounds of reals are whole. Rows of one term state the fractions.
static void refine_bounds(Round *round) {
    for (int r = 0; r < round->relaxed->model_row_count; r++) {
        const Linear *row = round->relaxed->rows[r];
        if (row->size != 1 || round->columns.at[row->terms[0].var].integer)
            continue;
        Column *column = &round->columns.at[row->terms[0].var];
        double coef = row->terms[0].coef;
        double upper = quotient_up(coef > 0 ? row->upper : -row->lower, fabs(coef));
        double lower = -quotient_up(coef > 0 ? -row->lower : row->upper, fabs(coef));
        *column =
            make_column(round, MAX(column->lower, lower), MIN(column->upper, upper), column->x);
    }
}

static void load_variables(Round *round) {
    const Engine *engine = round->engine;
    const Relaxed *relaxed = round->relaxed;
    for (Var var = 0; var < round->var_count; var++) {
        Column *column = &round->columns.at[var];
        *column = make_column(round, engine_root_lower(engine, var), engine_root_upper(engine, var),
                              relaxed->x[var]);
        column->integer = engine_is_integer(engine, var);
        column->binary = column->integer && column->lower == 0 && column->upper == 1;
    }
    if (round->outward)
        refine_bounds(round);
    for (int i = 0; i < relaxed->column_count; i++)
        round->columns.at[relaxed->columns[i]].in_lp = true;
    VEC_CLEAR(round->bounds);
    for (Var var = 0; var < round->var_count; var++) {
        const Column *column = &round->columns.at[var];
        if (column->in_lp && !column->binary && column->lower < column->upper) {
            choose_bound(round, var, BELOW);
            choose_bound(round, var, ABOVE);
        }
    }
}

void round_begin(Round *round, const Relaxed *relaxed) {
    round->relaxed = relaxed;
    round->var_count = round->engine->var_count;
    round->linked = false;
    round->max_cut_size =
        SHORT_CUT + (int)MAX(relaxed->column_count / COLUMNS_PER_TERM,
                             MIN(round->nonzeros / NONZEROS_PER_TERM, relaxed->column_count));
    int count = round->var_count + relaxed->row_count;
    VEC_RESIZE(round->columns, count);
    load_variables(round);
    for (int r = 0; r < relaxed->row_count; r++)
        round->columns.at[round->var_count + r] = make_column(
            round, relaxed->rows[r]->lower, relaxed->rows[r]->upper, relaxed->activity[r]);
    VEC_CLEAR(round->rows);
    VEC_RESIZE(round->rows, relaxed->row_count);
    combination_reset(&round->sum, count);
    combination_reset(&round->cut, count);
    round->engine->work += 2 * (int64_t)count;
}

static bool leads_to_fraction(const Round *round, const Column *column) {
    if (column->integer && column->distance > 0 && is_fractional(column->x))
        return true;
    for (Side side = BELOW; side <= ABOVE; side++)
        if (column->bound[side] >= 0 &&
            is_fractional(round_lit_value(round, round->bounds.at[column->bound[side]].lit)))
            return true;
    return false;
}

const RowFacts *round_row_facts(Round *round, int row) {
    RowFacts *facts = &round->rows.at[row];
    if (facts->known)
        return facts;
    const Linear *linear = round->relaxed->rows[row];
    bool integer = true;
    for (int i = 0; i < linear->size; i++) {
        Term term = linear->terms[i];
        const Column *column = &round->columns.at[term.var];
        integer = integer && column->integer && is_whole(term.coef);
        facts->fractional = facts->fractional || leads_to_fraction(round, column);
        facts->largest = MAX(facts->largest, fabs(term.coef));
        facts->weight += fabs(term.coef * column->x);
    }
    Column *slack = &round->columns.at[round->var_count + row];
    slack->integer = integer && (isinf(slack->lower) || is_whole(slack->lower)) &&
                     (isinf(slack->upper) || is_whole(slack->upper));
    if (round->exact && !slack->integer)
        facts->largest = INFINITY;
    facts->known = true;
    round->engine->work += 1 + linear->size / 2;
    return facts;
}

void round_add_row(Round *round, int row, double factor) {
    const Linear *linear = round->relaxed->rows[row];
    double largest = round_row_facts(round, row)->largest;
    combination_add_terms(&round->sum, linear->terms, linear->size, factor);
    combination_add(&round->sum, round->var_count + row, -factor);
    round->sum.peak = MAX(round->sum.peak, largest * fabs(factor));
    round->engine->work += 1 + linear->size / 3;
}

void round_add_to_cut(Round *round, int column, double coef) {
    if (column < round->var_count) {
        combination_add(&round->cut, column, coef);
        return;
    }
    const Linear *linear = round->relaxed->rows[column - round->var_count];
    combination_add_terms(&round->cut, linear->terms, linear->size, coef);
    round->engine->work += 1 + linear->size / 3;
}

// By continued fractions.
double denominator_of(double value, double tolerance, double limit) {
    double fraction = value - floor(value), rest = fraction;
    double before = 0, denominator = 1;
    while (denominator <= limit) {
        double scaled = fraction * denominator;
        if (fabs(scaled - quick_floor(scaled + 0.5)) <= tolerance * denominator)
            return denominator;
        if (rest < 1e-15)
            break;
        rest = 1 / rest;
        double quotient = quick_floor(rest), next = quotient * denominator + before;
        rest -= quotient;
        before = denominator;
        denominator = next;
    }
    return 0;
}
