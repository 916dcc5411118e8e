// Rounds of cuts on small seeded models. Every assignment of the integers is enumerated, and no cut
// may remove a feasible one: exactly so if all variables are integers, and else for the values of
// the continuous ones that violate the cut most. A variable without a bound is tried in a window.
#include "cuts/cuts.h"
#include "support/cut_models.h"
#include "support/testing.h"

enum { MAX_SIZE = 64, MAX_ROWS = 200, WINDOW = 7, ROUNDS = 6 };

typedef struct {
    const Model *model;
    int size;
    double lower[MAX_SIZE], upper[MAX_SIZE], cost[MAX_SIZE];
    LinearVec rows; // the model's, and then the cuts
    int model_rows;
    double first_bound, last_bound;
    double point[MAX_SIZE];
    DoubleVec points; // `size` values for each assignment of the integers that may be feasible
} Case;

static bool go_on(void *context, int64_t work) {
    (void)context;
    (void)work;
    return true;
}

static void add_lp_row(Lp *lp, const Linear *row) {
    int columns[MAX_SIZE];
    double values[MAX_SIZE];
    for (int i = 0; i < row->size; i++) {
        columns[i] = row->terms[i].var;
        values[i] = row->terms[i].coef;
    }
    lp_add_rows(lp, &(LpRows){1, (int[]){0, row->size}, columns, values, &row->lower, &row->upper});
}

static Lp *create_lp(const Case *test, const double *cost) {
    Lp *lp =
        lp_create(&(LpColumns){test->size, cost, test->lower, test->upper},
                  &(LpRows){.start = (int[]){0}}, &(LpSetup){.pulse = go_on, .warm_pivots = true});
    for (int r = 0; r < test->model_rows && test->rows.at; r++)
        add_lp_row(lp, test->rows.at[r]);
    return lp;
}

static bool solve(Lp *lp) {
    return lp_solve(lp, LP_WARM, INFINITY, 10000) == LP_OPTIMAL;
}

static Case load_case(const Model *model) {
    Case test = {.model = model, .size = model->variables.size, .model_rows = model->rows.size};
    for (Var var = 0; var < test.size; var++) {
        test.lower[var] = MAX(model->variables.at[var].lower, -WINDOW);
        test.upper[var] = model->variables.at[var].upper;
        test.upper[var] = isinf(test.upper[var]) ? WINDOW : test.upper[var];
        test.cost[var] = model->variables.at[var].cost;
    }
    VEC_EACH (row, model->rows)
        VEC_PUSH(test.rows,
                 linear_create(model_row_terms(model, row), row->size, row->lower, row->upper));
    return test;
}

// Separates once, and then empties the pool of violated cuts, so that they are all checked.
static void separate(Case *test, Cuts *cuts, Lp *lp, int round) {
    double x[MAX_SIZE] = {0}, activity[MAX_ROWS], duals[MAX_ROWS];
    Var columns[MAX_SIZE];
    for (Var var = 0; var < test->size; var++)
        columns[var] = var;
    lp_values(lp, x);
    lp_activities(lp, activity);
    lp_duals(lp, duals);
    Relaxed relaxed = {.lp = lp,
                       .rows = test->rows.at,
                       .row_count = test->rows.size,
                       .model_row_count = test->model_rows,
                       .activity = activity,
                       .duals = duals,
                       .columns = columns,
                       .column_count = test->size,
                       .x = x,
                       .zeal = round % 2};
    LinearVec chosen = {0};
    for (int pass = 0; pass < 5; pass++)
        cuts_separate(cuts, &relaxed, pass == 0, &chosen);
    VEC_EACH (cut, chosen) {
        assert_true(terms_activity((*cut)->terms, (*cut)->size, x) > (*cut)->upper);
        add_lp_row(lp, *cut);
        VEC_PUSH(test->rows, *cut);
    }
    VEC_FREE(chosen);
}

