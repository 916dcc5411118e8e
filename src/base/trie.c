// The bits of key + 1, from the lowest to just below the highest, are the path from the root.
#include "base/trie.h"

void tries_clear(Tries *tries) {
    VEC_CLEAR(tries->nodes);
    table_clear(&tries->index);
}

void tries_free(Tries *tries) {
    VEC_FREE(tries->nodes);
    table_free(&tries->index);
}

static TrieNode node_of(const Tries *tries, int map) {
    return map ? tries->nodes.at[map - 1] : (TrieNode){0};
}

static int intern(Tries *tries, TrieNode node) {
    if (!node.value && !node.child[0] && !node.child[1])
        return 0;
    uint32_t hash =
        hash_mix((uint32_t)node.value, (uint64_t)node.child[0] << 32 | (uint64_t)node.child[1]);
    TABLE_EACH (map, &tries->index, hash)
        if (memcmp(&tries->nodes.at[map - 1], &node, sizeof node) == 0)
            return map;
    VEC_PUSH(tries->nodes, node);
    table_insert(&tries->index, hash, tries->nodes.size);
    return tries->nodes.size;
}

int trie_get(const Tries *tries, int map, int key) {
    for (int path = key + 1; path > 1; path >>= 1)
        map = node_of(tries, map).child[path & 1];
    return node_of(tries, map).value;
}

static int set_along(Tries *tries, int map, int path, int value) {
    TrieNode node = node_of(tries, map);
    if (path == 1)
        node.value = value;
    else
        node.child[path & 1] = set_along(tries, node.child[path & 1], path >> 1, value);
    return intern(tries, node);
}

int trie_set(Tries *tries, int map, int key, int value) {
    return trie_get(tries, map, key) == value ? map : set_along(tries, map, key + 1, value);
}

static void keys_below(const Tries *tries, int map, int bits, int depth, IntVec *keys) {
    if (!map)
        return;
    TrieNode node = node_of(tries, map);
    if (node.value)
        VEC_PUSH(*keys, (bits | 1 << depth) - 1);
    keys_below(tries, node.child[0], bits, depth + 1, keys);
    keys_below(tries, node.child[1], bits | 1 << depth, depth + 1, keys);
}

void trie_keys(const Tries *tries, int map, IntVec *keys) {
    keys_below(tries, map, 0, 0, keys);
}

int trie_difference(const Tries *tries, int a, int b) {
    for (int bits = 0, depth = 0;; depth++) {
        TrieNode left = node_of(tries, a), right = node_of(tries, b);
        if (left.value != right.value)
            return (bits | 1 << depth) - 1;
        int turn = left.child[0] == right.child[0];
        bits |= turn << depth;
        a = left.child[turn];
        b = right.child[turn];
    }
}
