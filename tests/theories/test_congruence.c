// What the theory of functions propagates, on an engine without a search.
#include "core/analyze.h"
#include "core/definitions.h"
#include "support/atoms.h"
#include "support/testing.h"
#include "theories/theories.h"

typedef struct {
    Model model;
    Options options;
    Stats stats;
    Engine *engine;
    int f;
} Bench;

static void reset(Bench *bench) {
    *bench = (Bench){.model = atoms_model(), .options = options_default()};
    bench->options.loose_integers = false;
    bench->f = model_add_symbol(&bench->model, SYMBOL_FUNCTION, "f");
}

static void release(Bench *bench) {
    engine_destroy(bench->engine);
    model_free(&bench->model);
}

static int set_up(void **state) {
    reset(*state = NEW(Bench));
    return 0;
}

static int tear_down(void **state) {
    release(*state);
    free(*state);
    return 0;
}

static Engine *start(Bench *bench) {
    bench->engine = engine_create(&bench->model, &bench->options, &bench->stats);
    theories_attach_built_in(bench->engine);
    assert_true(engine_propagate(bench->engine));
    return bench->engine;
}

static bool decide(Engine *engine, Lit lit) {
    engine_decide(engine, lit);
    return engine_propagate(engine);
}

static Var call_at(Bench *bench, Argument argument, double lower, double upper) {
    return add_call(&bench->model, bench->f, add_int(&bench->model, lower, upper), argument);
}

static void offsets_add_up_and_are_undone(void **state) {
    Bench *bench = *state;
    Model *model = &bench->model;
    Var x = add_of_sort(model, INT_SORT), y = add_of_sort(model, INT_SORT);
    Var z = add_of_sort(model, INT_SORT);
    Lit xy = add_equality(model, x, y, 3), zy = add_equality(model, z, y, -2);
    Lit xz = add_equality(model, x, z, 4);
    Var low = call_at(bench, AT(x, -5), 0, 6);
    call_at(bench, AT(z, 0), 4, 9);
    Engine *engine = start(bench);
    assert_true(decide(engine, xy) && decide(engine, zy));
    assert_int_equal(engine->truth[xz], -1);
    assert_true(engine_lower(engine, low) == 4);
    engine_backtrack(engine, 1);
    assert_true(decide(engine, xz));
    assert_int_equal(engine->truth[zy], -1);
    assert_true(engine_lower(engine, low) == 0);
}

static void fixed_differences_join_arguments(void **state) {
    Bench *bench = *state;
    Var x = add_of_sort(&bench->model, INT_SORT), y = add_of_sort(&bench->model, INT_SORT);
    call_at(bench, AT(x, 0), 0, 3);
    call_at(bench, AT(y, 1), 4, 9);
    Engine *engine = start(bench);
    assert_true(decide(engine, coppice_at_least(engine, x, y, 1)));
    assert_false(decide(engine, coppice_at_most(engine, x, y, 1)));
    assert_int_not_equal(engine_analyze(engine, 10).size, 0);
    assert_true(engine_propagate(engine));
    assert_true(engine_lower(engine, coppice_difference(engine, x, y)) == 2);
}

static void a_range_of_constants_bounds_a_call(void **state) {
    Bench *bench = *state;
    Var x = add_int(&bench->model, 0, 4);
    for (int k = 0; k < 4; k++)
        call_at(bench, NUMBER(k), 10 * k, 10 * k + 1);
    Var result = call_at(bench, AT(x, 0), -INFINITY, INFINITY);
    Engine *engine = start(bench);
    assert_true(engine_upper(engine, result) == INFINITY); // f(4) is unknown
    assert_true(decide(engine, coppice_at_most(engine, x, NO_VAR, 2)));
    assert_true(engine_lower(engine, result) == 0 && engine_upper(engine, result) == 21);
    assert_true(decide(engine, coppice_at_least(engine, result, NO_VAR, 5)));
    assert_true(engine_lower(engine, x) == 1 && engine_lower(engine, result) == 10);
}

static void the_hull_of_a_table_becomes_rows(void **state) {
    Bench *bench = *state;
    Var x = add_int(&bench->model, 0, 3);
    const int table[] = {6, 5, 0, 3};
    for (int k = 0; k < COUNT_OF(table); k++)
        call_at(bench, NUMBER(k + 1), table[k], table[k]);
    Var result = call_at(bench, AT(x, 1), -INFINITY, INFINITY);
    bench->model.variables.at[result].cost = 1;
    Engine *engine = start(bench);
    // Two edges below, and one above: (0, 6), (1, 5) and (3, 3) lie on a line.
    assert_int_equal(engine->learned.size, 3);
    VEC_EACH (row, engine->learned) {
        int touching = 0;
        for (int k = 0; k < COUNT_OF(table); k++) {
            double activity = (*row)->terms[0].coef * k + (*row)->terms[1].coef * table[k];
            assert_true(activity >= (*row)->lower);
            touching += activity == (*row)->lower;
        }
        assert_true(touching >= 2);
    }
}

static Var relative_range(Bench *bench) {
    Model *model = &bench->model;
    Var x = add_of_sort(model, INT_SORT), y = add_of_sort(model, INT_SORT);
    model_add_row(model, (Term[]){{x, 1}, {y, -1}}, 2, 1, 3);
    for (int k = 0; k < 5; k++)
        call_at(bench, AT(y, k), k, 2 * k);
    return call_at(bench, AT(x, 1), -INFINITY, INFINITY);
}

