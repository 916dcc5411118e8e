// The workers' roles, with the real master and workers over the in-process network.
#include "search/duty.h"
#include "solve/cluster_state.h"
#include "solve/solve.h"
#include "support/random_mip.h"
#include "support/testing.h"
#include "support/trees.h"
#include "wire/network.h"

typedef struct {
    const Model *model;
    Options options;
    const Solution *known;
    Outcome outcome;
    Error error;
} Run;

static void rank_main(Transport *transport, void *context) {
    Run *run = context;
    Cluster *cluster = cluster_over(transport);
    if (cluster_is_leader(cluster))
        solve_model(cluster, run->model, &run->options, &(SolveHooks){.known = run->known},
                    &run->outcome, &run->error);
    else
        cluster_serve(cluster, NULL, 0, &run->error);
    cluster_close(cluster);
}

static void execute(Run *run, int ranks) {
    run->options.solo_seconds = 0;
    run->options.gap = 0;
    network_run(&(NetworkSetup){.size = ranks, .latency = 1e-6, .main = rank_main, .context = run});
    assert_string_equal(run->error.message, "");
}

static double seconds_in(const Outcome *outcome, Role role) {
    double seconds = 0;
    VEC_EACH (rank, outcome->ranks)
        for (int i = 0; i < rank->role_count; i++)
            if (strcmp(rank->roles[i].name, role_name(role)) == 0)
                seconds += rank->roles[i].seconds;
    return seconds;
}

static Model draw_model(Random *random, int kind) {
    if (kind == 0)
        return function_model(random, 6);
    if (kind == 1)
        return pigeonhole_model(random_between(random, 6, 7), 6);
    return knapsack_model(random, random_between(random, 14, 20), kind == 2);
}

// The optimum of one rank is given as known, so the first step that loses it is an error.
static void all_roles_are_played_and_none_loses_the_optimum(void **state) {
    (void)state;
    double seconds[ROLE_COUNT] = {0};
    for (int round = 0; round < MAX(test_rounds(40), 8); round++) {
        Random random = {test_first_seed() + round};
        Model model = draw_model(&random, round % 4);
        Run alone = {.model = &model, .options = options_default()}, many = alone;
        execute(&alone, 1);
        many.known = alone.outcome.solution;
        many.options.presolve = random_below(&random, 2);
        many.options.slice_seconds = 1e-4;
        many.options.race_seconds = 1e-3 * random_below(&random, 2);
        execute(&many, round < 8 ? 8 : random_between(&random, 2, 9));
        assert_int_equal(many.outcome.status, alone.outcome.status);
        if (many.known)
            assert_true(fabs(many.outcome.solution->objective - many.known->objective) < 1e-6);
        for (Role role = 0; role < ROLE_COUNT; role++)
            seconds[role] += seconds_in(&many.outcome, role);
        outcome_free(&alone.outcome);
        outcome_free(&many.outcome);
        model_free(&model);
    }
    for (Role role = 0; role < ROLE_COUNT; role++)
        if (seconds[role] == 0)
            fail_msg("nobody has played the role %s", role_name(role));
}

static void each_switch_takes_its_role_away(void **state) {
    (void)state;
    static const struct {
        const char *option;
        Role role;
    } cases[] = {{"lp_roles", ROLE_FIRST_LP},
                 {"cut_roles", ROLE_CUTS},
                 {"trial_roles", ROLE_TRIALS},
                 {"roles", ROLE_SOLUTIONS}};
    Model model = knapsack_model(&(Random){1}, 20, false);
    for (int i = 0; i < 2 * COUNT_OF(cases); i++) {
        Run run = {.model = &model, .options = options_default()};
        assert_true(
            options_set(&run.options, cases[i / 2].option, i % 2 ? "true" : "false", &run.error));
        execute(&run, 8);
        assert_int_equal(seconds_in(&run.outcome, cases[i / 2].role) > 0, i % 2);
        outcome_free(&run.outcome);
    }
    model_free(&model);
}

static void the_root_is_cut_once_however_many_workers_there_are(void **state) {
    (void)state;
    Model model = knapsack_model(&(Random){2}, 40, false);
    int64_t rounds[2];
    for (int roles = 0; roles < 2; roles++) {
        Run run = {.model = &model, .options = options_default()};
        run.options.roles = roles;
        run.options.heuristics = run.options.cut_roles = false;
        run.options.node_limit = 1;
        execute(&run, 8);
        rounds[roles] = stats_tally(&run.outcome.stats, "cut selection")->calls;
        outcome_free(&run.outcome);
    }
    assert_in_range(rounds[1], 1, rounds[0] / 3);
    model_free(&model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(all_roles_are_played_and_none_loses_the_optimum),
        cmocka_unit_test(each_switch_takes_its_role_away),
        cmocka_unit_test(the_root_is_cut_once_however_many_workers_there_are),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
