// The engine alone, driven at random: constraints and literals arrive at any level, and everything
// that it learns is checked against all points of a small box.
#include "core/analyze.h"
#include "core/candidate.h"
#include "core/clauses.h"
#include "core/definitions.h"
#include "core/engine.h"
#include "core/observer.h"
#include "support/testing.h"

#include <limits.h>

enum { VARS = 5, WIDTH = 4, POINTS = 1024 };

typedef struct {
    Engine *engine;
    Random random;
    bool alive[POINTS]; // satisfies all that has been added
    int learned;
} Game;

static void visit(Engine *engine, int point) {
    candidate_begin(engine);
    for (Var var = 0; var < VARS; var++, point /= WIDTH)
        candidate_set(engine, var, point % WIDTH);
}

static bool satisfies(Engine *engine, int point, const Lit *lits, int size) {
    visit(engine, point);
    for (int i = 0; i < size; i++)
        if (candidate_holds(engine, lits[i]))
            return true;
    return false;
}

static void check_learned(void *context, const Lit *lits, int size, Origin origin, int glue) {
    (void)origin;
    (void)glue;
    Game *game = context;
    game->learned++;
    for (int point = 0; point < POINTS; point++)
        assert_true(!game->alive[point] || satisfies(game->engine, point, lits, size));
}

static Lit random_lit(Game *game) {
    Random *random = &game->random;
    Var x = random_below(random, VARS);
    Var y = random_below(random, 2) ? NO_VAR : (x + random_between(random, 1, VARS - 1)) % VARS;
    Difference difference = {x, y, (Relation)random_below(random, 4), random_between(random, 0, 2)};
    Lit lit = engine_read_difference(game->engine, difference);
    assert_true(engine_name_lit(game->engine, lit, &difference));
    assert_int_equal(engine_read_difference(game->engine, difference), lit);
    return lit;
}

static void add_constraint(Game *game) {
    Engine *engine = game->engine;
    if (random_below(&game->random, 4)) {
        Lit lits[] = {random_lit(game), random_lit(game), random_lit(game)};
        for (int point = 0; point < POINTS; point++)
            game->alive[point] = game->alive[point] && satisfies(engine, point, lits, 3);
        engine_add_clause(engine, lits, 3, FROM_MODEL);
        return;
    }
    Term terms[VARS];
    for (Var var = 0; var < VARS; var++)
        terms[var] = (Term){var, random_between(&game->random, 1, 4) * (var % 2 ? 1 : -1)};
    Linear *row = linear_create(terms, VARS, -12, 3);
    for (int point = 0; point < POINTS; point++) {
        visit(engine, point);
        game->alive[point] &= candidate_violation(engine, row) == 0;
    }
    engine_add_row(engine, terms, VARS, row->lower, row->upper, FROM_MODEL);
    free(row);
}

// The point at which the engine has fixed every variable, or -1.
static int fixed_point(const Engine *engine) {
    int point = 0;
    for (Var var = VARS - 1; var >= 0; var--) {
        if (!engine_is_fixed(engine, var))
            return -1;
        point = WIDTH * point + (int)engine_lower(engine, var);
    }
    return point;
}

static void play(Game *game) {
    Engine *engine = game->engine;
    for (int move = 0; !engine->refuted; move++) {
        if (!engine_propagate(engine)) {
            engine_analyze(engine, INT_MAX);
        } else if (fixed_point(engine) >= 0 || random_below(&game->random, 12) == 0) {
            add_constraint(game);
            if (engine_propagate(engine) && move % 2)
                engine_backtrack(engine, random_below(&game->random, engine_level(engine) + 1));
        } else if (move % 50 == 0) {
            clauses_reduce(engine);
        } else {
            Lit lit = random_lit(game);
            if (engine_propagate(engine) && !engine->truth[lit])
                engine_decide(engine, lit);
        }
    }
}

static void learns_only_what_follows(void **state) {
    (void)state;
    Model model = {.exact = true};
    for (Var var = 0; var < VARS; var++)
        model_add_variable(&model, VAR_INTEGER, 0, WIDTH - 1, NULL);
    int learned = 0;
    for (int round = 0; round < test_rounds(60); round++) {
        Options options = options_default();
        options.bound_literals = round % 2 ? 0 : options.bound_literals;
        Stats stats = {0};
        Game game = {.engine = engine_create(&model, &options, &stats),
                     .random = {(uint64_t)round}};
        memset(game.alive, true, sizeof game.alive);
        game.engine->observer = &(Observer){.context = &game, .clause = check_learned};
        play(&game);
        for (int point = 0; point < POINTS; point++)
            assert_false(game.alive[point]);
        learned += game.learned;
        engine_destroy(game.engine);
    }
    assert_true(learned > 100);
    model_free(&model);
}

static void creeping_bounds_are_cut_off(void **state) {
    (void)state;
    Model model = {.exact = true};
    model_add_variable(&model, VAR_INTEGER, 0, 1e15, NULL);
    model_add_variable(&model, VAR_INTEGER, 0, 1e15, NULL);
    model_add_row(&model, (Term[]){{0, 1}, {1, -1}}, 2, 1, -1);
    Options options = options_default();
    Stats stats = {0};
    Engine *engine = engine_create(&model, &options, &stats);
    assert_true(engine_propagate(engine));
    assert_in_range(engine->trail.size, 4, 200);
    engine_destroy(engine);
    model_free(&model);
}

// The first cutoff lets one of the two be true, and the second none.
static void a_cutoff_that_falls_again_propagates_again(void **state) {
    (void)state;
    Model model = {.exact = true};
    for (int i = 0; i < 2; i++) {
        Var var = model_add_boolean(&model);
        model.variables.at[var].cost = 2;
    }
    Options options = options_default();
    Stats *stats = NEW(Stats);
    Engine *engine = engine_create(&model, &options, stats);
    for (int limit = 2; limit >= 0; limit -= 2) {
        engine_cut_off(engine, limit, NUM(limit));
        assert_true(engine_propagate(engine));
        assert_int_equal(engine_is_fixed(engine, 0), limit == 0);
    }
    engine_destroy(engine);
    free(stats);
    model_free(&model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cutoff_that_falls_again_propagates_again),
        cmocka_unit_test(learns_only_what_follows),
        cmocka_unit_test(creeping_bounds_are_cut_off),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
