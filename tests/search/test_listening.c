// The passes that come before the search ask often whether to stop, and leave things sound if so.
#include "lp/lp.h"
#include "presolve/presolve.h"
#include "search/search.h"
#include "support/testing.h"

enum { WIDTH = 50, ROWS = 800, ENTRIES = WIDTH * ROWS };

// Every pass over the entries must ask at least so often.
enum { QUESTIONS_PER_PASS = ENTRIES / (2 * WATCH_INTERVAL) };

// Each row needs one of its own variables, at a cost of 1 or more, so the optimum is ROWS.
static Model choices(void) {
    Model model = {0};
    for (int row = 0; row < ROWS; row++) {
        Term terms[WIDTH];
        for (int i = 0; i < WIDTH; i++) {
            terms[i] = (Term){model_add_boolean(&model), 1};
            model.variables.at[terms[i].var].cost = 1 + i;
        }
        model_add_row(&model, terms, WIDTH, 1, INFINITY);
    }
    return model;
}

typedef struct {
    int asked, stop_at;
    double best;
} Listener;

static bool stop(void *context) {
    Listener *listener = context;
    return ++listener->asked == listener->stop_at;
}

static void presolve_can_be_stopped_while_it_loads(void **state) {
    (void)state;
    Model model = choices();
    Options options = options_default();
    for (int turn = 1; turn <= 2 * QUESTIONS_PER_PASS; turn++) {
        Listener listener = {.stop_at = turn};
        PresolveRequest request = {.options = &options, .stop = stop, .context = &listener};
        Presolved *presolved = presolve(&model, &request, &(Error){0});
        assert_int_equal(listener.asked, turn);
        assert_ptr_equal(presolved_model(presolved), &model);
        assert_int_equal(presolved_work(presolved), 0);
        presolved_free(presolved);
    }
    model_free(&model);
}

static void creating_an_lp_can_be_stopped_in_every_pass(void **state) {
    (void)state;
    static int start[ROWS + 1], column[ENTRIES];
    static double zeros[ENTRIES], ones[ENTRIES];
    for (int k = 0; k < ENTRIES; k++) {
        start[k / WIDTH + 1] = k + 1;
        column[k] = k;
        ones[k] = 1;
    }
    LpColumns columns = {ENTRIES, ones, zeros, ones};
    LpRows rows = {ROWS, start, column, ones, zeros, ones};
    Listener listener = {0};
    Lp *lp = NULL;
    while (!lp) {
        listener = (Listener){.stop_at = listener.stop_at + 1};
        Watch watch = {.stop = stop, .context = &listener};
        lp = lp_create(&columns, &rows, &(LpSetup){.creation = &watch});
        assert_int_equal(listener.asked, listener.stop_at - (lp != NULL));
    }
    assert_true(listener.asked >= 5 * QUESTIONS_PER_PASS);
    assert_int_equal(lp_row_count(lp), ROWS);
    lp_destroy(lp);
}

static Directive poll(void *context, const Pulse *pulse) {
    return pulse->at_root && stop(context) ? ABORT : GO_ON;
}

static void found(void *context, const Solution *solution) {
    ((Listener *)context)->best = solution->objective;
}

static void a_search_goes_on_after_a_stop_in_building_its_lp(void **state) {
    (void)state;
    Model model = choices();
    Options options = options_default();
    for (int pass = 0; pass < 7; pass += 2) {
        Listener listener = {.stop_at = 3 + pass * ENTRIES / WATCH_INTERVAL};
        Search *search = search_create(
            &model, &options, &(SearchSetup){.poll = poll, .found = found, .context = &listener});
        SearchReport stopped = {0}, finished = {0};
        search_run(search, node_create(), &stopped);
        assert_int_equal(listener.asked, listener.stop_at);
        assert_true(stopped.open.size == 1 && listener.best == 0);
        search_run(search, VEC_POP(stopped.open), &finished);
        assert_true(finished.open.size == 0 && listener.best == ROWS);
        search_report_free(&stopped);
        search_report_free(&finished);
        search_destroy(search);
    }
    model_free(&model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(presolve_can_be_stopped_while_it_loads),
        cmocka_unit_test(creating_an_lp_can_be_stopped_in_every_pass),
        cmocka_unit_test(a_search_goes_on_after_a_stop_in_building_its_lp),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
