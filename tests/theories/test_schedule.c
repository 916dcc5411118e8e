// The scheduling theory against brute force over offsets and placements.
#include "core/engine.h"
#include "model/check.h"
#include "solve/solve.h"
#include "support/testing.h"
#include "theories/schedule/offsets.h"

enum { MOST_TASKS = 7, HYPERPERIOD = 48 };

static uint64_t slots_of(Timing task, int64_t offset) {
    uint64_t slots = 0;
    for (int64_t start = offset; task.period > 0 && start < HYPERPERIOD; start += task.period)
        for (int64_t time = start; time < start + task.duration; time++)
            slots |= 1ULL << time % HYPERPERIOD;
    return slots;
}

// NOLINTNEXTLINE(misc-no-recursion): one level for each task
static bool can_lay_out(const Timing *tasks, int count, uint64_t busy) {
    for (int64_t offset = 0; count > 0 && offset < (busy ? tasks->period : 1); offset++) {
        uint64_t slots = slots_of(*tasks, offset);
        if (!(slots & busy) && can_lay_out(tasks + 1, count - 1, busy | slots))
            return true;
    }
    return count == 0;
}

static Timing random_timing(Random *random, bool harmonic) {
    static const int64_t periods[] = {12, 24, 48, 8, 16, 24, 12};
    int64_t period = periods[random_below(random, harmonic ? 3 : COUNT_OF(periods))];
    return (Timing){period, random_between(random, 1, harmonic ? 6 : period > 12 ? 3 : 2)};
}

static void offsets_exist_just_when_brute_force_finds_some(void **state) {
    (void)state;
    Engine meter = {0};
    int found = 0, rounds = test_rounds(1500);
    for (int round = 0; round < rounds; round++) {
        Random random = {(uint64_t)round};
        Timing tasks[MOST_TASKS] = {0};
        int64_t offsets[MOST_TASKS];
        int count = random_between(&random, 1, 6);
        for (int i = 0; i < count; i++)
            tasks[i] = random_timing(&random, round % 2);
        bool possible = can_lay_out(tasks, count, 0);
        assert_int_equal(offsets_find(&meter, tasks, count, offsets), possible);
        uint64_t busy = 0;
        for (int i = 0; possible && i < count; i++) {
            assert_false(busy & slots_of(tasks[i], offsets[i]));
            busy |= slots_of(tasks[i], offsets[i]);
        }
        found += possible;
    }
    assert_in_range(found, rounds / 10, rounds - rounds / 10);
}

// Variable i is the processor of task i, at a cost. If task 0 is optional, running it earns 3.
static Model placement(const Timing *tasks, const int *costs, int count, double last,
                       bool optional) {
    Model model = {.exact = true};
    int symbol = model_add_symbol(&model, SYMBOL_FOREIGN, "schedule.task");
    for (int i = 0; i < count; i++) {
        model_add_variable(&model, VAR_INTEGER, 0, last, NULL);
        model.variables.at[i].cost = costs[i];
    }
    Var present = model_add_boolean(&model);
    model.variables.at[present].cost = optional ? -3 : 0;
    for (int i = 0; i < count; i++) {
        Argument arguments[] = {
            {NO_VAR, i}, {NO_VAR, tasks[i].period}, {NO_VAR, tasks[i].duration}, {i, 1}};
        model_add_atom(&model, symbol, optional && i == 0 ? present : NO_VAR, arguments, 4);
    }
    return model;
}

static double least_cost(const Timing *tasks, const int *costs, int count, int processors) {
    double best = INFINITY;
    for (int code = 0; code < (int)pow(processors, count); code++) {
        Timing sets[MOST_TASKS][MOST_TASKS] = {0};
        int sizes[MOST_TASKS] = {0}, cost = 0;
        for (int i = 0, rest = code; i < count; i++, rest /= processors) {
            sets[rest % processors][sizes[rest % processors]++] = tasks[i];
            cost += costs[i] * (rest % processors);
        }
        bool possible = cost < best;
        for (int processor = 0; possible && processor < processors; processor++)
            possible = can_lay_out(sets[processor], sizes[processor], 0);
        best = possible ? cost : best;
    }
    return best;
}

static void placements_agree_with_brute_force(void **state) {
    (void)state;
    int infeasible = 0;
    for (int round = 0; round < test_rounds(120); round++) {
        Random random = {(uint64_t)round};
        Timing tasks[MOST_TASKS] = {0};
        bool open_ended = round % 5 == 0, optional = round % 7 < 2;
        int costs[MOST_TASKS], count = open_ended ? 4 : MOST_TASKS - 1;
        int processors = open_ended ? count : random_between(&random, 1, 3);
        for (int i = 0; i < count; i++) {
            tasks[i] = random_timing(&random, random_below(&random, 2));
            costs[i] = random_between(&random, 1, 9);
        }
        double expected = least_cost(tasks, costs, count, processors);
        if (optional)
            expected = fmin(expected - 3, least_cost(tasks + 1, costs + 1, count - 1, processors));
        Model model =
            placement(tasks, costs, count, open_ended ? INFINITY : processors - 1, optional);
        Options options = options_default();
        options.lead = round % 3;
        Outcome outcome = {0};
        Error error = {0};
        if (!solve_model(NULL, &model, &options, &(SolveHooks){0}, &outcome, &error))
            fail_msg("round %d: %s", round, error.message);
        assert_int_equal(outcome.status, expected < INFINITY ? STATUS_OPTIMAL : STATUS_INFEASIBLE);
        assert_true(!outcome.solution || outcome.solution->objective == expected);
        infeasible += !outcome.solution;
        outcome_free(&outcome);
        model_free(&model);
    }
    assert_true(infeasible > 0);
}

static void the_checker_lays_out_the_runs(void **state) {
    (void)state;
    Timing tasks[] = {{12, 3}, {16, 1}};
    Model model = placement(tasks, (int[]){0, 0}, 2, 0, false);
    for (int offset = -1; offset <= 16; offset++) {
        Solution *solution = solution_create(&model);
        solution_add_extra(solution, "offset.0", 11);
        solution_add_extra(solution, "offset.1", offset);
        assert_int_equal(check_solution(&model, solution, &(Error){0}),
                         offset >= 0 && offset % 4 == 2);
        solution_free(solution);
    }
    model_free(&model);
}

static void a_task_longer_than_its_period_is_an_error(void **state) {
    (void)state;
    Model model = placement(&(Timing){5, 6}, (int[]){1}, 1, 1, false);
    Options options = options_default();
    Error error = {0};
    assert_false(solve_model(NULL, &model, &options, &(SolveHooks){0}, &(Outcome){0}, &error));
    assert_non_null(strstr(error.message, "task 0 needs 1 <= duration <= period"));
    model_free(&model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(offsets_exist_just_when_brute_force_finds_some),
        cmocka_unit_test(placements_agree_with_brute_force),
        cmocka_unit_test(the_checker_lays_out_the_runs),
        cmocka_unit_test(a_task_longer_than_its_period_is_an_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
