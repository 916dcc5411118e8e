// The arithmetic's propagators and rays, on scripts that are large enough to call for them.
#include "base/random.h"
#include "search/root/lead.h"
#include "support/dialogue.h"
#include "support/testing.h"

typedef struct {
    char *text;
    size_t size;
    FILE *out;
} Draft;

static void draft_begin(Draft *draft, int variables) {
    draft->out = open_memstream(&draft->text, &draft->size);
    for (int i = 0; i < variables; i++)
        fprintf(draft->out, "(declare-const x%d Int)", i);
}

static void write_number(FILE *out, int number) {
    fprintf(out, number < 0 ? " (- %d)" : " %d", abs(number));
}

typedef struct {
    int satisfiable;
    int64_t successes; // of the technique under test
} Score;

// The answer is the same with a technique and without it. Models are checked by the interpreter.
static void compare(Draft *draft, Options *options, bool *technique, const char *tally,
                    Score *score) {
    fprintf(draft->out, "(check-sat)(get-objectives)");
    assert_int_equal(fclose(draft->out), 0);
    options->lead = LEAD_CONFLICTS;
    Dialogue runs[2];
    for (int on = 0; on < 2; on++) {
        *technique = on;
        runs[on] = dialogue_run(draft->text, &(ScriptSetup){.options = options});
    }
    Status status = runs[1].result.outcome.status;
    assert_true(status == STATUS_OPTIMAL || status == STATUS_INFEASIBLE);
    assert_string_equal(runs[0].replies.at, runs[1].replies.at);
    score->satisfiable += status == STATUS_OPTIMAL;
    score->successes += stats_tally(&runs[1].result.outcome.stats, tally)->successes;
    dialogue_free(&runs[0]);
    dialogue_free(&runs[1]);
    free(draft->text);
}

static void write_difference(FILE *out, Random *random, int variables) {
    int x = random_below(random, variables), y = random_below(random, variables);
    const char *relation = random_below(random, 12) ? "<=" : "=";
    if (x == y)
        fprintf(out, "(%s x%d", relation, x);
    else
        fprintf(out, "(%s (- x%d x%d)", relation, x, y);
    write_number(out, random_between(random, -9, 9));
    fprintf(out, ")");
}

static void the_difference_graph_changes_no_answer(void **state) {
    (void)state;
    enum { VARIABLES = 20 };
    int rounds = test_rounds(60);
    Score score = {0};
    for (int seed = 0; seed < rounds; seed++) {
        Random random = {(uint64_t)seed};
        Draft draft;
        draft_begin(&draft, VARIABLES);
        for (int clause = 0; clause < 5 * VARIABLES; clause++) {
            fprintf(draft.out, "(assert (or ");
            write_difference(draft.out, &random, VARIABLES);
            write_difference(draft.out, &random, VARIABLES);
            fprintf(draft.out, "))");
        }
        if (seed % 2)
            fprintf(draft.out, "(assert (>= (- x0 x1) (- 200))) (minimize (- x0 x1))");
        Options options = options_default();
        compare(&draft, &options, &options.difference_graph, "difference graph", &score);
    }
    assert_in_range(score.satisfiable, rounds / 10, rounds - rounds / 10);
    assert_true(score.successes > rounds);
}

static void write_equation(FILE *out, Random *random, int variables) {
    fprintf(out, "(= (+");
    for (int term = 0; term < 3; term++) {
        fprintf(out, " (*");
        write_number(out, random_between(random, -6, 6));
        fprintf(out, " x%d)", random_below(random, variables));
    }
    fprintf(out, ")");
    write_number(out, random_between(random, -9, 9));
    fprintf(out, ")");
}

static void congruences_change_no_answer(void **state) {
    (void)state;
    enum { VARIABLES = 6 };
    int rounds = test_rounds(100);
    Score score = {0};
    for (int seed = 0; seed < rounds; seed++) {
        Random random = {(uint64_t)seed};
        Draft draft;
        draft_begin(&draft, VARIABLES);
        for (int i = 0; i < VARIABLES; i++) {
            fprintf(draft.out, "(assert (<= (- 20) x%d 20)) (assert (or ", i);
            for (int choice = 0; choice < 3; choice++)
                write_equation(draft.out, &random, VARIABLES);
            fprintf(draft.out, "))");
        }
        Options options = options_default();
        compare(&draft, &options, &options.congruences, "congruences", &score);
    }
    assert_in_range(score.satisfiable, rounds / 10, rounds - rounds / 10);
    assert_true(score.successes > rounds / 4);
}

#define PRELUDE "(declare-fun f (Int) Int) (declare-const x Int) (declare-const y Int)"

static void a_function_can_make_an_optimum_finite(void **state) {
    (void)state;
    expect_replies(PRELUDE "(assert (<= 0 x 1)) (assert (= (f 0) 3)) (assert (= y (f x)))"
                           "(assert (= (f 1) 100000000000000000000000)) (maximize y)"
                           "(check-sat) (get-objectives)",
                   "sat (objectives (y 100000000000000000000000) )");
}

static void a_ray_may_part_results_that_are_equal_by_accident(void **state) {
    (void)state;
    expect_replies(PRELUDE "(assert (<= 0 x 2)) (assert (= (f 0) (f 1) 0)) (assert (= y (f x)))"
                           "(maximize y) (check-sat) (get-objectives)",
                   "sat (objectives (y oo) )");
}

static void a_ray_moves_equal_arguments_together(void **state) {
    (void)state;
    expect_replies(PRELUDE "(assert (<= 0 (- x y) 1)) (assert (> (f y) (f (- x 1))))"
                           "(assert (> (f x) 5)) (maximize x) (check-sat) (get-objectives)",
                   "sat (objectives (x oo) )");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_difference_graph_changes_no_answer),
        cmocka_unit_test(congruences_change_no_answer),
        cmocka_unit_test(a_function_can_make_an_optimum_finite),
        cmocka_unit_test(a_ray_may_part_results_that_are_equal_by_accident),
        cmocka_unit_test(a_ray_moves_equal_arguments_together),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
