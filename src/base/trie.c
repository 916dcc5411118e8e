// The root holds key 0. Key k > 0 is key (k - 1) / TRIE_WIDTH in child (k - 1) % TRIE_WIDTH.
#include "base/trie.h"

static const TrieNode EMPTY;

void tries_clear(Tries *tries) {
    VEC_CLEAR(tries->nodes);
    table_clear(&tries->index);
}

void tries_free(Tries *tries) {
    VEC_FREE(tries->nodes);
    table_free(&tries->index);
}

static const TrieNode *node_at(const Tries *tries, int map) {
    return map ? &tries->nodes.at[map - 1] : &EMPTY;
}

static int intern(Tries *tries, const TrieNode *node) {
    if (memcmp(node, &EMPTY, sizeof *node) == 0)
        return 0;
    uint32_t hash = (uint32_t)node->value;
    for (int i = 0; i < TRIE_WIDTH; i += 2)
        hash = hash_mix(hash, (uint64_t)node->child[i] << 32 | (uint64_t)node->child[i + 1]);
    TABLE_EACH (map, &tries->index, hash)
        if (memcmp(node_at(tries, map), node, sizeof *node) == 0)
            return map;
    VEC_PUSH(tries->nodes, *node);
    table_insert(&tries->index, hash, tries->nodes.size);
    return tries->nodes.size;
}

int trie_get(const Tries *tries, int map, int key) {
    for (; key > 0; key = (key - 1) / TRIE_WIDTH)
        map = node_at(tries, map)->child[(key - 1) % TRIE_WIDTH];
    return node_at(tries, map)->value;
}

static int set_along(Tries *tries, int map, int key, int value) {
    TrieNode node = *node_at(tries, map);
    if (key == 0) {
        node.value = value;
    } else {
        int *child = &node.child[(key - 1) % TRIE_WIDTH];
        *child = set_along(tries, *child, (key - 1) / TRIE_WIDTH, value);
    }
    return intern(tries, &node);
}

int trie_set(Tries *tries, int map, int key, int value) {
    return trie_get(tries, map, key) == value ? map : set_along(tries, map, key, value);
}

void trie_keys(const Tries *tries, int map, IntVec *keys) {
    const TrieNode *node = node_at(tries, map);
    if (node->value)
        VEC_PUSH(*keys, 0);
    for (int turn = 0; turn < TRIE_WIDTH; turn++) {
        int first = keys->size;
        if (node->child[turn])
            trie_keys(tries, node->child[turn], keys);
        for (int i = first; i < keys->size; i++)
            keys->at[i] = keys->at[i] * TRIE_WIDTH + turn + 1;
    }
}

int trie_difference(const Tries *tries, int a, int b) {
    const TrieNode *left = node_at(tries, a), *right = node_at(tries, b);
    if (left->value != right->value)
        return 0;
    int turn = 0;
    while (left->child[turn] == right->child[turn])
        turn++;
    return trie_difference(tries, left->child[turn], right->child[turn]) * TRIE_WIDTH + turn + 1;
}
