// Orderings on a small box, against all its points: propagation keeps those that satisfy them, its
// reasons suffice, and it refutes a full assignment that violates one.
#include "core/engine.h"
#include "core/explain.h"
#include "support/testing.h"

enum { VARS = 6, WIDTH = 3, POINTS = 729 };

static int value_at(int point, Var var) {
    for (; var > 0; var--)
        point /= WIDTH;
    return point % WIDTH;
}

static bool is_in_order(const Model *model, int point) {
    for (Var var = 0; var < VARS; var++)
        if (value_at(point, var) > model->variables.at[var].upper)
            return false;
    VEC_EACH (ordering, model->orderings) {
        int lead = 0;
        for (int at = ordering->start; at < ordering->start + ordering->size && !lead; at++)
            lead = value_at(point, model->pairs.at[at].x) - value_at(point, model->pairs.at[at].y);
        if (lead < 0)
            return false;
    }
    return true;
}

static bool holds(const TrailEntry *entry, int point) {
    return (entry->view & 1 ? -1 : 1) * value_at(point, view_var(entry->view)) >= entry->bound;
}

// No point that is in order satisfies the facts and violates `implied`, which is NULL for false.
static void assert_follows(Engine *engine, const IntVec *facts, const TrailEntry *implied) {
    for (int point = 0; point < POINTS; point++) {
        bool premises = is_in_order(engine->model, point);
        VEC_EACH (fact, *facts)
            premises &= *fact == NO_FACT || holds(&engine->trail.at[*fact], point);
        assert_true(!premises || (implied && holds(implied, point)));
    }
}

static int check_reasons(Engine *engine) {
    int implied = 0;
    for (Fact fact = 0; fact < engine->trail.size; fact++) {
        TrailEntry entry = engine->trail.at[fact];
        if (entry.reason.kind != BY_LIST || view_var(entry.view) >= VARS)
            continue;
        IntVec facts = {0};
        explain_entry(engine, &entry, fact, &facts);
        assert_follows(engine, &facts, &entry);
        VEC_FREE(facts);
        implied++;
    }
    if (engine->in_conflict)
        assert_follows(engine, &engine->conflict, NULL);
    return implied;
}

static Model draw_model(Random *random) {
    Model model = {.exact = random_below(random, 2)};
    for (Var var = 0; var < VARS; var++)
        model_add_variable(&model, VAR_INTEGER, 0, random_between(random, 1, WIDTH - 1), NULL);
    for (int count = random_between(random, 1, 3); count > 0; count--) {
        VEC_PUSH(model.orderings, (Ordering){model.pairs.size, random_between(random, 1, 4)});
        for (int i = 0; i < VEC_LAST(model.orderings).size; i++) {
            Var x = random_below(random, VARS);
            VEC_PUSH(model.pairs,
                     (OrderedPair){x, (x + random_between(random, 1, VARS - 1)) % VARS});
        }
    }
    return model;
}

// Narrows the variables at random. Returns the point that is left, or -1 after a conflict.
static int dive(Engine *engine, Random *random) {
    for (Var first = random_below(random, VARS); engine_propagate(engine);) {
        int point = 0;
        Var open = NO_VAR;
        for (Var var = VARS - 1; var >= 0; var--) {
            point = point * WIDTH + (int)engine_lower(engine, var);
            if (!engine_is_fixed(engine, (var + first) % VARS))
                open = (var + first) % VARS;
        }
        if (open == NO_VAR)
            return point;
        View view = view_of(open) + random_below(random, 2);
        engine_open_level(engine);
        engine_raise(engine, view, engine->lower[view] + 1, (Reason){.kind = BY_DECISION});
    }
    return -1;
}

static void propagation_is_sound_and_final(void **state) {
    (void)state;
    Options options = options_default();
    int implied = 0, conflicts = 0;
    for (int seed = 0; seed < test_rounds(400); seed++) {
        Random random = {(uint64_t)seed};
        Model model = draw_model(&random);
        Stats stats = {0};
        Engine *engine = engine_create(&model, &options, &stats);
        for (int dives = 0; dives < 3; dives++) {
            int point = dive(engine, &random);
            assert_true(point < 0 || is_in_order(&model, point));
            implied += check_reasons(engine);
            conflicts += point < 0;
            engine_backtrack(engine, 0);
        }
        assert_int_equal(engine->error.kind, ERROR_NONE);
        engine_destroy(engine);
        model_free(&model);
    }
    assert_true(implied > 100 && conflicts > 0);
    options_free(&options);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(propagation_is_sound_and_final)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
