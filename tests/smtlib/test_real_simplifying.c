// Random scripts in the shapes that the steps for reals look for. Each must get the same replies
// with and without those steps; a model that did not fit its script would make a reply `unknown`.
#include "base/random.h"
#include "smtlib/text.h"
#include "support/dialogue.h"
#include "support/testing.h"

enum { GLOBALS = 3, FACTS = 4, LOCALS = 3 };

typedef struct {
    CharVec text;
    Random random;
    int fact;
} Writer;

static int below(Writer *writer, int limit) {
    return random_below(&writer->random, limit);
}

static void add_constant(Writer *writer) {
    if (below(writer, 2))
        text_format(&writer->text, " m%d_%d", writer->fact, below(writer, LOCALS));
    else
        text_format(&writer->text, " x%d", below(writer, GLOBALS));
}

static void add_sum(Writer *writer) {
    text_format(&writer->text, " (+ (/ %d 2)", below(writer, 7) - 3);
    for (int terms = 1 + below(writer, 3); terms > 0; terms--) {
        text_format(&writer->text, " (* %d", below(writer, 7) - 3);
        add_constant(writer);
        text_add(&writer->text, ")");
    }
    text_add(&writer->text, ")");
}

static const char *any_relation(Writer *writer) {
    static const char *const RELATIONS[] = {"=", "=", "<", "<=", ">", ">="};
    return RELATIONS[below(writer, COUNT_OF(RELATIONS))];
}

// Either a minimum or maximum, or any choice.
static void add_assignment(Writer *writer) {
    text_add(&writer->text, " (let ((a");
    add_sum(writer);
    text_format(&writer->text, ") (b (+ x%d %d))) (=", below(writer, GLOBALS), below(writer, 2));
    add_constant(writer);
    text_format(&writer->text, " (ite (%s a %s) a b)))", any_relation(writer),
                below(writer, 2) ? "b" : "i");
}

static void add_atom(Writer *writer) {
    int kind = below(writer, 24);
    if (kind == 0) {
        add_assignment(writer);
        return;
    }
    text_format(&writer->text, " (%s", kind == 1 ? "distinct" : any_relation(writer));
    add_sum(writer);
    text_add(&writer->text, kind == 2 ? " i)" : " 0)");
}

static void add_case(Writer *writer, bool shares) {
    text_add(&writer->text, shares ? " (and shared" : " (and");
    for (int atoms = 2 + below(writer, 5); atoms > 0; atoms--) {
        bool choice = below(writer, 6) == 0;
        text_add(&writer->text, choice ? " (or" : "");
        for (int i = 0; i <= choice; i++)
            add_atom(writer);
        text_add(&writer->text, choice ? ")" : "");
    }
    text_add(&writer->text, ")");
}

static void add_fact(Writer *writer) {
    for (int i = 0; i < LOCALS; i++) {
        text_format(&writer->text, "(declare-const m%d_%d Real)", writer->fact, i);
        for (int bounds = below(writer, 3); bounds > 0; bounds--)
            text_format(&writer->text, "(assert (%s m%d_%d %d))",
                        (const char *[]){">=", ">", "<=", "<"}[2 * bounds - 1 - below(writer, 2)],
                        writer->fact, i, bounds == 1 ? 0 : 2);
    }
    text_add(&writer->text, "(assert (let ((shared");
    add_atom(writer);
    text_add(&writer->text, ")) (or");
    bool shares = below(writer, 3) == 0;
    for (int cases = 2 + below(writer, 2); cases > 0; cases--)
        add_case(writer, shares);
    text_add(&writer->text, ")))");
}

static CharVec random_script(int seed) {
    Writer writer = {.random = {(uint64_t)seed}};
    text_add(&writer.text, "(declare-const i Int)(assert (<= -2 i 2))");
    for (int i = 0; i < GLOBALS; i++)
        text_format(&writer.text, "(declare-const x%d Real)", i);
    for (int facts = 1 + below(&writer, FACTS); writer.fact < facts; writer.fact++)
        add_fact(&writer);
    text_add(&writer.text, "(minimize (+ x0 (* 2 x1)))(check-sat)(get-objectives)");
    return writer.text;
}

static void the_steps_keep_every_answer(void **state) {
    (void)state;
    Options plain = options_default();
    plain.project_reals = plain.hoist_conjuncts = plain.lift_ites = plain.substitute = false;
    int rounds = test_rounds(400), projected = 0, hoisted = 0, satisfiable = 0;
    for (int seed = test_first_seed(); seed < test_first_seed() + rounds; seed++) {
        CharVec script = random_script(seed);
        Dialogue with = dialogue_run(script.at, NULL);
        Dialogue without = dialogue_run(script.at, &(ScriptSetup){.options = &plain});
        if (strcmp(with.replies.at, without.replies.at) != 0 ||
            strstr(with.replies.at, "unknown") || strstr(with.replies.at, "error"))
            fail_msg("seed %d: %s\n   with: %s\nwithout: %s", seed, script.at, with.replies.at,
                     without.replies.at);
        projected += stats_tally(&with.result.outcome.stats, "project_reals")->successes > 0;
        hoisted += stats_tally(&with.result.outcome.stats, "hoist_conjuncts")->successes > 0;
        satisfiable += with.replies.at[0] == 's';
        dialogue_free(&with);
        dialogue_free(&without);
        VEC_FREE(script);
    }
    assert_true(projected >= rounds / 2 && hoisted >= rounds / 20);
    assert_in_range(satisfiable, rounds / 10, rounds - rounds / 10);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_steps_keep_every_answer)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
