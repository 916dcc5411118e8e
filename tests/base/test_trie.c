#include "base/random.h"
#include "base/trie.h"
#include "support/testing.h"

enum { KEYS = 700 };

static void maps_agree_with_an_array(void **state) {
    (void)state;
    Tries tries = {0};
    Random random = {1};
    int expected[KEYS] = {0}, map = 0, present = 0;
    for (int step = 0; step < test_rounds(5000); step++) {
        int key = random_below(&random, KEYS), value = random_below(&random, 3);
        int changed = trie_set(&tries, map, key, value);
        assert_int_equal(trie_get(&tries, map, key), expected[key]);
        assert_int_equal(trie_set(&tries, changed, key, expected[key]), map);
        if (value != expected[key])
            assert_int_equal(trie_difference(&tries, map, changed), key);
        present += (value != 0) - (expected[key] != 0);
        expected[key] = value;
        map = changed;
    }
    IntVec keys = {0};
    trie_keys(&tries, map, &keys);
    assert_int_equal(keys.size, present);
    int rebuilt = 0;
    VEC_EACH (key, keys)
        rebuilt = trie_set(&tries, rebuilt, *key, expected[*key]);
    assert_int_equal(rebuilt, map);
    VEC_FREE(keys);
    tries_free(&tries);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(maps_agree_with_an_array)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
