// The pool against a plain list of the same nodes.
#include "base/random.h"
#include "master/pool.h"
#include "support/testing.h"

// Each node carries its place in `bounds`, where a node that is gone has NAN.
static void add_node(NodePool *pool, DoubleVec *bounds, Random *random) {
    Difference tag = {bounds->size, NO_VAR, AT_MOST, 0};
    Node node = {.differences = {&tag, 1, 1}, .bound = random_below(random, 1000)};
    node.estimate = node.bound + random_below(random, 1000);
    ByteVec scratch = {0};
    node_pool_add(pool, node_pack(&node, &scratch));
    VEC_PUSH(*bounds, node.bound > pool->threshold ? NAN : node.bound);
    VEC_FREE(scratch);
}

static double take_node(NodePool *pool, DoubleVec *bounds, NodeOrder order) {
    PackedNode *packed = node_pool_take(pool, order);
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
        DoubleVec bounds = {0};
        for (int step = 0; step < 2000; step++) {
            int choice = random_below(&random, 300);
            double best = least(&bounds);
            assert_true(node_pool_bound(&pool) == best);
            if (choice < 200) {
                add_node(&pool, &bounds, &random);
            } else if (choice < 299) {
                double taken = take_node(&pool, &bounds, choice % 2);
                assert_true(taken == best || spills || choice % 2 != BEST_BOUND);
            } else {
                node_pool_prune(&pool, fmin(pool.threshold, 1000) - 40);
                VEC_EACH (bound, bounds)
                    *bound = *bound > pool.threshold ? NAN : *bound;
            }
            assert_true(pool.bytes <= pool.limit);
            spilled |= pool.bundles.size > 0;
        }
        while (pool.size > 0)
            take_node(&pool, &bounds, BEST_ESTIMATE);
        assert_true(least(&bounds) == INFINITY);
        assert_int_equal(spilled, spills);
        node_pool_clear(&pool);
        VEC_FREE(bounds);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_node_is_lost_or_repeated_within_the_memory_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
