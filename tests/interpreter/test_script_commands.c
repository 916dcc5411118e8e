// The commands of a dialogue: scopes, options, models, cores and objectives.
#include "smtlib/text.h"
#include "support/dialogue.h"
#include "support/testing.h"

#include <unistd.h>

#define INTS "(declare-const x Int)(declare-const y Int)"
#define BOOLS "(declare-const p Bool)(declare-const q Bool)(declare-const r Bool)"

static void expect_ending(const char *script, const ScriptSetup *setup, const char *ending) {
    Dialogue dialogue = dialogue_run(script, setup);
    assert_string_equal(dialogue.replies.at + MAX(0, dialogue.replies.size - (int)strlen(ending)),
                        ending);
    dialogue_free(&dialogue);
}

static void pop_forgets_assertions_and_names(void **state) {
    (void)state;
    expect_replies("(push 3)(declare-const x Int)(assert (< x x))(check-sat)(pop 1)"
                   "(declare-const x Bool)(assert x)(check-sat)(get-model)"
                   "(get-info :assertion-stack-levels)(pop 2)(check-sat)(get-model)",
                   "unsat sat ( (define-fun x () Bool true) ) (:assertion-stack-levels 2) sat ( )");
    expect_rejection("(push)(declare-sort U 0)(pop)(declare-const u U)", "unknown sort 'U'");
    expect_replies("(set-option :global-declarations true)(push)" INTS
                   "(define-const s Int (+ x 1))(pop)(assert (= s 3))(check-sat)(eval x)",
                   "sat 2");
}

static void resets_start_afresh(void **state) {
    (void)state;
    expect_replies(INTS "(assert false)(push)(reset-assertions)(declare-const y Bool)(assert y)"
                        "(assert (= x 1))(check-sat)(get-model)",
                   "sat ( (define-fun x () Int 1) (define-fun y () Bool true) )");
    expect_replies("(set-logic QF_LIA)(set-option :timeout 7)" INTS "(assert false)(reset)"
                   "(set-logic QF_UF)(get-option :timeout)(check-sat)(get-model)",
                   "4294967295 sat ( )");
}

static void every_command_can_say_success(void **state) {
    (void)state;
    expect_replies("(set-option :print-success true)(set-info :source |a\nb|)(set-option :what 1)"
                   "(declare-const p Bool)(echo \"a \"\"b\"\"\")(get-option :print-success)"
                   "(get-info :name)(get-info :what)(get-proof)(exit)(check-sat)",
                   "success success unsupported success \"a \"\"b\"\"\" true (:name \"Coppice\") "
                   "unsupported unsupported success");
}

static void a_rejected_assertion_rules_out_sat_in_its_scope(void **state) {
    (void)state;
    expect_ending(INTS "(push)(assert (> (* x x) 0))(check-sat)(push)(check-sat)(assert false)"
                       "(check-sat)(pop 2)(check-sat)",
                  NULL, "\") unknown unknown unsat sat");
    expect_ending("(asert false)(check-sat)(get-info :reason-unknown)", NULL,
                  "unknown (:reason-unknown \"an earlier command was rejected\")");
    expect_ending("(minimize w)(check-sat)", NULL, "\") unknown");
    expect_ending("(get-value (w))(frobnicate)(declare-const r String)))(check-sat)", NULL,
                  ") sat");
    expect_ending("(assert (and (! true :named a) w))(declare-const a Int)(echo \"\")", NULL,
                  "'w'\") \"\"");
}

static void an_untimely_question_is_not_bad_input(void **state) {
    (void)state;
    expect_replies("(assert false)(check-sat)(get-model)",
                   "unsat (error \"test.smt2:1: model is not available: the last check found "
                   "none\")");
    expect_replies("(check-sat)(assert true)(get-value (1))",
                   "sat (error \"test.smt2:1: model is not available: check-sat must come "
                   "first\")");
}

