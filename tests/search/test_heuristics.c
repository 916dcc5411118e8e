// The heuristics that need no solved LP, each by itself, and the parts that they share.
#include "model/check.h"
#include "search/heuristics/heuristic.h"
#include "search/heuristics/kit/box.h"
#include "search/heuristics/lp_free/walker.h"
#include "search/heuristics/portfolio.h"
#include "search/incumbent/incumbent.h"
#include "search/search.h"
#include "search/state.h"
#include "support/random_mip.h"
#include "support/testing.h"

static const Heuristic *const table[] = {
#define HEURISTIC(name) &name##_heuristic,
#include "search/heuristics/table.def"
#undef HEURISTIC
};

enum { JOBS = 60, MACHINES = 5, TURN = 300000 };

typedef enum { PLAIN, EXACT, MIXED, LOGICAL, WITH_ATOMS, KIND_COUNT } Kind;

// A search that is lent to heuristics, outside any run.
typedef struct {
    Search *search;
    SearchReport report;
    Kit *kit;
    Solution *best;
    bool aborts;
} Bench;

static Directive poll(void *context, const Pulse *pulse) {
    (void)pulse;
    return ((Bench *)context)->aborts ? ABORT : GO_ON;
}

static void found(void *context, const Solution *solution) {
    Bench *bench = context;
    assert_true(check_solution(bench->search->model, solution, &(Error){0}));
    solution_free(bench->best);
    bench->best = solution_copy(solution);
}

static void bench_open(Bench *bench, const Model *model, int seed, const Solution *known) {
    Options options = options_default();
    options.seed = seed;
    options.gap = 0;
    options.heuristic_effort = 100;
    SearchSetup setup = {.poll = poll, .found = found, .context = bench, .known = known};
    *bench = (Bench){0};
    bench->search = search_create(model, &options, &setup);
    bench->search->report = &bench->report;
    engine_propagate(bench->search->engine);
    bench->kit = kit_create(bench->search);
}

static void bench_close(Bench *bench) {
    kit_destroy(bench->kit);
    search_destroy(bench->search);
    search_report_free(&bench->report);
    solution_free(bench->best);
}

static bool can_run(const Bench *bench, const Heuristic *heuristic) {
    if (bench->search->engine->refuted)
        return false;
    return heuristic->moments & NEW_INCUMBENT
               ? incumbent_best(bench->search) != NULL
               : heuristic->promise && heuristic->promise(bench->search, bench->kit) > 0;
}

// Gives it turns until it finds a solution. Returns how many it had.
static int give_turns(Bench *bench, const Heuristic *heuristic, int most, int64_t budget) {
    void *state = heuristic->create ? heuristic->create(bench->search) : NULL;
    int turns = 0;
    for (; turns < most && !bench->best && can_run(bench, heuristic); turns++)
        heuristic->run(bench->search, &(Turn){ASIDE, budget, state, bench->kit});
    if (state)
        heuristic->destroy(state);
    assert_int_equal(engine_level(bench->search->engine), 0);
    assert_null(bench->search->relaxation.lp);
    return turns;
}

// Jobs go to one machine each, and a machine's load beyond its capacity is overtime. The planted
// solution puts job j on machine j mod MACHINES, and takes more overtime than it needs.
static void add_machine(Model *model, Random *random, Kind kind, int machine, DoubleVec *planted) {
    Term terms[JOBS + 1];
    double load = 0;
    for (int job = 0; job < JOBS; job++) {
        terms[job] = (Term){job * MACHINES + machine, random_between(random, 5, 25)};
        load += terms[job].coef * planted->at[terms[job].var];
    }
    Var overtime =
        model_add_variable(model, kind == MIXED ? VAR_CONTINUOUS : VAR_INTEGER, 0, 30, NULL);
    model->variables.at[overtime].cost = 3;
    VEC_PUSH(*planted, 25);
    terms[JOBS] = (Term){overtime, -1};
    model_add_row(model, terms, JOBS + 1, -INFINITY, load - 10);
}

