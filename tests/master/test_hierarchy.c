// The tree of masters: its layout, who talks to whom in it, and what a lost rank is still sent.
#include "master/master.h"
#include "master/relay.h"
#include "solve/cluster_state.h"
#include "solve/layout.h"
#include "solve/solve.h"
#include "support/testing.h"
#include "support/trees.h"
#include "wire/message.h"
#include "wire/network.h"

enum { MOST_RANKS = 60 };

// Returns the depth.
static int assert_sound(Span span, int size, int fan_out) {
    int next = span.first + 1, depth = 0, submasters = 0;
    assert_true(layout_children(span, fan_out) <= fan_out);
    for (int i = 0; i < layout_children(span, fan_out); i++) {
        Span child = layout_child(span, fan_out, i), parent;
        assert_int_equal(child.first, next);
        Span found = layout_span(size, fan_out, child.first, &parent);
        assert_true(found.count == child.count && parent.first == span.first);
        assert_true(i > 0 || child.count == 1); // every master has a worker
        int below = assert_sound(child, size, fan_out);
        depth = MAX(depth, below + 1);
        submasters += child.count > 1;
        next += child.count;
    }
    assert_int_equal(submasters, layout_submasters(span, fan_out));
    assert_int_equal(next, span.first + span.count);
    return depth;
}

static void every_rank_has_one_place(void **state) {
    (void)state;
    for (int fan_out = 2; fan_out < 10; fan_out++)
        for (int size = 1; size < 150; size++)
            assert_sound((Span){0, size}, size, fan_out);
    assert_int_equal(assert_sound((Span){0, 65}, 65, 64), 1);
    assert_int_equal(assert_sound((Span){0, 1025}, 1025, 64), 2);
    assert_int_equal(layout_child((Span){0, 1057}, 64, 16).count, 32);
    assert_int_equal(assert_sound((Span){0, 100000}, 100000, 64), 4);
    assert_int_equal(assert_sound((Span){0, 1000}, 1000, INT32_MAX), 1);
}

// Some solves of one model on one cluster, with a count of every packet.
typedef struct {
    Model model;
    Options options;
    int solves;
    double optimum;
    Outcome last;
    int sent[MOST_RANKS][MOST_RANKS], pings[MOST_RANKS];
    int watched, sent_to_watched[2]; // halfway, and after the last solve
    void (*send)(Transport *transport, int to, Packet *packet);
    Error error;
} Session;

static Session session;

static void count_and_send(Transport *transport, int to, Packet *packet) {
    session.sent[transport->rank][to]++;
    Message message;
    session.pings[to] +=
        message_open(packet, &message, &session.error) && message.kind == MESSAGE_PING;
    session.send(transport, to, packet);
}

static int sent_to(int rank) {
    int count = 0;
    for (int from = 0; from < MOST_RANKS; from++)
        count += session.sent[from][rank];
    return count;
}

static void lead_solves(Cluster *cluster) {
    for (int i = 0; i < session.solves; i++) {
        outcome_free(&session.last);
        solve_model(cluster, &session.model, &session.options, NULL, &session.last, &session.error);
        if (session.last.status != STATUS_OPTIMAL ||
            fabs(session.last.solution->objective - session.optimum) > 1e-6)
            error_set(&session.error, ERROR_INTERNAL, "solve %d misses the optimum", i);
        session.sent_to_watched[i >= session.solves / 2] = sent_to(session.watched);
    }
}

static void rank_main(Transport *transport, void *context) {
    (void)context;
    session.send = transport->send;
    transport->send = count_and_send;
    Cluster *cluster = cluster_over(transport);
    if (cluster_is_leader(cluster))
        lead_solves(cluster);
    else
        cluster_serve(cluster, NULL, 0, &session.error);
    cluster_close(cluster);
}

static void find_optimum(void) {
    Outcome alone;
    solve_model(NULL, &session.model, &session.options, NULL, &alone, &session.error);
    session.optimum = alone.solution->objective;
    outcome_free(&alone);
}

static void open_session(uint64_t seed, int items) {
    session = (Session){.model = knapsack_model(&(Random){seed}, items, false),
                        .options = options_default(),
                        .solves = 1};
    session.options.cuts = session.options.heuristics = false;
    session.options.solo_seconds = 0;
    session.options.coordinate_from = 2;
    session.options.slice_seconds = 2e-4;
}

static int set_up(void **state) {
    (void)state;
    open_session(1, 20);
    find_optimum();
    return 0;
}

static int tear_down(void **state) {
    (void)state;
    outcome_free(&session.last);
    model_free(&session.model);
    return 0;
}

static void play(NetworkSetup network) {
    network.main = rank_main;
    network_run(&network);
    assert_string_equal(session.error.message, "");
}

static void a_rank_talks_only_with_its_master_and_its_children(void **state) {
    (void)state;
    session.options.fan_out = 6;
    session.solves = 2;
    play((NetworkSetup){.size = MOST_RANKS, .latency = 1e-6});
    const RankReport *ranks = session.last.ranks.at;
    int64_t nodes = 0, deep_nodes = 0;
    for (int from = 0; from < MOST_RANKS; from++) {
        int peers = 0;
        for (int to = 0; to < MOST_RANKS; to++) {
            bool linked = from != to && ranks[MAX(from, to)].master == MIN(from, to);
            assert_int_equal(session.sent[from][to] > 0, linked);
            peers += linked;
        }
        assert_in_range(peers, 1, 7);
        nodes += ranks[from].nodes;
        deep_nodes += ranks[ranks[from].master].master > 0 ? ranks[from].nodes : 0;
    }
    assert_int_equal(nodes, session.last.nodes);
    assert_true(deep_nodes > 0);
}