static void models_cover_functions_sorts_and_arrays(void **state) {
    (void)state;
    expect_replies("(declare-sort U 0)(declare-const |u v| U)(declare-fun f (U Int) Int)"
                   "(declare-const a (Array Int Bool))(assert (= (f |u v| 2) (- 3)))"
                   "(assert (select a 7))(check-sat)(get-model)"
                   "(get-value ((f   |u v| (+ 1 1)) (select (store a 7 false) 7)))",
                   "sat ( (declare-fun U!val!0 () U) (define-fun |u v| () U U!val!0) "
                   "(define-fun f ((x!0 U) (x!1 Int)) Int (ite (and (= x!0 U!val!0) (= x!1 2)) "
                   "(- 3) 0)) (define-fun a () (Array Int Bool) "
                   "(store ((as const (Array Int Bool)) false) 7 true)) ) "
                   "(((f |u v| (+ 1 1)) (- 3)) ((select (store a 7 false) 7) false))");
}

static void labels_and_assertions_can_be_listed(void **state) {
    (void)state;
    expect_replies("(set-option :produce-assertions true)" INTS
                   "(assert (or (! (< x 0) :named a) (! (> x 5) :weight 1 :named b)))"
                   "(assert (not a))(check-sat)(get-assignment)(get-assertions)",
                   "sat ((a false) (b true)) ((or (! (< x 0) :named a) "
                   "(! (> x 5) :weight 1 :named b)) (not a))");
}

static void cores_are_minimal(void **state) {
    (void)state;
    expect_replies(INTS BOOLS "(assert (! (> x 5) :named a))(assert (! (> y 0) :named b))"
                              "(assert (! (=> p (< x y)) :named c))(assert (or q (< y 3)))"
                              "(check-sat-assuming (p r (not q)))(get-unsat-core)"
                              "(get-unsat-assumptions)(check-sat)",
                   "unsat (a c p (not q)) (p (not q)) sat");
    expect_replies(BOOLS "(assert (! p :named a))(assert false)(check-sat)(get-unsat-core)",
                   "unsat ()");
}

#define TRIANGLE INTS "(assert (and (>= x 0) (>= y (- 2)) (<= (+ x y) 10)))"

static void objectives_are_lexicographic_or_boxed(void **state) {
    (void)state;
    expect_replies(TRIANGLE "(maximize x)(maximize (* 3 y))(check-sat)(get-objectives)(eval x)",
                   "sat (objectives (x 12) ((* 3 y) (- 6)) ) 12");
    expect_replies(TRIANGLE "(set-option :opt.priority box)(maximize x)(push)(maximize y)"
                            "(check-sat)(get-objectives)(pop)(check-sat)(get-objectives)",
                   "sat (objectives (x 12) (y 10) ) sat (objectives (x 12) )");
    expect_replies(TRIANGLE "(minimize (+ x 1180591620717411303424))(check-sat)(get-objectives)",
                   "sat (objectives ((+ x 1180591620717411303424) 1180591620717411303424) )");
}

static void unbounded_objectives_are_infinite(void **state) {
    (void)state;
    expect_replies(INTS "(set-option :opt.priority box)(assert (< x y))(maximize x)(minimize y)"
                        "(check-sat)(get-objectives)(eval (< x y))",
                   "sat (objectives (x oo) (y (* (- 1) oo)) ) true");
}

static void soft_assertions_have_weights_and_ids(void **state) {
    (void)state;
    expect_replies(BOOLS "(assert (xor p q))(assert-soft p :weight 3 :id a)(assert-soft r)"
                         "(assert-soft q :id a :weight 2)(assert-soft (not p))"
                         "(assert-soft q :weight 1.25 :id b)(assert-soft p :weight 0.5 :id b)"
                         "(check-sat)(get-objectives)",
                   "sat (objectives (a 2) ( 1) (b (/ 5.0 4.0)) )");
}

