#include "cuts/aggregation.h"

#define MAX_MULTIPLIER 1e4
#define LATER 1e-3 // scales the looseness of a variable that need not be cancelled

// How much it is worth to cancel a variable. One that is on a variable bound can be replaced by
// that bound at no loss, and an integer can stay for the rounding to work on, so these come later.
static double looseness(const Column *column) {
    if (column->binary)
        return 0;
    double gap = column_gap(column, column_nearer_side(column));
    double distance = column->distance > AT_BOUND ? column->distance
                      : gap > AT_BOUND            ? LATER * gap
                                                  : 0;
    return column->integer ? LATER * distance : distance;
}

static bool is_loose(const Column *column) {
    return looseness(column) > 0;
}

// A row that is no more than a variable bound is left to bound substitution.
static bool is_usable(const Round *round, int row) {
    const Linear *linear = round->relaxed->rows[row];
    if (linear->size == 2 && (round->columns.at[linear->terms[0].var].binary ||
                              round->columns.at[linear->terms[1].var].binary))
        return false;
    return round_slack(round, row)->distance <= AT_BOUND && linear->size <= round->max_cut_size;
}

// Counts each loose variable's usable rows, or with `fill` files them, from the end of its range.
static void visit_links(Round *round, bool fill) {
    for (int r = 0; r < round->relaxed->model_row_count; r++) {
        const Linear *row = round->relaxed->rows[r];
        if (!is_usable(round, r))
            continue;
        for (int i = 0; i < row->size; i++) {
            Term term = row->terms[i];
            if (!is_loose(&round->columns.at[term.var]))
                continue;
            if (fill)
                round->links.at[--round->link_starts.at[term.var]] = (Term){r, term.coef};
            else
                round->link_starts.at[term.var]++;
        }
        round->engine->work += 1 + row->size / 4;
    }
}

static void link_rows(Round *round) {
    round->linked = true;
    VEC_CLEAR(round->links);
    VEC_CLEAR(round->link_starts);
    VEC_RESIZE(round->link_starts, round->var_count + 1);
    bool any = false;
    for (Var var = 0; var < round->var_count && !any; var++)
        any = round->columns.at[var].in_lp && is_loose(&round->columns.at[var]);
    if (!any)
        return;
    visit_links(round, false);
    for (Var var = 0; var < round->var_count; var++)
        round->link_starts.at[var + 1] += round->link_starts.at[var];
    VEC_RESIZE(round->links, round->link_starts.at[round->var_count]);
    visit_links(round, true);
}

// Short rows that bear on the objective come first; chance varies the paths from round to round.
static double row_score(Round *round, int row) {
    const RowFacts *facts = round_row_facts(round, row);
    bool binding = fabs(round->relaxed->duals[row]) > 1e-9;
    return 0.5 * (binding + facts->fractional) + 2.0 / round->relaxed->rows[row]->size +
           random_unit(&round->random);
}

RankedVec path_starts(Round *round) {
    if (!round->linked)
        link_rows(round);
    bool *linked = NEW_ARRAY(bool, round->relaxed->row_count);
    RankedVec starts = {0};
    VEC_EACH (link, round->links) {
        if (!linked[link->var])
            VEC_PUSH(starts, (Ranked){link->var, -row_score(round, link->var), 0});
        linked[link->var] = true;
    }
    ranked_sort(&starts);
    round->engine->work += 10 * (int64_t)starts.size;
    free(linked);
    return starts;
}

Path path_begin(Round *round, int row, double sign) {
    combination_clear(&round->sum);
    round_add_row(round, row, sign);
    return (Path){{row}, 1, 1};
}

static bool path_holds(const Path *path, int row) {
    for (int i = 0; i < path->length; i++)
        if (path->rows[i] == row)
            return true;
    return false;
}

// The best row with which to cancel a variable, or NULL.
static const Term *choose_link(Round *round, const Path *path, Var var) {
    const Term *best = NULL;
    double best_score = -INFINITY;
    for (int i = round->link_starts.at[var]; i < round->link_starts.at[var + 1]; i++) {
        const Term *link = &round->links.at[i];
        double multiplier = fabs(round->sum.coefs.at[var] / link->coef);
        if (multiplier > MAX_MULTIPLIER || multiplier < 1 / MAX_MULTIPLIER ||
            path_holds(path, link->var))
            continue;
        double score = row_score(round, link->var);
        if (score > best_score) {
            best = link;
            best_score = score;
        }
    }
    round->engine->work +=
        2 * (int64_t)(round->link_starts.at[var + 1] - round->link_starts.at[var]);
    return best;
}

static void cancel(Round *round, Path *path, Var var, const Term *link) {
    double coef = round->sum.coefs.at[var];
    path->scale = 1;
    if (round->exact) {
        int64_t divisor = gcd64((int64_t)fabs(coef), (int64_t)fabs(link->coef));
        path->scale = fabs(link->coef) / (double)divisor;
        combination_scale(&round->sum, path->scale);
        round_add_row(round, link->var, -coef / copysign((double)divisor, link->coef));
    } else {
        round_add_row(round, link->var, -coef / link->coef);
        if (round->outward)
            round->sum.errors.at[var] += 2 * fabs(round->sum.coefs.at[var]);
        round->sum.coefs.at[var] = 0;
    }
    path->rows[path->length++] = link->var;
}

bool path_extend(Round *round, Path *path, double sign) {
    const Combination *sum = &round->sum;
    if (path->length == MAX_PATH_LENGTH || sum->support.size > round->max_cut_size ||
        sum->peak > NARROW_MAX)
        return false;
    const Term *best = NULL;
    Var best_var = NO_VAR;
    double best_distance = 0;
    VEC_EACH (var, sum->support) {
        const Column *column = &round->columns.at[*var];
        double coef = sum->coefs.at[*var];
        if (*var >= round->var_count || fabs(coef) < 1e-9 || coef * sign < 0 || !is_loose(column))
            continue;
        double distance = looseness(column) * fabs(coef) * (1 + 3 * random_unit(&round->random));
        const Term *link = distance > best_distance ? choose_link(round, path, *var) : NULL;
        if (link) {
            best = link;
            best_var = *var;
            best_distance = distance;
        }
    }
    round->engine->work += 2 + sum->support.size / 3;
    if (best)
        cancel(round, path, best_var, best);
    return best != NULL;
}
