// The pool and its selection, and what cuts_prepare learns at the root.
#include "cuts/cuts.h"
#include "cuts/implications.h"
#include "cuts/ranked.h"
#include "support/testing.h"

enum { VARIABLES = 6 };

typedef struct {
    Model model;
    Options options;
    Stats stats;
    Engine *engine;
    Cuts *cuts;
    LinearVec rows, chosen;
    Implications implications;
} Fixture;

// Variables 0 to 4 are 0-1, and the last is continuous within [0, 10].
static int set_up(void **state) {
    Fixture *fixture = NEW(Fixture);
    fixture->options = options_default();
    for (Var var = 0; var < VARIABLES - 1; var++)
        model_add_variable(&fixture->model, VAR_INTEGER, 0, 1, NULL);
    model_add_variable(&fixture->model, VAR_CONTINUOUS, 0, 10, NULL);
    *state = fixture;
    return 0;
}

static int tear_down(void **state) {
    Fixture *fixture = *state;
    implications_free(&fixture->implications);
    cuts_destroy(fixture->cuts);
    engine_destroy(fixture->engine);
    linears_free(&fixture->rows);
    linears_free(&fixture->chosen);
    model_free(&fixture->model);
    free(fixture);
    return 0;
}

static Linear *row_of(const double *coefs, double upper) {
    Term terms[VARIABLES];
    for (Var var = 0; var < VARIABLES; var++)
        terms[var] = (Term){var, coefs[var]};
    return linear_create(terms, terms_normalize(terms, VARIABLES), -INFINITY, upper);
}

#define ROW(upper, ...) row_of((double[VARIABLES]){__VA_ARGS__}, upper)

static void add_row(Fixture *fixture, Linear *row) {
    model_add_row(&fixture->model, row->terms, row->size, row->lower, row->upper);
    VEC_PUSH(fixture->rows, row);
}

static void start(Fixture *fixture) {
    fixture->engine = engine_create(&fixture->model, &fixture->options, &fixture->stats);
    assert_true(engine_propagate(fixture->engine));
    fixture->cuts = cuts_create(fixture->engine);
}

// Looks through the pool at the point where every variable has this value.
static int select_at(Fixture *fixture, double value) {
    DoubleVec x = {0};
    while (x.size < fixture->engine->var_count)
        VEC_PUSH(x, value);
    linears_free(&fixture->chosen);
    cuts_separate(fixture->cuts, &(Relaxed){.x = x.at, .column_count = VARIABLES}, false,
                  &fixture->chosen);
    VEC_FREE(x);
    return fixture->chosen.size;
}

static void of_multiples_the_tightest_stays(void **state) {
    Fixture *fixture = *state;
    start(fixture);
    cuts_keep(fixture->cuts, ROW(2, 1, 1, 1));
    cuts_keep(fixture->cuts, ROW(3, 3, 3, 3));
    cuts_keep(fixture->cuts, ROW(4, 2, 2, 2));
    assert_int_equal(select_at(fixture, 0.9), 1);
    assert_true(fixture->chosen.at[0]->upper == 3);
    assert_int_equal(select_at(fixture, 0.9), 0);
}

static void a_parallel_cut_waits_its_turn(void **state) {
    Fixture *fixture = *state;
    start(fixture);
    cuts_keep(fixture->cuts, ROW(11, 10, 11));
    cuts_keep(fixture->cuts, ROW(1, 1, 1));
    cuts_keep(fixture->cuts, ROW(1, 0, 0, 1, 1));
    cuts_keep(fixture->cuts, ROW(1, 0, 0, 0, 0, 1));
    assert_int_equal(select_at(fixture, 0.9), 2);
    VEC_EACH (cut, fixture->chosen)
        assert_true((*cut)->upper == 1 && (*cut)->size == 2);
    assert_int_equal(select_at(fixture, 0.9), 1);
    assert_true(fixture->chosen.at[0]->upper == 11);
}

static void an_idle_cut_is_forgotten(void **state) {
    Fixture *fixture = *state;
    start(fixture);
    cuts_keep(fixture->cuts, ROW(1, 1, 1));
    for (int i = 0; i < 10000; i++)
        assert_int_equal(select_at(fixture, 0.1), 0);
    cuts_keep(fixture->cuts, ROW(1, 0, 0, 1, 1));
    assert_int_equal(select_at(fixture, 0.1), 0);
    assert_int_equal(select_at(fixture, 0.9), 1);
    assert_int_equal(fixture->chosen.at[0]->terms[0].var, 2);
}

static bool exclude(Fixture *fixture, Lit a, Lit b) {
    cliques_focus(&fixture->implications.cliques, a);
    return cliques_exclude(&fixture->implications.cliques, b);
}