static void the_result_is_that_of_the_last_check(void **state) {
    (void)state;
    Dialogue dialogue = dialogue_run(
        TRIANGLE "(check-sat)(push)(assert (= y 1))(maximize x)(check-sat)(pop)", NULL);
    const ScriptResult *result = &dialogue.result;
    assert_int_equal(result->checks, 2);
    assert_int_equal(result->outcome.status, STATUS_OPTIMAL);
    assert_true(result->model.maximize && result->outcome.solution->objective == -9);
    assert_string_equal(model_name(&result->model, result->model.variables.at[1].name), "y");
    assert_int_equal(result->outcome.solution->exact[1].small, 1);
    dialogue_free(&dialogue);
}

static void the_time_limit_covers_the_script(void **state) {
    (void)state;
    Options options = options_default();
    options.time_limit = 0;
    expect_ending(TRIANGLE "(check-sat)(check-sat)(get-info :reason-unknown)",
                  &(ScriptSetup){.options = &options},
                  "unknown unknown (:reason-unknown \"timeout\")");
}

static void responses_follow_the_regular_channel(void **state) {
    (void)state;
    char path[] = P_tmpdir "/coppice-channel-XXXXXX", written[16] = "";
    int file = mkstemp(path);
    CharVec script = {0};
    text_format(&script,
                "(set-option :regular-output-channel \"%s\")(check-sat)"
                "(set-option :regular-output-channel \"/dev/null\")(echo \"lost\")"
                "(set-option :regular-output-channel \"stdout\")(echo \"back\")",
                path);
    expect_ending(script.at, &(ScriptSetup){.confined = true},
                  "may not write to files\") sat \"back\"");
    expect_replies(script.at, "\"back\"");
    assert_int_equal(read(file, written, sizeof written - 1), 4);
    assert_string_equal(written, "sat\n");
    close(file);
    unlink(path);
    VEC_FREE(script);
}

// Accepts a candidate only where the argument of `odd` is odd, and records its half.
static bool judge_odd(void *state, coppice_engine *engine) {
    (void)state;
    coppice_argument argument = coppice_atom_at(engine, 0).arguments[0];
    int64_t value = coppice_value(engine, argument.var);
    if ((value + argument.offset) % 2 != 0) {
        coppice_write(engine, "half", (value + argument.offset) / 2);
        return true;
    }
    coppice_lit lit = coppice_not(coppice_equal(engine, argument.var, COPPICE_NONE, value));
    coppice_learn_clause(engine, 1, &lit);
    return false;
}

static void foreign_symbols_are_predeclared(void **state) {
    (void)state;
    const coppice_symbol odd = {"odd", 1, true};
    const coppice_theory theory = {COPPICE_THEORY_ABI, "parity", &odd, 1, .judge = judge_odd};
    SolveHooks hooks = {.theories = (const coppice_theory *[]){&theory}, .theory_count = 1};
    expect_ending("(reset)(declare-const x Int)(assert (<= 5 x 20))(assert (odd (+ x 1)))"
                  "(minimize x)(check-sat)(get-model)",
                  &(ScriptSetup){.hooks = &hooks},
                  "sat ( (define-fun x () Int 6) (define-fun half () Int 3) )");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pop_forgets_assertions_and_names),
        cmocka_unit_test(resets_start_afresh),
        cmocka_unit_test(every_command_can_say_success),
        cmocka_unit_test(a_rejected_assertion_rules_out_sat_in_its_scope),
        cmocka_unit_test(an_untimely_question_is_not_bad_input),
        cmocka_unit_test(models_cover_functions_sorts_and_arrays),
        cmocka_unit_test(labels_and_assertions_can_be_listed),
        cmocka_unit_test(cores_are_minimal),
        cmocka_unit_test(objectives_are_lexicographic_or_boxed),
        cmocka_unit_test(unbounded_objectives_are_infinite),
        cmocka_unit_test(soft_assertions_have_weights_and_ids),
        cmocka_unit_test(the_result_is_that_of_the_last_check),
        cmocka_unit_test(the_time_limit_covers_the_script),
        cmocka_unit_test(responses_follow_the_regular_channel),
        cmocka_unit_test(foreign_symbols_are_predeclared),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