static void a_relative_range_bounds_a_call(void **state) {
    Var result = relative_range(*state);
    Engine *engine = start(*state);
    assert_true(engine_lower(engine, result) == 2 && engine_upper(engine, result) == 8);
}

static void ranges_can_be_switched_off(void **state) {
    Bench *bench = *state;
    Var result = relative_range(bench);
    bench->options.function_ranges = false;
    assert_true(engine_upper(start(bench), result) == INFINITY);
}

static void arithmetic_hears_only_of_the_ends_of_a_loose_chain(void **state) {
    Bench *bench = *state;
    Model *model = &bench->model;
    bench->options.loose_integers = true;
    Var x = add_int(model, 0, 9), y = add_int(model, 4, 20), loose = add_of_sort(model, INT_SORT);
    model_add_row(model, (Term[]){{x, 2}, {y, 1}}, 2, 0, 30);
    call_at(bench, AT(loose, 0), 0, 1);
    Lit left = add_equality(model, x, loose, 0), right = add_equality(model, y, loose, 0);
    Engine *engine = start(bench);
    assert_int_equal(engine->sums.size, 0);
    assert_true(decide(engine, left) && decide(engine, right));
    assert_true(engine_lower(engine, x) == 4 && engine_upper(engine, y) == 9);
    assert_int_equal(engine->sums.size, 1);
}

enum { TERMS = 9, CONSTANTS = 4 };

// Term t >= CONSTANTS is f(argument[t]). Variable t is term t.
typedef struct {
    int argument[TERMS];
    Lit equal[TERMS][TERMS];
} Universe;

static Universe random_universe(Bench *bench, Random *random) {
    Universe universe = {0};
    for (int t = 0; t < TERMS; t++) {
        add_of_sort(&bench->model, DECLARED_SORT);
        if (t >= CONSTANTS)
            add_call(&bench->model, bench->f, t,
                     AT(universe.argument[t] = random_below(random, t), 0));
    }
    for (int a = 0; a < TERMS; a++)
        for (int b = 0; b < a; b++)
            universe.equal[a][b] = add_equality(&bench->model, a, b, 0);
    return universe;
}

static bool is_decision(const Engine *engine, Lit lit) {
    return engine->truth[lit] > 0 &&
           engine->trail.at[engine->latest[lit]].reason.kind == BY_DECISION;
}

// The congruence closure of the decided equalities, by plain iteration.
static void close_naively(const Engine *engine, const Universe *universe, int *class) {
    for (int t = 0; t < TERMS; t++)
        class[t] = t;
    for (int round = 0; round < TERMS; round++)
        for (int a = 0; a < TERMS; a++)
            for (int b = 0; b < a; b++) {
                bool congruent =
                    b >= CONSTANTS && class[universe->argument[a]] == class[universe->argument[b]];
                if (!congruent && !is_decision(engine, universe->equal[a][b]))
                    continue;
                for (int t = 0, absorbed = class[a], root = class[b]; t < TERMS; t++)
                    class[t] = class[t] == absorbed ? root : class[t];
            }
}

// Returns false if the decisions contradict each other.
static bool expect_truths(const Engine *engine, const Universe *universe, int truth[][TERMS]) {
    int class[TERMS], apart[TERMS][TERMS] = {{0}};
    close_naively(engine, universe, class);
    for (int a = 0; a < TERMS; a++)
        for (int b = 0; b < a; b++)
            if (is_decision(engine, lit_not(universe->equal[a][b])))
                apart[class[a]][class[b]] = apart[class[b]][class[a]] = 1;
    bool consistent = true;
    for (int a = 0; a < TERMS; a++) {
        consistent &= !apart[a][a];
        for (int b = 0; b < a; b++)
            truth[a][b] = class[a] == class[b] ? 1 : -apart[class[a]][class[b]];
    }
    return consistent;
}

static void walk(Engine *engine, const Universe *universe, Random *random) {
    for (int step = 0; step < 60; step++) {
        int a = random_between(random, 1, TERMS - 1), truth[TERMS][TERMS];
        Lit lit = universe->equal[a][random_below(random, a)] ^ random_below(random, 2);
        bool consistent = engine->truth[lit] == 0 && decide(engine, lit);
        assert_int_equal(!engine->in_conflict, expect_truths(engine, universe, truth));
        for (a = 0; consistent && a < TERMS; a++)
            for (int b = 0; b < a; b++)
                assert_int_equal(engine->truth[universe->equal[a][b]], truth[a][b]);
        if (engine->in_conflict || (engine_level(engine) > 0 && random_below(random, 6) == 0))
            engine_backtrack(engine, random_below(random, engine_level(engine)));
    }
}

static void propagation_matches_a_naive_closure(void **state) {
    (void)state;
    Bench *bench = NEW(Bench);
    for (int seed = 0; seed < test_rounds(300); seed++) {
        Random random = {(uint64_t)seed};
        reset(bench);
        Universe universe = random_universe(bench, &random);
        walk(start(bench), &universe, &random);
        release(bench);
    }
    free(bench);
}

#define BENCH_TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void) {
    const struct CMUnitTest tests[] = {
        BENCH_TEST(offsets_add_up_and_are_undone),
        BENCH_TEST(fixed_differences_join_arguments),
        BENCH_TEST(a_range_of_constants_bounds_a_call),
        BENCH_TEST(the_hull_of_a_table_becomes_rows),
        BENCH_TEST(a_relative_range_bounds_a_call),
        BENCH_TEST(arithmetic_hears_only_of_the_ends_of_a_loose_chain),
        BENCH_TEST(ranges_can_be_switched_off),
        cmocka_unit_test(propagation_matches_a_naive_closure),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
