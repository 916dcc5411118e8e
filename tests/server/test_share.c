// The division of workers, on a simulated clock.
#include "base/random.h"
#include "support/testing.h"

#include "server/share.c" // NOLINT(bugprone-suspicious-include): it is in no library

enum { MOST_CLAIMS = 12, STEPS = 4000 };

#define STEP_SECONDS 0.05
#define MOST_LAG 3.0

static void test_shares_go_by_weight_within_what_is_wanted(void **state) {
    (void)state;
    Claim small = {.weight = 8, .wanted = 1}, high = {.weight = 2, .wanted = 9},
          low = {.weight = 1, .wanted = 9};
    share_divide((Claim *[]){&small, &high, &low}, 3, 7, 0);
    assert_int_equal(small.granted, 1);
    assert_int_equal(high.granted, 4);
    assert_int_equal(low.granted, 2);
}

static void test_a_stream_of_newcomers_starves_nobody(void **state) {
    (void)state;
    Claim old = {.weight = 1, .wanted = 1};
    int turns = 0;
    for (int step = 0; step < STEPS; step++) {
        Claim newcomer = {.weight = 1, .wanted = 1, .fresh = true};
        share_divide((Claim *[]){&old, &newcomer}, 2, 1, STEP_SECONDS);
        assert_true(step > 0 || newcomer.granted == 1);
        turns += old.granted;
    }
    assert_in_range(turns, STEPS * 45 / 100, STEPS * 55 / 100);
}

static void test_everyone_gets_their_share_and_no_worker_idles(void **state) {
    (void)state;
    for (int seed = 0; seed < test_rounds(100); seed++) {
        Random random = {seed};
        Claim claims[MOST_CLAIMS], *all[MOST_CLAIMS];
        double ahead[MOST_CLAIMS] = {0};
        int count = 1 + random_below(&random, MOST_CLAIMS), workers = 1 + random_below(&random, 9);
        int wanted = 0;
        for (int i = 0; i < count; i++) {
            claims[i] = (Claim){.weight = 1.0 / (1 << random_below(&random, 7)),
                                .wanted = random_below(&random, 6)};
            all[i] = &claims[i];
            wanted += claims[i].wanted;
        }
        for (int step = 0; step < STEPS; step++) {
            share_divide(all, count, workers, STEP_SECONDS);
            int granted = 0;
            for (int i = 0; i < count; i++) {
                granted += claims[i].granted;
                ahead[i] += STEP_SECONDS * (claims[i].granted - claims[i].share);
                assert_true(claims[i].granted <= claims[i].wanted && fabs(ahead[i]) < MOST_LAG);
            }
            assert_int_equal(granted, wanted < workers ? wanted : workers);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_shares_go_by_weight_within_what_is_wanted),
        cmocka_unit_test(test_a_stream_of_newcomers_starves_nobody),
        cmocka_unit_test(test_everyone_gets_their_share_and_no_worker_idles),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
