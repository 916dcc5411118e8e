// Ordering the constants of a finite-model problem must not change its answer.
#include "base/random.h"
#include "support/dialogue.h"
#include "support/testing.h"

enum { SIZE = 4 };

// Laws over x and y. The last two single out an element, so they spoil the symmetry.
static const char *const laws[] = {
    "(= (f x y) (f y x))",
    "(= (f x (f x y)) y)",
    "(= (f (f x y) (f y x)) x)",
    "(= (f x x) x)",
    "(distinct (f x x) x)",
    "(= (g (g x)) x)",
    "(= (g (g (g x))) x)",
    "(distinct (g x) x)",
    "(distinct (g (g x)) x)",
    "(=> (= (g x) (g y)) (= x y))",
    "(= (f p x) (g x))",
    "(= (g (f x y)) (f (g x) (g y)))",
    "(distinct p q (g p) (g q))",
    "(= p c3)",
    "(= (g c0) c3)",
};

static void write_script(FILE *out, Random *random) {
    fputs("(declare-sort U 0) (declare-fun f (U U) U) (declare-fun g (U) U)"
          "(declare-const p U) (declare-const q U) (declare-const c0 U) (declare-const c1 U)"
          "(declare-const c2 U) (declare-const c3 U) (assert (distinct c0 c1 c2 c3))"
          "(define-fun in ((t U)) Bool (or (or (or (= t c0) (= t c1)) (= t c2)) (= t c3)))"
          "(assert (and (in p) (in q)))"
          "(define-fun law ((x U) (y U)) Bool (and (in (f x y)) (in (g x))",
          out);
    for (int count = random_between(random, 2, 5); count > 0; count--)
        fputs(laws[random_below(random, COUNT_OF(laws))], out);
    fputs("))", out);
    for (int i = 0; i < SIZE * SIZE; i++)
        fprintf(out, "(assert (law c%d c%d))", i / SIZE, i % SIZE);
    fputs("(check-sat)", out);
}

static bool is_satisfiable(const char *script, bool ordered, int64_t *facts) {
    Options options = options_default();
    options.order_constants = ordered;
    Dialogue dialogue = dialogue_run(script, &(ScriptSetup){.options = &options});
    assert_non_null(strstr(dialogue.replies.at, "sat"));
    bool satisfiable = !strstr(dialogue.replies.at, "unsat");
    *facts += stats_tally(&dialogue.result.outcome.stats, "order_constants")->successes;
    dialogue_free(&dialogue);
    return satisfiable;
}

static void answers_stay_the_same(void **state) {
    (void)state;
    int rounds = test_rounds(150), satisfiable = 0;
    int64_t facts = 0;
    for (int seed = 0; seed < rounds; seed++) {
        char *script;
        size_t size;
        FILE *out = open_memstream(&script, &size);
        write_script(out, &(Random){(uint64_t)seed});
        fclose(out);
        bool expected = is_satisfiable(script, false, &facts);
        if (is_satisfiable(script, true, &facts) != expected)
            fail_msg("seed %d: %s", seed, script);
        satisfiable += expected;
        free(script);
    }
    assert_in_range(satisfiable, rounds / 10, rounds - rounds / 10);
    assert_true(facts > rounds / 2);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(answers_stay_the_same)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
