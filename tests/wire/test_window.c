#include "base/random.h"
#include "support/testing.h"
#include "wire/window.h"

static Packet *numbered(int number) {
    Packet *packet = packet_create();
    VEC_RESIZE(packet->bytes, sizeof number);
    memcpy(packet->bytes.at, &number, sizeof number);
    return packet;
}

// Returns how many went out. They must be numbered on from *next, and only a window's last a probe.
static int drain(Window *window, int *next, int unanswered) {
    int count = 0;
    bool probe;
    for (Packet *packet; (packet = window_next(window, 0, &probe)); ++*next) {
        assert_memory_equal(packet->bytes.at, next, sizeof *next);
        assert_int_equal(probe, unanswered + ++count == WINDOW);
        packet_release(packet);
    }
    return count;
}

static void packets_keep_their_order_and_few_are_unanswered(void **state) {
    (void)state;
    Random random = {(uint64_t)test_first_seed()};
    Window window = {0};
    int added = 0, gone = 0, unanswered = 0;
    for (int step = 0; step < test_rounds(5000); step++) {
        if (random_below(&random, 9) == 0) {
            window_open(&window);
            unanswered = 0;
        } else {
            window_add(&window, numbered(added++), 0);
        }
        unanswered += drain(&window, &gone, unanswered);
        assert_in_range(unanswered, 0, WINDOW);
        assert_int_equal(window_held(&window), added - gone);
        assert_true(added == gone || unanswered == WINDOW);
    }
    window_free(&window);
}

static void only_a_long_silence_with_a_long_queue_is_for_good(void **state) {
    (void)state;
    Window window = {0};
    int gone = 0, added = 0;
    while (added < 2 * WINDOW_MOST_HELD) {
        window_add(&window, numbered(added++), WINDOW_PATIENCE);
        drain(&window, &gone, gone);
    }
    assert_int_equal(window_held(&window), added - WINDOW);
    window_add(&window, numbered(added), 2 * WINDOW_PATIENCE);
    assert_true(window.given_up);
    window_open(&window);
    window_add(&window, numbered(added), 2 * WINDOW_PATIENCE);
    assert_int_equal(window_held(&window), 0);
    window_free(&window);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(packets_keep_their_order_and_few_are_unanswered),
        cmocka_unit_test(only_a_long_silence_with_a_long_queue_is_for_good),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
