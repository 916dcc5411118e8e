// The pool against a plain list of the same nodes.
#include "base/random.h"
#include "master/pool.h"
#include "support/testing.h"

enum { STEPS = 2000 };

// Each node carries its place in `bounds`, where a node that is gone has NAN.
static void add_node(NodePool *pool, DoubleVec *bounds, Random *random) {
    Difference tag = {bounds->size, NO_VAR, AT_MOST, 0};
    Node node = {.differences = {&tag, 1, 1}, .bound = random_below(random, 1000)};
    node.estimate = node.bound + random_below(random, 1000);
    ByteVec scratch = {0};
    PackedNode *packed = node_pack(&node, &scratch);
    packed->home = random_below(random, 3);
    node_pool_add(pool, packed);
    VEC_PUSH(*bounds, node.bound > pool->threshold ? NAN : node.bound);
    VEC_FREE(scratch);
}

static double take_node(NodePool *pool, DoubleVec *bounds, NodeOrder order, int home) {
    PackedNode *packed = node_pool_take(pool, order, home);
    if (!packed)
        return INFINITY;
    Node *node = node_unpack(packed);
    double bound = node->bound, *listed = &bounds->at[node->differences.at[0].x];
    assert_true(*listed == bound);
    *listed = NAN;
    node_free(node);
    free(packed);
    return bound;
}

static double least(const DoubleVec *bounds) {
    double bound = INFINITY;
    VEC_EACH (listed, *bounds)
        bound = *listed < bound ? *listed : bound;
    return bound;
}

static void no_node_is_lost_or_repeated_within_the_memory_limit(void **state) {
    (void)state;
    for (int round = 0; round < test_rounds(20); round++) {
        Random random = {round};
        bool spills = round % 2, spilled = false;
        NodePool pool = node_pool_create(spills ? 4000 : INFINITY, NULL);
        DoubleVec bounds = {NEW_ARRAY(double, STEPS), 0, STEPS};
        for (int step = 0; step < STEPS; step++) {
            int choice = random_below(&random, 300);
            double best = least(&bounds);
            assert_true(node_pool_bound(&pool) == best);
            if (choice < 200) {
                add_node(&pool, &bounds, &random);
            } else if (choice < 299) {
                double taken = take_node(&pool, &bounds, choice % 2, choice % 3);
                assert_true(taken == best || spills || choice % 3 != 0 || choice % 2 != BEST_BOUND);
            } else {
                node_pool_prune(&pool, fmin(pool.threshold, 1000) - 40);
                VEC_EACH (bound, bounds)
                    *bound = *bound > pool.threshold ? NAN : *bound;
            }
            assert_true(pool.bytes <= pool.limit);
            spilled |= pool.bundles.size > 0;
        }
        while (pool.size > 0)
            take_node(&pool, &bounds, BEST_ESTIMATE, 1);
        assert_true(least(&bounds) == INFINITY);
        assert_int_equal(spilled, spills);
        node_pool_clear(&pool);
        VEC_FREE(bounds);
    }
}

static void a_worker_gets_its_own_node_while_that_is_nearly_the_best(void **state) {
    (void)state;
    NodePool pool = node_pool_create(INFINITY, NULL);
    node_pool_prune(&pool, 100);
    const int bounds[] = {0, 5, 50}, homes[] = {1, 2, 2}, expected[] = {5, 0, 50};
    ByteVec scratch = {0};
    for (int i = 0; i < COUNT_OF(bounds); i++) {
        PackedNode *node = node_pack(&(Node){.bound = bounds[i]}, &scratch);
        node->home = homes[i];
        node_pool_add(&pool, node);
    }
    for (int i = 0; i < COUNT_OF(expected); i++) {
        PackedNode *node = node_pool_take(&pool, BEST_BOUND, 2);
        assert_true(node->bound == expected[i]);
        free(node);
    }
    node_pool_clear(&pool);
    VEC_FREE(scratch);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_node_is_lost_or_repeated_within_the_memory_limit),
        cmocka_unit_test(a_worker_gets_its_own_node_while_that_is_nearly_the_best),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
