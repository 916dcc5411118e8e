// The parts of the server that need no process: the order of packets, tar headers, and text.
#include "base/random.h"
#include "support/testing.h"

// NOLINTBEGIN(bugprone-suspicious-include): they are in no library
#include "server/common/text.c"
#include "server/ranks/inbox.c"
#include "server/tar.c"
// NOLINTEND(bugprone-suspicious-include)

#include <jansson.h>

enum { PACKETS = 40 };

static void put_numbered(Inbox *inbox, int number) {
    Packet *packet = packet_create();
    VEC_PUSH(packet->bytes, (uint8_t)number);
    packet_number(packet, (uint64_t)number);
    inbox_put(inbox, packet);
}

// Checks that they come in order from `next`, and returns the next.
static int take_all(Inbox *inbox, int next) {
    for (Packet *packet; (packet = inbox_next(inbox)); next++) {
        assert_int_equal(packet->bytes.size, 1);
        assert_int_equal(packet->bytes.at[0], next);
        packet_release(packet);
    }
    return next;
}

static void test_shuffled_and_repeated_packets_come_once_and_in_order(void **state) {
    (void)state;
    for (int round = 0; round < test_rounds(200); round++) {
        Random random = {(uint64_t)(test_first_seed() + round)};
        int order[PACKETS], next = 0;
        for (int i = 0; i < PACKETS; i++) {
            int other = random_below(&random, i + 1);
            order[i] = i;
            SWAP(order[i], order[other]);
        }
        Inbox inbox = {0};
        for (int i = 0; i < PACKETS; i++) {
            put_numbered(&inbox, order[i]);
            put_numbered(&inbox, order[random_below(&random, i + 1)]);
            if (random_below(&random, 2))
                next = take_all(&inbox, next);
        }
        assert_int_equal(take_all(&inbox, next), PACKETS);
        inbox_free(&inbox);
    }
}

static void test_a_gap_holds_packets_back_until_it_is_skipped(void **state) {
    (void)state;
    Inbox inbox = {0};
    put_numbered(&inbox, 2);
    put_numbered(&inbox, 5);
    assert_null(inbox_next(&inbox));
    inbox_skip(&inbox);
    put_numbered(&inbox, 0);
    put_numbered(&inbox, 6);
    assert_int_equal(take_all(&inbox, 5), 7);
    put_numbered(&inbox, 9);
    inbox_free(&inbox);
}

static void test_a_tar_header_is_read_back_and_damage_is_noticed(void **state) {
    (void)state;
    for (int round = 0; round < test_rounds(500); round++) {
        Random random = {(uint64_t)(test_first_seed() + round)};
        TarEntry entry = {"jobs/1/input", (int64_t)(random_next(&random) >> (1 + round % 63))},
                 read;
        uint8_t block[TAR_BLOCK];
        tar_write_header(block, &entry);
        assert_true(tar_read_header(block, &read));
        assert_string_equal(read.name, entry.name);
        assert_int_equal(read.size, entry.size);
        block[random_below(&random, SUM)] ^= (uint8_t)random_between(&random, 1, 255);
        assert_false(tar_read_header(block, &read));
    }
}

static void test_printable_text_keeps_letters_and_loses_controls(void **state) {
    (void)state;
    char text[] =
        "\xc3\xa9\x1b\xc2\x9b\x9b\xe2\x80\xae\xe2\x81\xa6\xc0\x9b\xf0\x9f\x8c\xb3\xe2\x80";
    make_printable(text);
    assert_string_equal(text, "\xc3\xa9???????\xf0\x9f\x8c\xb3??");
    for (int round = 0; round < test_rounds(2000); round++) {
        Random random = {(uint64_t)(test_first_seed() + round)};
        char bytes[12] = "", again[sizeof bytes];
        for (int i = 0; i + 1 < COUNT_OF(bytes); i++)
            bytes[i] = (char)random_between(&random, random_below(&random, 4) ? 0x80 : 1, 0xff);
        make_printable(bytes);
        json_t *string = json_string(bytes);
        assert_non_null(string); // so it is UTF-8
        json_decref(string);
        make_printable(memcpy(again, bytes, sizeof bytes));
        assert_string_equal(again, bytes);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_shuffled_and_repeated_packets_come_once_and_in_order),
        cmocka_unit_test(test_a_gap_holds_packets_back_until_it_is_skipped),
        cmocka_unit_test(test_a_tar_header_is_read_back_and_damage_is_noticed),
        cmocka_unit_test(test_printable_text_keeps_letters_and_loses_controls),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