// Appends the cuts to the rows, and after them the root's bounds, which probing may have moved.
static void cut(Case *test, const Options *options, Stats *stats) {
    Engine *engine = engine_create(test->model, options, stats);
    Cuts *cuts = cuts_create(engine);
    Lp *lp = create_lp(test, test->cost);

    if (engine_propagate(engine))
        cuts_prepare(cuts, test->rows.at, test->model_rows);
    assert_in_range(engine->var_count, test->size, MAX_SIZE);
    for (Var var = 0; var < test->size && !engine->refuted; var++)
        lp_set_bounds(lp, var, engine_lower(engine, var), engine_upper(engine, var));
    for (int round = 0; round < ROUNDS && !engine->refuted && solve(lp); round++) {
        test->last_bound = lp_objective(lp);
        test->first_bound = round ? test->first_bound : test->last_bound;

        if (test->rows.size <= MAX_ROWS)
            separate(test, cuts, lp, round);
    }
    for (View view = 0; view < 2 * test->size; view++)
        if (engine->lower[view] > (view % 2 ? -test->upper[view / 2] : test->lower[view / 2]))
            VEC_PUSH(test->rows, linear_create(&(Term){view_var(view), view % 2 ? 1 : -1}, 1,
                                               -INFINITY, -engine->lower[view]));
    if (engine->refuted)
        VEC_PUSH(test->rows, linear_create(NULL, 0, -INFINITY, -1));
    lp_destroy(lp);
    cuts_destroy(cuts);
    engine_destroy(engine);
}

static void check_exact_cut(const Linear *cut, const double *point) {
    __int128 activity = 0;
    for (int i = 0; i < cut->size; i++) {
        Term term = cut->terms[i];
        assert_true(term.coef == floor(term.coef) && fabs(term.coef) <= NARROW_MAX);
        activity += (__int128)term.coef * (__int128)point[term.var];
    }
    assert_true(cut->upper == floor(cut->upper) && fabs(cut->upper) <= NARROW_MAX);
    assert_true(activity <= (__int128)cut->upper);
}

static bool is_integer(const Case *test, Var var) {
    return test->model->variables.at[var].kind == VAR_INTEGER;
}

// `lp` maximises the cut's sum. It is asked only if the continuous variables' bounds leave a doubt.
static void check_inexact_cut(const Case *test, const Linear *cut, const double *point, Lp *lp) {
    double activity = 0;
    for (int i = 0; i < cut->size; i++) {
        Term term = cut->terms[i];
        const double *worst = term.coef > 0 ? test->upper : test->lower;
        activity += term.coef * (is_integer(test, term.var) ? point : worst)[term.var];
    }
    if (activity <= cut->upper + FEASIBILITY_TOLERANCE)
        return;
    for (Var var = 0; var < test->size; var++)
        if (is_integer(test, var))
            lp_set_bounds(lp, var, point[var], point[var]);
    if (solve(lp))
        assert_true(-lp_objective(lp) <= cut->upper + FEASIBILITY_TOLERANCE);
}

static void check_cut(const Case *test, const Linear *cut) {
    double costs[MAX_SIZE] = {0};
    for (int i = 0; i < cut->size; i++)
        costs[cut->terms[i].var] = -cut->terms[i].coef;
    Lp *lp = test->model->exact ? NULL : create_lp(test, costs);
    for (int start = 0; start < test->points.size; start += test->size) {
        if (lp)
            check_inexact_cut(test, cut, test->points.at + start, lp);
        else
            check_exact_cut(cut, test->points.at + start);
    }
    if (lp)
        lp_destroy(lp);
}

// Whether the rows are within reach, with the integers before `next` at their values.
static bool may_be_feasible(const Case *test, Var next) {
    double tolerance = test->model->exact ? 0 : 1e-9;
    for (int r = 0; r < test->model_rows; r++) {
        const Linear *row = test->rows.at[r];
        double least = 0, most = 0;
        for (int i = 0; i < row->size; i++) {
            Term term = row->terms[i];
            bool set = term.var < next && is_integer(test, term.var);
            double low = term.coef * (set ? test->point : test->lower)[term.var];
            double high = term.coef * (set ? test->point : test->upper)[term.var];
            least += MIN(low, high);
            most += MAX(low, high);
        }
        if (least > row->upper + tolerance || most < row->lower - tolerance)
            return false;
    }
    return true;
}

static void enumerate(Case *test, Var next) {
    if (!may_be_feasible(test, next))
        return;
    if (next == test->size) {
        VEC_APPEND(test->points, test->point, test->size);
    } else if (!is_integer(test, next)) {
        enumerate(test, next + 1);
    } else {
        for (int value = (int)test->lower[next]; value <= test->upper[next]; value++) {
            test->point[next] = value;
            enumerate(test, next + 1);
        }
    }
}

