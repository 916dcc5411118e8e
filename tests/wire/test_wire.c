#include "model/check.h"
#include "support/random_mip.h"
#include "support/testing.h"
#include "wire/message.h"

#include <float.h>

static void the_bytes_do_not_depend_on_the_machine(void **state) {
    (void)state;
    Packet *packet = message_create(MESSAGE_PULSE, -2);
    put_uint(&packet->bytes, 300);
    put_real(&packet->bytes, -3);
    put_real(&packet->bytes, INFINITY);
    put_real(&packet->bytes, 0.5);
    const uint8_t expected[] = {WIRE_VERSION, 8,   3, 0xac, 2, 10, 1, 5, 0, 0, 0, 0, 0, 0,
                                0xe0,         0x3f};
    assert_int_equal(packet->bytes.size, sizeof expected);
    assert_memory_equal(packet->bytes.at, expected, sizeof expected);

    packet->bytes.at[0] = WIRE_VERSION + 1;
    Error error = {0};
    assert_false(message_open(packet, &(Message){0}, &error));
    assert_non_null(strstr(error.message, "different releases"));
    packet_release(packet);
}

static void numbers_come_back_as_they_were(void **state) {
    (void)state;
    const double reals[] = {0, -1, 0.1, 0x1p50, -0x1p50, 0x1p63, DBL_MAX, DBL_MIN, -INFINITY};
    const int64_t integers[] = {0, -1, 64, -65, INT64_MAX, INT64_MIN};
    Num big = {0}, read = {0};
    num_parse(&big, "-123456789012345678901234567890");
    ByteVec bytes = {0};
    for (int i = 0; i < COUNT_OF(reals); i++)
        put_real(&bytes, reals[i]);
    for (int i = 0; i < COUNT_OF(integers); i++)
        put_int(&bytes, integers[i]);
    put_num(&bytes, &big);
    put_real(&bytes, NAN);

    Reader in = reader_of(bytes.at, (size_t)bytes.size);
    for (int i = 0; i < COUNT_OF(reals); i++)
        assert_true(get_real(&in) == reals[i]);
    for (int i = 0; i < COUNT_OF(integers); i++)
        assert_int_equal(get_int(&in), integers[i]);
    get_num(&in, &read);
    assert_true(num_equals(&big, &read) && !in.failed);
    get_real(&in);
    assert_true(in.failed);
    num_free(&big);
    num_free(&read);
    VEC_FREE(bytes);
}

static Node *random_node(Random *random) {
    Node *node = node_create();
    node->bound = random_unit(random);
    node->estimate = 1 + random_unit(random);
    for (int i = random_below(random, 9); i > 0; i--)
        VEC_PUSH(node->differences,
                 (Difference){random_below(random, 1 << 20), random_between(random, NO_VAR, 1),
                              random_below(random, 4), random_between(random, -2, 2)});
    for (int i = random_below(random, 9); i > 0; i--)
        VEC_PUSH(node->hint, (uint8_t)random_next(random));
    return node;
}

static void assert_same_node(const Node *a, const Node *b) {
    assert_true(a->bound == b->bound && a->estimate == b->estimate);
    assert_int_equal(a->differences.size, b->differences.size);
    for (int i = 0; i < a->differences.size; i++) {
        Difference d = a->differences.at[i], e = b->differences.at[i];
        assert_true(d.x == e.x && d.y == e.y && d.relation == e.relation && d.k == e.k);
    }
    assert_int_equal(a->hint.size, b->hint.size);
    assert_memory_equal(a->hint.at, b->hint.at, a->hint.size);
}

static bool read_lease(const Packet *packet, Lease *lease) {
    Message message;
    if (!message_open(packet, &message, &(Error){0}))
        return false;
    get_lease(&message.body, lease);
    return message_close(&message, &(Error){0});
}