// Each of these holds in the planted solution.
static void add_side_constraint(Model *model, Kind kind, int job, DoubleVec *planted) {
    Var chosen = job * MACHINES + job % MACHINES, other = job * MACHINES + (job + 1) % MACHINES;
    Var far = (other + 7 * MACHINES) % (JOBS * MACHINES);
    if (kind == MIXED) {
        for (int i = 0; i < 4; i++) {
            Var flow = model_add_variable(model, VAR_CONTINUOUS, 0, INFINITY, NULL);
            model->variables.at[flow].cost = 0.25;
            model_add_row(model, (Term[]){{flow, 1}, {job * MACHINES + i, -1.5}}, 2, 0, INFINITY);
            VEC_PUSH(*planted, 1.5);
        }
    } else if (kind == LOGICAL) {
        model_add_clause(model, (Lit[]){lit_of(other, false), lit_of(far, false)}, 2);
        model_add_conditional_row(model, lit_of(other, true),
                                  (Term[]){{JOBS * MACHINES, 1}, {chosen, 2}}, 2, 4, INFINITY);
    } else if (kind == WITH_ATOMS && job < 2) {
        Var result = model_add_variable(model, VAR_INTEGER, 0, 1, NULL);
        model_add_atom(model, 0, result, &(Argument){chosen, 0}, 1);
        VEC_PUSH(*planted, 0);
    }
}

static Model planted_model(Random *random, Kind kind, Solution **solution) {
    Model model = {.exact = kind == EXACT || kind == WITH_ATOMS};
    DoubleVec planted = {0};
    if (kind == WITH_ATOMS)
        model_add_symbol(&model, SYMBOL_FUNCTION, "f");
    for (int job = 0; job < JOBS; job++) {
        Term terms[MACHINES];
        for (int machine = 0; machine < MACHINES; machine++) {
            terms[machine] = (Term){model_add_variable(&model, VAR_INTEGER, 0, 1, NULL), 1};
            VEC_LAST(model.variables).cost = random_between(random, 1, 40);
            VEC_PUSH(planted, machine == job % MACHINES);
        }
        model_add_row(&model, terms, MACHINES, 1, 1);
    }
    for (int machine = 0; machine < MACHINES; machine++)
        add_machine(&model, random, kind, machine, &planted);
    for (int job = 0; job < JOBS; job++)
        add_side_constraint(&model, kind, job, &planted);
    *solution = solution_create(&model);
    for (Var var = 0; var < planted.size; var++)
        solution_set(*solution, var, planted.at[var]);
    solution_evaluate(*solution, &model);
    assert_true(check_solution(&model, *solution, &(Error){0}));
    VEC_FREE(planted);
    return model;
}

// A guide, a near miss and a pool, all blurred copies of the point.
static void fill_kit(Bench *bench, Random *random, const double *point) {
    int count = bench->kit->sheet.var_count;
    for (int copy = 0; copy < 4; copy++) {
        double *blurred = COPY_ARRAY(point, count);
        for (Var var = 0; var < count; var++)
            if (random_below(random, 10) == 0)
                blurred[var] = copy == 0 ? 0.4 : random_below(random, 2);
        if (copy == 0) {
            kit_set_guide(bench->kit, bench->search, blurred);
        } else {
            kit_add_to_pool(bench->kit, blurred, 1e6 + copy);
            kit_note_near_miss(bench->kit, blurred, 10);
        }
        free(blurred);
    }
}

