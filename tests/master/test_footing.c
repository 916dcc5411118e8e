// One search's root, sent to another.
#include "search/state.h"
#include "support/random_mip.h"
#include "support/testing.h"
#include "support/trees.h"
#include "wire/footing_encoding.h"
#include "wire/message.h"

typedef struct {
    Search *search;
    Solution *best;
    double bound;
} Party;

static Directive go_on(void *context, const Pulse *pulse) {
    (void)context, (void)pulse;
    return GO_ON;
}

static void keep(void *context, const Solution *solution) {
    Party *party = context;
    solution_free(party->best);
    party->best = solution_copy(solution);
}

static void party_open(Party *party, const Model *model, int seat, const Solution *known) {
    Options options = options_default();
    options.seed = seat;
    options.gap = 0;
    options_set(&options, "lead", "lp", &(Error){0});
    SearchSetup setup = {go_on, keep, party, .known = known, .sharing = true, .seat = seat};
    *party = (Party){0};
    party->search = search_create(model, &options, &setup);
}

static void party_close(Party *party) {
    search_destroy(party->search);
    solution_free(party->best);
}

// Returns how many nodes stay open, or -1 after an error.
static int play(Party *party, Role role) {
    SearchReport report = {0};
    search_assign(party->search, (Duty){role, true, 0, 1});
    search_run(party->search, node_create(), &report);
    int open = report.error.kind == ERROR_NONE ? report.open.size : -1;
    party->bound = report.root_bound;
    search_report_free(&report);
    return open;
}

// Empty if the root has settled the model.
static ByteVec solve_root(Party *party) {
    while (play(party, ROLE_ROOT) > 0 && search_posture(party->search).cold)
        continue;
    ByteVec bytes = {0};
    Footing footing = {0};
    if (search_export_footing(party->search, &footing))
        put_footing(&bytes, &footing);
    footing_free(&footing);
    return bytes;
}

static bool hand_over(const Party *from, const ByteVec *bytes, int size, Party *to) {
    Reader in = reader_of(bytes->at, (size_t)size);
    Footing footing = get_footing(&in);
    bool whole = reader_expect_end(&in);
    if (whole && from->best)
        search_offer(to->search, from->best);
    if (whole)
        search_import_footing(to->search, &footing);
    footing_free(&footing);
    return whole;
}

// Many short knapsack rows, of which cuts close much of the gap.
static Model sparse_knapsacks(Random *random, bool exact) {
    enum { ITEMS = 120, LENGTH = 8 };
    Model model = {.exact = exact};
    for (Var var = 0; var < ITEMS; var++) {
        model_add_variable(&model, VAR_INTEGER, 0, 1, NULL);
        model.variables.at[var].cost = -random_between(random, 10, 60);
    }
    for (int row = 0; row < ITEMS / 2; row++) {
        Term terms[LENGTH];
        for (int k = 0; k < LENGTH; k++)
            terms[k] = (Term){k * (ITEMS / LENGTH) + random_below(random, ITEMS / LENGTH),
                              random_between(random, 10, 60)};
        model_add_row(&model, terms, LENGTH, -INFINITY, 130);
    }
    return model;
}

static void an_adopted_root_has_the_same_bound_and_layout_at_few_pivots(void **state) {
    (void)state;
    int64_t own_pivots = 0, adopted_pivots = 0;
    for (int round = 0; round < test_rounds(6); round++) {
        Model model = sparse_knapsacks(&(Random){test_first_seed() + round}, round % 2);
        Party chief, helper;
        party_open(&chief, &model, 0, NULL);
        party_open(&helper, &model, 1, NULL);
        ByteVec bytes = solve_root(&chief);
        assert_true(hand_over(&chief, &bytes, bytes.size, &helper));
        assert_int_equal(play(&helper, ROLE_ROOT), 1);
        assert_false(search_posture(helper.search).cold);
        const Relaxation *own = &chief.search->relaxation, *adopted = &helper.search->relaxation;
        assert_int_equal(adopted->layout, own->layout);
        assert_int_equal(adopted->rows.size, own->rows.size);
        if (own->rows.size > own->model_row_count) { // else the chief has dropped its cuts
            assert_true(helper.bound >= own->objective - 1e-3);
            own_pivots += own->iterations;
            adopted_pivots += adopted->iterations;
        }
        VEC_FREE(bytes);
        party_close(&chief);
        party_close(&helper);
        model_free(&model);
    }
    assert_in_range(10 * adopted_pivots, 0, own_pivots);
    assert_true(own_pivots > 0);
}

static void no_role_on_an_adopted_root_loses_the_optimum(void **state) {
    (void)state;
    static const Role roles[] = {ROLE_SOLUTIONS, ROLE_TRIALS, ROLE_CUTS, ROLE_SOLUTIONS, ROLE_TREE};
    int adopted = 0, rounds = test_rounds(400);
    for (int round = 0; round < rounds; round++) {
        Random random = {test_first_seed() + round};
        Model model = round % 4 == 3 ? knapsack_model(&random, 12, round % 8 == 3)
                                     : random_mip(&random, (MipShape){.variables = 9,
                                                                      .rows = 6,
                                                                      .exact = round % 2,
                                                                      .conditional = true,
                                                                      .clauses = true,
                                                                      .functions = round % 3 == 0});
        Solution *optimum = brute_force_optimum(&model);
        Party chief, helper;
        party_open(&chief, &model, 0, optimum);
        party_open(&helper, &model, 1, optimum);
        ByteVec bytes = solve_root(&chief);
        adopted += hand_over(&chief, &bytes, bytes.size, &helper);
        for (int i = 0; i < COUNT_OF(roles); i++)
            assert_in_range(play(&helper, roles[i]), 0, roles[i] != ROLE_TREE);
        const Solution *best = helper.best ? helper.best : chief.best;
        assert_int_equal(best != NULL, optimum != NULL);
        assert_true(!optimum || best->objective <= optimum->objective + 1e-5);
        VEC_FREE(bytes);
        solution_free(optimum);
        party_close(&chief);
        party_close(&helper);
        model_free(&model);
    }
    assert_true(adopted >= rounds / 5);
}

static void a_footing_that_is_cut_short_or_of_another_model_is_refused(void **state) {
    (void)state;
    Model large = knapsack_model(&(Random){1}, 30, false);
    Model small = knapsack_model(&(Random){1}, 9, false);
    Party chief, helper;
    party_open(&chief, &large, 0, NULL);
    party_open(&helper, &small, 1, NULL);
    ByteVec bytes = solve_root(&chief);
    for (int size = 0; size < bytes.size; size++)
        assert_false(hand_over(&chief, &bytes, size, &helper));
    assert_true(hand_over(&(Party){0}, &bytes, bytes.size, &helper));
    assert_int_equal(play(&helper, ROLE_TREE), -1);
    VEC_FREE(bytes);
    party_close(&chief);
    party_close(&helper);
    model_free(&large);
    model_free(&small);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_adopted_root_has_the_same_bound_and_layout_at_few_pivots),
        cmocka_unit_test(no_role_on_an_adopted_root_loses_the_optimum),
        cmocka_unit_test(a_footing_that_is_cut_short_or_of_another_model_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
