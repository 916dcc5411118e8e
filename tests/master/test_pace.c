// How the master has its workers spend their time: going deep, looking for solutions, restarting.
#include "support/master_bench.h"

static void work_in_the_tree_earns_the_heuristics_their_turns(void **state) {
    Bench *bench = *state;
    ramp_up(bench, 500);
    int turns = 0;
    for (int i = 0; i < 200; i++) {
        Report report = report_with(bench, 1, 1, 1);
        report.work = 10000000;
        turns += role_of(bench, 1) == ROLE_SOLUTIONS;
        submit(bench, 1, report);
    }
    assert_in_range(turns, 80, 140); // with no solution, about as much as the tree
}

static void a_crowded_pool_makes_workers_dive(void **state) {
    Bench *bench = *state;
    bench->options.memory_limit = 0.01;
    restart(bench);
    ramp_up(bench, 1000);
    assert_true(bench->leases[0].dive);
    assert_int_equal(open_nodes(bench), 1000);

    bench->options.spill_directory = "/no/such/folder";
    restart(bench);
    ramp_up(bench, 1000);
    assert_outcome(bench, STATUS_UNKNOWN, 1, "cannot write spilled nodes in /no/such/folder");
    assert_int_equal(open_nodes(bench), 1000);
}

static bool goes_deep_after(Bench *bench, int64_t nodes, Solution *solution) {
    Report report = report_with(bench, 0, 3, 1);
    report.nodes = nodes;
    report.work = (int64_t)(2 / WORK_SECONDS); // a second for each of the two workers
    report.solution = solution;
    submit(bench, 0, report);
    assert_int_equal(role_of(bench, 0), ROLE_TREE);
    return bench->leases[0].dive;
}

static void workers_go_deep_in_a_large_tree_with_a_solution(void **state) {
    Bench *bench = *state;
    bench->options.heuristics = false;
    ramp_up(bench, 20);
    assert_false(goes_deep_after(bench, 5000, NULL));
    restart(bench);
    ramp_up(bench, 20);
    assert_false(goes_deep_after(bench, 10, solution_with(bench, 9)));
    assert_true(goes_deep_after(bench, 5000, NULL));
    assert_true(bench->leases[0].slice > 0);
    bench->options.deep_leases = false;
    assert_false(goes_deep_after(bench, 1, NULL));
}

static void the_end_of_a_time_limit_is_left_to_the_bound(void **state) {
    Bench *bench = *state;
    bench->options.heuristics = false;
    bench->options.time_limit = 5;
    ramp_up(bench, 20);
    for (int second = 1; second <= 5; second++)
        assert_int_equal(goes_deep_after(bench, 5000, solution_with(bench, 9)), second <= 3);
}

// Each node has `children`, whose bounds go up from its own in steps of `rise`.
static double share_of_solutions(Bench *bench, int children, double rise) {
    enum { LEASES = 4000 };
    restart(bench);
    ramp_up(bench, 5);
    int turns = 0;
    for (int i = 0; i < LEASES; i++) {
        int worker = i % 2;
        const Lease *lease = &bench->leases[worker];
        bool in_tree = role_of(bench, worker) == ROLE_TREE;
        double bound = lease->nodes.at[0]->bound;
        Report report = report_with(bench, worker, in_tree ? children : 1, bound);
        VEC_EACH (node, report.open)
            (*node)->bound = (*node)->estimate = bound += in_tree * rise;
        report.solution = i == 0 ? solution_with(bench, 9) : NULL;
        report.work = 1000000;
        report.nodes = in_tree ? 2 : 0;
        turns += !in_tree && i >= LEASES / 2;
        submit(bench, worker, report);
    }
    return turns / (LEASES / 2.0);
}

static void a_stalled_tree_yields_half_of_the_work_to_the_heuristics(void **state) {
    Bench *bench = *state;
    assert_float_equal(share_of_solutions(bench, 2, 0), 0.5, 0.02);
    assert_true(share_of_solutions(bench, 1, 0) < 0.25);   // its nodes do not pile up
    assert_true(share_of_solutions(bench, 2, 0.3) < 0.25); // its bound moves
}

// The tree has 200 nodes at its widest. Then some are closed, and most integers turn out fixed.
static bool restarts_after_closing(Bench *bench, int closed) {
    restart(bench);
    ramp_up(bench, 2);
    Report report = report_with(bench, 0, 200, 1);
    VEC_EACH (node, report.open)
        (*node)->bound = 1;
    report.solution = solution_with(bench, 9);
    submit(bench, 0, report);
    for (int i = 0; i < closed; i++)
        close_node(bench, 0, NULL);
    report = report_with(bench, 0, 0, 0);
    report.root_bound = 1;
    report.root_work = 1;
    report.work = (int64_t)(10 / WORK_SECONDS);
    report.fixed_share = 0.9;
    submit(bench, 0, report);
    return bench->leases[0].wants_groundwork;
}

static void a_draining_tree_is_not_restarted(void **state) {
    Bench *bench = *state;
    bench->options.heuristics = false;
    // Only a presolved job restarts, but any reduction would solve this model outright.
    for (int index = 0; option_at(index); index++)
        if (strncmp(option_at(index)->name, "presolve_", 9) == 0)
            options_set(&bench->options, option_at(index)->name, "false", &(Error){0});
    bench->options.presolve = bench->options.presolve_restarts = true;
    assert_true(restarts_after_closing(bench, 10));
    assert_false(restarts_after_closing(bench, 100));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST(work_in_the_tree_earns_the_heuristics_their_turns),
        TEST(a_crowded_pool_makes_workers_dive),
        TEST(workers_go_deep_in_a_large_tree_with_a_solution),
        TEST(the_end_of_a_time_limit_is_left_to_the_bound),
        TEST(a_stalled_tree_yields_half_of_the_work_to_the_heuristics),
        TEST(a_draining_tree_is_not_restarted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