static void read_rows(Fixture *fixture) {
    start(fixture);
    implications_read_rows(&fixture->implications, fixture->engine, fixture->rows.at,
                           fixture->rows.size);
}

static int probe(Fixture *fixture) {
    return implications_probe(&fixture->implications, fixture->engine, fixture->rows.at,
                              fixture->rows.size, 1000000);
}

static void a_knapsack_gives_just_its_conflicts(void **state) {
    Fixture *fixture = *state;
    const double weights[] = {9, 7, 6, 4, 2}; // the second variable is negated
    add_row(fixture, ROW(10 - 7, 9, -7, 6, 4, 2));
    read_rows(fixture);
    for (Var a = 0; a < COUNT_OF(weights); a++) {
        for (Var b = 0; b < a; b++) {
            assert_int_equal(exclude(fixture, lit_of(a, a != 1), lit_of(b, b != 1)),
                             weights[a] + weights[b] > 10);
            assert_false(exclude(fixture, lit_of(a, a == 1), lit_of(b, b != 1)));
        }
    }
}

static void probing_follows_chains(void **state) {
    Fixture *fixture = *state;
    add_row(fixture, ROW(0, 1, -1));
    add_row(fixture, ROW(1, 0, 1, 1));
    add_row(fixture, ROW(2, 0, 0, -8, 0, 0, 1));
    read_rows(fixture);
    assert_false(exclude(fixture, lit_of(0, true), lit_of(2, true)));
    assert_int_equal(probe(fixture), 0);
    assert_true(exclude(fixture, lit_of(0, true), lit_of(2, true)));
    double implied = -INFINITY;
    VEC_EACH (bound, fixture->implications.bounds.at[view_negated(view_of(5))])
        if (bound->lit == lit_of(0, true))
            implied = bound->on;
    assert_float_equal(implied, -2, 1e-5);
}

static void probing_between_rounds_takes_what_is_fractional(void **state) {
    Fixture *fixture = *state;
    add_row(fixture, ROW(0, 1, -1));
    add_row(fixture, ROW(1, 0, 1, 1));
    read_rows(fixture);
    for (int fractional = 0; fractional < 2; fractional++) {
        double x[VARIABLES] = {0.5 * fractional};
        implications_probe_fractions(&fixture->implications, fixture->engine, x, VARIABLES,
                                     1000000);
        assert_int_equal(exclude(fixture, lit_of(0, true), lit_of(2, true)), fractional);
    }
}

static void probing_fixes_failed_literals_and_common_consequences(void **state) {
    Fixture *fixture = *state;
    add_row(fixture, ROW(0, 1, -1));
    add_row(fixture, ROW(1, 1, 1));
    add_row(fixture, ROW(9, 0, 0, 5, 0, 0, 1));
    add_row(fixture, ROW(6, 0, 0, -4, 0, 0, 1));
    read_rows(fixture);
    probe(fixture);
    assert_int_equal(engine_level(fixture->engine), 0);
    assert_true(engine_upper(fixture->engine, 0) == 0);
    assert_false(engine_is_fixed(fixture->engine, 1));
    assert_float_equal(engine_upper(fixture->engine, 5), 6, 1e-5);
}

static void probing_refutes(void **state) {
    Fixture *fixture = *state;
    add_row(fixture, ROW(1, 1, 1));
    add_row(fixture, ROW(0, 1, -1));
    add_row(fixture, ROW(0, -1, 1));
    add_row(fixture, ROW(-1, -1, -1));
    start(fixture);
    cuts_prepare(fixture->cuts, fixture->rows.at, fixture->rows.size);
    assert_true(fixture->engine->refuted);
}

static void ranking_sorts_lists_of_every_length(void **state) {
    (void)state;
    Random random = {1};
    for (int size = 0; size < 200; size++) {
        RankedVec list = {0};
        for (int i = 0; i < size; i++)
            VEC_PUSH(list, (Ranked){i, random_below(&random, 5), random_below(&random, 5)});
        ranked_sort(&list);
        double last = -INFINITY;
        VEC_EACH (entry, list) {
            double place = (10 * entry->key - entry->weight) * size + entry->index;
            assert_true(place > last);
            last = place;
        }
        VEC_FREE(list);
    }
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST(of_multiples_the_tightest_stays),
        TEST(a_parallel_cut_waits_its_turn),
        TEST(an_idle_cut_is_forgotten),
        TEST(a_knapsack_gives_just_its_conflicts),
        TEST(probing_follows_chains),
        TEST(probing_fixes_failed_literals_and_common_consequences),
        TEST(probing_between_rounds_takes_what_is_fractional),
        TEST(probing_refutes),
        cmocka_unit_test(ranking_sorts_lists_of_every_length),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