static void each_finds_or_improves_a_solution_of_a_planted_model(void **state) {
    (void)state;
    int trials[COUNT_OF(table)] = {0};
    for (int round = 0; round < test_rounds(2 * KIND_COUNT); round++) {
        Random random = {(uint64_t)round};
        Solution *planted;
        Model model = planted_model(&random, (Kind)(round % KIND_COUNT), &planted);
        for (int i = 0; i < COUNT_OF(table); i++) {
            Bench bench;
            bench_open(&bench, &model, round, NULL);
            fill_kit(&bench, &random, planted->values);
            if (round / KIND_COUNT % 2)
                search_offer(bench.search, planted);
            bool ran = give_turns(&bench, table[i], 60, TURN) > 0;
            if (ran && !bench.best)
                fail_msg("round %d: %s finds nothing", round, table[i]->name);
            trials[i] += ran;
            bench_close(&bench);
        }
        solution_free(planted);
        model_free(&model);
    }
    for (int i = 0; i < COUNT_OF(table); i++)
        assert_true(trials[i] > 0 || !table[i]->promise);
}

static void each_stops_soon_when_told_to(void **state) {
    (void)state;
    Random random = {1};
    Solution *planted;
    Model model = planted_model(&random, MIXED, &planted);
    for (int i = 0; i < 2 * COUNT_OF(table); i++) {
        Bench bench;
        bench_open(&bench, &model, i, NULL);
        fill_kit(&bench, &random, planted->values);
        if (i % 2)
            search_offer(bench.search, planted);
        bench.aborts = true;
        bench.search->next_poll = bench.search->engine->work + 5000;
        give_turns(&bench, table[i / 2], 1, 1000LL * TURN);
        assert_true(bench.search->engine->work < TURN);
        bench_close(&bench);
    }
    solution_free(planted);
    model_free(&model);
}

static void keep_worst(void *context, const Solution *solution) {
    Solution **worst = context;
    if (*worst && !solution_improves(*worst, solution))
        return;
    solution_free(*worst);
    *worst = solution_copy(solution);
}

static Model small_model(Random *random, int round) {
    return random_mip(random, (MipShape){.variables = 11,
                                         .rows = 7,
                                         .exact = round % 2,
                                         .conditional = round % 5 < 2,
                                         .clauses = round % 7 < 3,
                                         .functions = round % 4 == 1});
}

// Each has its turns first, and then the search goes on, with the known optimum as its witness.
static void answers_agree_with_brute_force_after_each(void **state) {
    (void)state;
    int finds = 0, rounds = test_rounds(1000);
    for (int round = 0; round < rounds; round++) {
        Random random = {(uint64_t)round};
        Model model = small_model(&random, round);
        Solution *optimum = brute_force_optimum(&model), *worst = NULL;
        each_solution(&model, keep_worst, &worst);
        Bench bench;
        bench_open(&bench, &model, round, optimum);
        if (worst)
            fill_kit(&bench, &random, worst->values);
        if (worst && random_below(&random, 3) > 0)
            search_offer(bench.search, worst);
        give_turns(&bench, table[random_below(&random, COUNT_OF(table))], 4, TURN / 30);
        finds += bench.best != NULL;
        search_run(bench.search, node_create(), &bench.report);
        const Solution *best = incumbent_best(bench.search);
        if (bench.report.error.kind || bench.report.open.size > 0 || !best != !optimum ||
            (best && fabs(best->objective - optimum->objective) > 1e-6))
            fail_msg("round %d: %s", round, bench.report.error.message);
        bench_close(&bench);
        solution_free(optimum);
        solution_free(worst);
        model_free(&model);
    }
    assert_true(finds > rounds / 10);
}