static void a_lease_comes_back_whole_or_not_at_all(void **state) {
    (void)state;
    for (int round = 0; round < test_rounds(100); round++) {
        Node *node = random_node(&(Random){round});
        ByteVec scratch = {0};
        Lease lease = {.number = round, .slice = ENDLESS_WORK, .duty.role = ROLE_RACE}, read = {0};
        VEC_PUSH(lease.nodes, node_pack(node, &scratch));
        put_lemma(&lease.findings.lemmas, &(Lemma){.clause = node->differences});
        Packet *packet = message_lease(1, &lease);
        assert_true(read_lease(packet, &read));
        assert_true(read.number == round && read.slice == ENDLESS_WORK &&
                    read.duty.role == ROLE_RACE);
        assert_int_equal(read.nodes.size, 1);
        VEC_EACH (packed, read.nodes) {
            Node *unpacked = node_unpack(*packed);
            assert_same_node(node, unpacked);
            node_free(unpacked);
        }
        for (lease_free(&read); --packet->bytes.size >= 0; lease_free(&read))
            assert_false(read_lease(packet, &read));
        packet_release(packet);
        lease_free(&lease);
        node_free(node);
        VEC_FREE(scratch);
    }
}

static void count_solution(void *count, const Solution *solution) {
    (void)solution;
    ++*(int *)count;
}

static void a_job_keeps_its_solutions_and_options(void **state) {
    (void)state;
    for (int round = 0; round < test_rounds(200); round++) {
        Model model = random_mip(&(Random){round}, (MipShape){.variables = 6,
                                                              .rows = 5,
                                                              .exact = round % 2,
                                                              .conditional = true,
                                                              .clauses = true,
                                                              .sets = round % 4 == 0,
                                                              .functions = true});
        Solution *optimum = brute_force_optimum(&model);
        Options options = options_default();
        options.gap = 1.0 / (round + 3);
        Packet *packet = message_job(1, &model, &options, optimum);
        Message message;
        assert_true(message_open(packet, &message, &(Error){0}));
        Options read_options = get_options(&message.body);
        Model read = get_model(&message.body);
        Solution *known = get_solution(&message.body, &read);
        assert_true(message_close(&message, &(Error){0}));

        assert_true(read_options.gap == options.gap);
        assert_int_equal(model_fingerprint(&read), model_fingerprint(&model));
        int counts[2] = {0};
        each_solution(&model, count_solution, &counts[0]);
        each_solution(&read, count_solution, &counts[1]);
        assert_int_equal(counts[0], counts[1]);
        assert_true(!optimum || (check_solution(&read, known, &(Error){0}) &&
                                 known->objective == optimum->objective));
        packet_release(packet);
        solution_free(known);
        solution_free(optimum);
        options_free(&read_options);
        model_free(&read);
        model_free(&model);
    }
}

static void orderings_travel_with_their_model(void **state) {
    (void)state;
    Model model = {.exact = true};
    for (Var var = 0; var < 3; var++) {
        model_add_boolean(&model);
        VEC_PUSH(model.pairs, (OrderedPair){var, (var + 1) % 3});
    }
    VEC_PUSH(model.orderings, (Ordering){0, 1});
    VEC_PUSH(model.orderings, (Ordering){1, 2});
    ByteVec bytes = {0};
    put_model(&bytes, &model);
    Reader in = reader_of(bytes.at, (size_t)bytes.size);
    Model read = get_model(&in);
    assert_true(read.exact && read.orderings.size == 2 && read.pairs.size == 3);
    assert_memory_equal(read.orderings.at, model.orderings.at, 2 * sizeof(Ordering));
    assert_memory_equal(read.pairs.at, model.pairs.at, 3 * sizeof(OrderedPair));
    VEC_FREE(bytes);
    model_free(&read);
    model_free(&model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(orderings_travel_with_their_model),
        cmocka_unit_test(the_bytes_do_not_depend_on_the_machine),
        cmocka_unit_test(numbers_come_back_as_they_were),
        cmocka_unit_test(a_lease_comes_back_whole_or_not_at_all),
        cmocka_unit_test(a_job_keeps_its_solutions_and_options),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