static void a_restart_goes_through_the_tree(void **state) {
    int64_t restarts = 0;
    for (int round = 0; round < test_rounds(6); round++) {
        open_session(round, 24);
        // Items that are worth so little are soon fixed.
        for (Var var = 0; var < 8; var++)
            session.model.variables.at[var].cost /= 2;
        find_optimum();
        session.options.fan_out = 4;
        session.options.restart_seconds = 0;
        session.options.heuristics = true;
        session.options.deterministic = round % 3 == 0;
        play((NetworkSetup){.size = 13, .seed = round, .latency = 1e-6, .jitter = 1e-4});
        restarts += stats_tally(&session.last.stats, "restarts, variables removed")->calls;
        tear_down(state);
    }
    assert_true(restarts > 0);
}

// The ranks are 0 with the workers 1 and 2, and the sub-masters 3 and 8 with four workers each.
static void lose_in_many_solves(int rank) {
    session.options.fan_out = 4;
    session.options.worker_timeout = 2e-3;
    session.solves = 8;
    session.watched = rank;
    play((NetworkSetup){.size = 13,
                        .latency = 1e-6,
                        .outages = &(Outage){rank, 1e-3, INFINITY},
                        .outage_count = 1});
    assert_true(session.sent_to_watched[0] > 0);
    assert_int_equal(session.sent_to_watched[0], session.sent_to_watched[1]);
    for (int other = 4; other < 8; other++)
        assert_int_equal(session.last.ranks.at[other].nodes > 0, other != rank);
}

static void the_workers_of_a_lost_submaster_find_another(void **state) {
    (void)state;
    lose_in_many_solves(3);
    assert_true(session.last.ranks.at[3].lost);
}

static void a_lost_worker_is_left_out_of_later_solves(void **state) {
    (void)state;
    lose_in_many_solves(5);
}

// The network is so slow that the solve takes many rounds of pings.
static void a_lost_worker_is_not_pinged(void **state) {
    (void)state;
    session.options.worker_timeout = 1;
    session.options.slice_seconds = 0;
    play((NetworkSetup){
        .size = 3, .latency = 0.3, .outages = &(Outage){2, 0, INFINITY}, .outage_count = 1});
    assert_true(session.pings[1] > 20);
    assert_in_range(session.pings[2], 0, 6);
}

static int count_granted_nodes(Master *master) {
    int nodes = 0, to;
    for (Packet *packet; (packet = master_next_packet(master, &to)); packet_release(packet)) {
        Message message;
        Grant grant = {0};
        if (message_open(packet, &message, &session.error) && message.kind == MESSAGE_LEASE)
            get_grant(&message.body, &session.model, &grant);
        nodes += grant.nodes.size;
        grant_free(&grant);
    }
    return nodes;
}

static void a_top_master_without_workers_grants_the_root(void **state) {
    (void)state;
    const Model *model = &session.model;
    Job job = {.request = {.model = model, .options = &session.options},
               .original = model,
               .extended = model,
               .reduced = model};
    Master *master = master_create(&(MasterSetup){.number = 1, .job = &job});
    master_appoint(master, 1, 2, message_create(MESSAGE_JOB, 1));
    master_tick(master, 0);
    assert_int_equal(count_granted_nodes(master), 0);
    Packet *digest = message_digest(1, &(Digest){.grants = 1,
                                                 .supply = {.workers = 1, .stock = -1},
                                                 .bound = INFINITY,
                                                 .floor = -INFINITY,
                                                 .root_bound = -INFINITY,
                                                 .pruned = INFINITY,
                                                 .doubt = INFINITY});
    master_receive(master, 1, digest);
    assert_int_equal(count_granted_nodes(master), 1);
    assert_false(master_ending(master));
    packet_release(digest);
    master_destroy(master);
}

static void the_integrals_sum_the_distances_from_the_last_solution(void **state) {
    (void)state;
    Course course = {0};
    course_extend(&course, (CoursePoint){1, 5, INFINITY});
    course_extend(&course, (CoursePoint){3, 8, 20});
    course_extend(&course, (CoursePoint){4, 8, 10});
    course_close(&course, (CoursePoint){9, 8, 10});
    Integrals integrals = course_integrals(&course);
    assert_true(fabs(integrals.primal - (3 + 0.5)) < 1e-12);
    assert_true(fabs(integrals.dual - (1 + 2 * 0.5 + 6 * 0.2)) < 1e-12);
    VEC_FREE(course);
}

#define SESSION_TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_rank_has_one_place),
        SESSION_TEST(a_rank_talks_only_with_its_master_and_its_children),
        cmocka_unit_test(a_restart_goes_through_the_tree),
        SESSION_TEST(the_workers_of_a_lost_submaster_find_another),
        SESSION_TEST(a_lost_worker_is_left_out_of_later_solves),
        SESSION_TEST(a_lost_worker_is_not_pinged),
        SESSION_TEST(a_top_master_without_workers_grants_the_root),
        cmocka_unit_test(the_integrals_sum_the_distances_from_the_last_solution),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