// Wrong fixings that fail are undone, and must leave no trace.
static void a_box_keeps_the_solution_that_it_is_led_to(void **state) {
    (void)state;
    int failures = 0;
    for (int round = 0; round < test_rounds(300); round++) {
        Random random = {(uint64_t)round};
        Model model = small_model(&random, round);
        Solution *optimum = brute_force_optimum(&model);
        Bench bench;
        bench_open(&bench, &model, round, NULL);
        Box box = box_create(&bench.kit->sheet, bench.search->engine);
        bool astray = !optimum;
        for (Var var = 0; !astray && var < model.variables.size; var++) {
            double value = optimum->values[var], wrong = box_clamp(&box, var, value + 1);
            assert_true(box_clamp(&box, var, value) == value);
            if (wrong != value && random_below(&random, 3) == 0) {
                astray = box_fix(&box, var, wrong);
                failures += !astray;
            }
            assert_true(astray || box_fix(&box, var, value));
        }
        assert_true(astray || (box.open_integers == 0 && box.given_up == 0));
        box_free(&box);
        bench_close(&bench);
        solution_free(optimum);
        model_free(&model);
    }
    assert_true(failures > 0);
}

static void kept_scores_equal_fresh_ones(void **state) {
    (void)state;
    for (Kind kind = PLAIN; kind < KIND_COUNT; kind++) {
        Random random = {kind};
        Solution *planted;
        Model model = planted_model(&random, kind, &planted);
        Bench bench;
        bench_open(&bench, &model, 0, NULL);
        Walker *walker = walker_create(&bench.kit->sheet, bench.search->engine);
        walker_place(walker, planted->values);
        assert_int_equal(walker->violated.members.size, 0);
        for (int step = 0; step < 2000; step++) {
            Var var = random_below(&random, model.variables.size);
            const WalkerVar *at = &walker->vars[var];
            walker_move(walker, var, at->flip ? at->value + at->flip : random_below(&random, 30));
            walker_add_weight(walker, random_below(&random, bench.kit->sheet.rows.size));
        }
        WalkerVar *kept = COPY_ARRAY(walker->vars, model.variables.size);
        int violated = walker->violated.members.size;
        walker_place(walker, NULL);
        assert_int_equal(walker->violated.members.size, violated);
        for (Var var = 0; var < model.variables.size; var++)
            assert_true(!kept[var].flip || fabs(kept[var].kept - walker->vars[var].kept) < 1e-6);
        free(kept);
        walker_destroy(walker);
        bench_close(&bench);
        solution_free(planted);
        model_free(&model);
    }
}

// Runs a search of 100 s in which only arm 0 improves, by `gain` in each turn. Returns the share of
// all work that each of the two arms got.
static void simulate(double gain, double shares[2]) {
    Portfolio portfolio = portfolio_create(2, 10000, 1);
    portfolio.arms.at[0].promise = portfolio.arms.at[1].promise = 1;
    Standing now = {.objective = 1e6, .bound = 0, .effort = 1};
    shares[0] = shares[1] = 0;
    for (; now.work < 10000000000; now.work += 100000, now.nodes++) {
        while (portfolio_is_due(&portfolio, now)) {
            int arm = portfolio_choose(&portfolio);
            Standing before = now;
            now.work += portfolio_budget(&portfolio, now);
            now.objective *= arm == 0 ? 1 - gain : 1;
            portfolio_record(&portfolio, arm, before, now);
            shares[arm] += (double)(now.work - before.work) / 1e10;
        }
    }
    portfolio_free(&portfolio);
}

static void work_goes_to_what_pays(void **state) {
    (void)state;
    double idle[2], paying[2];
    simulate(0, idle);
    simulate(0.001, paying);
    assert_true(idle[0] > 0.01 && idle[0] + idle[1] < 0.12);
    assert_true(paying[0] > 2 * (idle[0] + idle[1]));
    assert_true(paying[1] > 0 && paying[1] < paying[0] / 10);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_finds_or_improves_a_solution_of_a_planted_model),
        cmocka_unit_test(each_stops_soon_when_told_to),
        cmocka_unit_test(answers_agree_with_brute_force_after_each),
        cmocka_unit_test(a_box_keeps_the_solution_that_it_is_led_to),
        cmocka_unit_test(kept_scores_equal_fresh_ones),
        cmocka_unit_test(work_goes_to_what_pays),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
