// Separators on models too large to enumerate, at a point whose violated cuts are known.
#include "cuts/cuts.h"
#include "support/testing.h"

typedef struct {
    Model model;
    DoubleVec x;
    LinearVec chosen;
} Point;

static Var add(Point *point, VarKind kind, double upper, double x) {
    VEC_PUSH(point->x, x);
    return model_add_variable(&point->model, kind, 0, upper, NULL);
}

static Options only(size_t separator) {
    Options options = options_default();
    options.gomory_cuts = options.row_cuts = options.path_cuts = options.mixing_cuts = false;
    options.clique_cuts = options.implied_bound_cuts = options.zero_half_cuts = false;
    options.cut_set_cuts = options.root_probing = false;
    *(bool *)((char *)&options + separator) = true;
    return options;
}

// One round with an ample budget, after which the pool is emptied.
static void separate(Point *point, const Options *options) {
    Stats stats = {0};
    LinearVec rows = {0};
    DoubleVec activity = {0}, duals = {0};
    IntVec columns = {0};
    VEC_EACH (row, point->model.rows) {
        const Term *terms = model_row_terms(&point->model, row);
        VEC_PUSH(rows, linear_create(terms, row->size, row->lower, row->upper));
        VEC_PUSH(activity, terms_activity(terms, row->size, point->x.at));
        VEC_PUSH(duals, 0);
    }
    for (Var var = 0; var < point->x.size; var++)
        VEC_PUSH(columns, var);
    Engine *engine = engine_create(&point->model, options, &stats);
    assert_true(engine_propagate(engine));
    VEC_RESIZE(point->x, engine->var_count);
    Cuts *cuts = cuts_create(engine);
    cuts_prepare(cuts, rows.at, rows.size);
    Relaxed relaxed = {.rows = rows.at,
                       .row_count = rows.size,
                       .model_row_count = rows.size,
                       .activity = activity.at,
                       .duals = duals.at,
                       .columns = columns.at,
                       .column_count = columns.size,
                       .x = point->x.at,
                       .lp_work = 1000000000};
    for (int pass = 0; pass < 5; pass++)
        cuts_separate(cuts, &relaxed, pass == 0, &point->chosen);
    cuts_destroy(cuts);
    engine_destroy(engine);
    linears_free(&rows);
    VEC_FREE(activity);
    VEC_FREE(duals);
    VEC_FREE(columns);
}

static void point_free(Point *point) {
    model_free(&point->model);
    VEC_FREE(point->x);
    linears_free(&point->chosen);
}

// Odd cycles of literals at one half. The rows of one cycle lie far apart.
static int count_cycle_cuts(int length, size_t separator) {
    enum { CYCLES = 600 };
    Point point = {0};
    for (int i = 0; i < CYCLES * length; i++)
        add(&point, VAR_INTEGER, 1, 0.5);
    for (Var var = 0; var < CYCLES * length; var++)
        model_add_row(&point.model, (Term[]){{var, 1}, {(var + CYCLES) % (CYCLES * length), 1}}, 2,
                      -INFINITY, 1);
    Options options = only(separator);
    separate(&point, &options);
    VEC_EACH (cut, point.chosen) {
        assert_int_equal((*cut)->size, length);
        assert_true(2 * (*cut)->upper == length - 1);
    }
    int count = point.chosen.size;
    point_free(&point);
    return count;
}

// A window may end within a cycle, and gives at most 60 zero-half cuts.
static void windows_reach_all_of_a_large_model(void **state) {
    (void)state;
    assert_in_range(count_cycle_cuts(3, offsetof(Options, clique_cuts)), 598, 600);
    assert_in_range(count_cycle_cuts(15, offsetof(Options, zero_half_cuts)), 580, 600);
}

// Flow goes along a path of double arcs. Each pair is open enough but one, far from both ends.
static void a_minimum_cut_is_found_at_any_distance(void **state) {
    (void)state;
    enum { ARCS = 101, WEAK = ARCS / 2 };
    for (int exact = 0; exact < 2; exact++) {
        Point point = {.model.exact = exact};
        for (int arc = 0; arc < 2 * ARCS; arc++) {
            Var flow = add(&point, exact ? VAR_INTEGER : VAR_CONTINUOUS, 50, 2);
            Var open = add(&point, VAR_INTEGER, 1, arc / 2 == WEAK ? 0.1 : 0.5);
            model_add_row(&point.model, (Term[]){{flow, 1}, {open, -50}}, 2, -INFINITY, 0);
        }
        for (int node = 0; node <= ARCS; node++) {
            Term terms[4];
            int size = 0;
            for (int arc = MAX(0, 2 * node - 2); arc < MIN(2 * node + 2, 2 * ARCS); arc++)
                terms[size++] = (Term){2 * arc, arc / 2 < node ? 1 : -1};
            double demand = 4 * ((node == ARCS) - (node == 0));
            model_add_row(&point.model, terms, size, demand, demand);
        }
        Options options = only(offsetof(Options, cut_set_cuts));
        separate(&point, &options);
        assert_int_equal(point.chosen.size, 1);
        const Linear *cut = point.chosen.at[0];
        assert_int_equal(cut->size, 2);
        for (int i = 0; i < 2; i++)
            assert_true(cut->terms[i].var == 4 * WEAK + 2 * i + 1 && cut->terms[i].coef == -1);
        assert_true(cut->upper == -1);
        point_free(&point);
    }
}

// 45 a + 14 b <= 100 z gives a <= 2 z, whichever bound z is nearer to.
static void a_switched_knapsack_is_rounded(void **state) {
    (void)state;
    for (int tenths = 1; tenths < 5; tenths++) {
        Point point = {0};
        Var a = add(&point, VAR_INTEGER, 9, tenths * 10.0 / 45), b = add(&point, VAR_INTEGER, 9, 0);
        Var z = add(&point, VAR_INTEGER, 1, tenths / 10.0);
        model_add_row(&point.model, (Term[]){{a, 45}, {b, 14}, {z, -100}}, 3, -INFINITY, 0);
        Options options = only(offsetof(Options, row_cuts));
        options.cover_cuts = options.flow_cover_cuts = false;
        separate(&point, &options);
        assert_true(point.chosen.size > 0);
        point_free(&point);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(windows_reach_all_of_a_large_model),
        cmocka_unit_test(a_minimum_cut_is_found_at_any_distance),
        cmocka_unit_test(a_switched_knapsack_is_rounded),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
