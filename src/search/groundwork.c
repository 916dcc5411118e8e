#include "search/groundwork.h"

#include "search/state.h"

// So few observations stand for a variable's history that the new tree soon corrects them.
static const float kept_observations = 2;

double groundwork_fixed_share(const Search *search) {
    const Engine *engine = search->engine;
    int open = 0, fixed = 0;
    for (Var var = 0; var < search->model->variables.size; var++) {
        const Variable *variable = &search->model->variables.at[var];
        if (variable->kind != VAR_INTEGER || variable->lower >= variable->upper)
            continue;
        open++;
        fixed += engine_root_lower(engine, var) >= engine_root_upper(engine, var);
    }
    return (double)fixed / MAX(open, 1);
}

// A continuous bound only makes the LP degenerate, unless it lets a conditional row into the LP.
static double kept_bound(const Search *search, Var var, double own, View view) {
    double derived = search->engine->root_lower[view];
    if (engine_is_integer(search->engine, var))
        return derived;
    if (!search->relaxation.has_conditions || own > -1e9 || derived < -1e9)
        return own;
    return floor(derived - 1e-6 * fabs(derived) - 1e-3);
}

static void collect_bounds(const Search *search, LemmaVec *rows) {
    for (Var var = 0; var < search->model->variables.size; var++) {
        const Variable *variable = &search->model->variables.at[var];
        if (variable->kind == VAR_ABSTRACT)
            continue;
        double lower = kept_bound(search, var, variable->lower, view_of(var));
        double upper = -kept_bound(search, var, -variable->upper, view_of(var) + 1);
        if (lower > variable->lower || upper < variable->upper)
            VEC_PUSH(*rows, (Lemma){.row = linear_create(&(Term){var, 1}, 1, lower, upper)});
    }
}

static void collect_cuts(const Search *search, LemmaVec *rows) {
    const Relaxation *relaxation = &search->relaxation;
    for (int i = relaxation->model_row_count; i < relaxation->rows.size; i++) {
        const Linear *row = relaxation->rows.at[i];
        bool wanted = relaxation->lives.at[i].role == ROW_CUT && row->size > 1;
        for (int k = 0; wanted && k < row->size; k++)
            wanted = row->terms[k].var < search->model->variables.size;
        if (wanted)
            VEC_PUSH(*rows, (Lemma){.row = linear_copy(row)});
    }
}

void groundwork_collect_pseudocosts(const Search *search, PseudocostVec *pseudocosts) {
    int count = MIN(search->pseudocosts.histories.size, search->model->variables.size);
    for (Var var = 0; var < count; var++) {
        const History *history = &search->pseudocosts.histories.at[var];
        Pseudocost summary = {.var = var};
        for (int up = 0; up < 2; up++) {
            summary.count[up] = MIN(history->count[up], kept_observations);
            summary.sum[up] = summary.count[up] * history->sum[up] / MAX(history->count[up], 1);
        }
        if (summary.count[0] + summary.count[1] > 0)
            VEC_PUSH(*pseudocosts, summary);
    }
}

void groundwork_collect(const Search *search, LemmaVec *rows, PseudocostVec *pseudocosts) {
    collect_bounds(search, rows);
    if (!search->engine->outward) // restating such cuts would round them
        collect_cuts(search, rows);
    groundwork_collect_pseudocosts(search, pseudocosts);
}