typedef struct {
    Stats stats;
    int64_t points;
    int raised; // models whose bound the cuts raised
} Outcome;

static Outcome run_family(CutFamily family, bool exact, const Options *options, int count) {
    Outcome outcome = {0};
    for (int seed = 0; seed < count; seed++) {
        Random random = {(uint64_t)seed * CUT_FAMILY_COUNT + family};
        Model model = cut_model(&random, family, exact);
        Case test = load_case(&model);
        cut(&test, options, &outcome.stats);
        enumerate(&test, 0);
        for (int r = test.model_rows; r < test.rows.size; r++)
            check_cut(&test, test.rows.at[r]);
        outcome.points += test.points.size / test.size;
        outcome.raised += test.last_bound > test.first_bound + 1e-4;
        VEC_FREE(test.points);
        linears_free(&test.rows);
        model_free(&model);
    }
    return outcome;
}

static void no_cut_removes_a_solution(void **state) {
    (void)state;
    Options options = options_default();
    int count = test_rounds(40);
    for (CutFamily family = 0; family < CUT_FAMILY_COUNT; family++) {
        for (int exact = 0; exact < 2; exact++) {
            Outcome outcome = run_family(family, exact, &options, count);
            assert_true(outcome.points >= count);
            assert_in_range(outcome.raised, 1, count);
        }
    }
}

#define SWITCH(name) offsetof(Options, name##_cuts)

static const struct {
    const char *tally;
    size_t separator, method;
    CutFamily family;
} TECHNIQUES[] = {
    {"gomory cuts", SWITCH(gomory), SWITCH(gomory), GENERAL},
    {"gomory cuts", SWITCH(gomory), SWITCH(mir), HUGE_NUMBERS},
    {"mixed-integer rounding", SWITCH(row), SWITCH(mir), KNAPSACKS},
    {"lifted covers", SWITCH(row), SWITCH(cover), KNAPSACKS},
    {"lifted covers", SWITCH(row), SWITCH(cover), HUGE_NUMBERS},
    {"flow covers", SWITCH(row), SWITCH(flow_cover), FIXED_CHARGES},
    {"path cuts", SWITCH(path), SWITCH(mir), LOT_SIZING},
    {"mixing cuts", SWITCH(mixing), SWITCH(mixing), LOT_SIZING},
    {"cut-set cuts", SWITCH(cut_set), SWITCH(cut_set), NETWORKS},
    {"cut-set cuts", SWITCH(cut_set), SWITCH(cut_set), COMMODITIES},
    {"clique cuts", SWITCH(clique), SWITCH(clique), PACKING},
    {"implied bound cuts", SWITCH(implied_bound), SWITCH(implied_bound), FIXED_CHARGES},
    {"zero-half cuts", SWITCH(zero_half), SWITCH(zero_half), PACKING},
};

static bool *switch_at(Options *options, size_t offset) {
    return (bool *)((char *)options + offset);
}

static Options all_off(void) {
    Options options = options_default();
    for (int i = 0; i < COUNT_OF(TECHNIQUES); i++)
        *switch_at(&options, TECHNIQUES[i].separator) = *switch_at(&options, TECHNIQUES[i].method) =
            false;
    return options;
}

static void each_technique_raises_bounds_by_itself(void **state) {
    (void)state;
    for (int i = 0; i < COUNT_OF(TECHNIQUES); i++) {
        Options options = all_off();
        *switch_at(&options, TECHNIQUES[i].separator) = *switch_at(&options, TECHNIQUES[i].method) =
            true;
        for (int exact = 0; exact < 2; exact++) {
            Outcome outcome = run_family(TECHNIQUES[i].family, exact, &options, test_rounds(30));
            if (!outcome.raised || !stats_tally(&outcome.stats, TECHNIQUES[i].tally)->successes)
                fail_msg("%s do nothing in an %s model", TECHNIQUES[i].tally,
                         exact ? "exact" : "inexact");
        }
    }
}

static void switched_off_they_find_nothing(void **state) {
    (void)state;
    Options options = all_off();
    for (CutFamily family = 0; family < CUT_FAMILY_COUNT; family++) {
        Outcome outcome = run_family(family, true, &options, 5);
        assert_int_equal(stats_tally(&outcome.stats, "cut selection")->successes, 0);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_cut_removes_a_solution),
        cmocka_unit_test(each_technique_raises_bounds_by_itself),
        cmocka_unit_test(switched_off_they_find_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
