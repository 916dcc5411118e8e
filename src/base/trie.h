// Persistent maps from non-negative ints to ints, in which 0 stands for "absent". Maps share their
// nodes, so two are equal just if their ids are, and a change costs logarithmic time and space.
// Map 0 is empty. A zeroed Tries is ready for use.
#pragma once

#include "base/table.h"
#include "base/vec.h"

enum { TRIE_WIDTH = 8 };

typedef struct {
    int value;
    int child[TRIE_WIDTH];
} TrieNode;

typedef struct {
    VEC(TrieNode) nodes; // map n is nodes[n - 1]
    Table index;
} Tries;

void tries_clear(Tries *tries);
void tries_free(Tries *tries);

int trie_get(const Tries *tries, int map, int key);
int trie_set(Tries *tries, int map, int key, int value);   // the changed map
void trie_keys(const Tries *tries, int map, IntVec *keys); // appends them
int trie_difference(const Tries *tries, int a, int b);     // a key at which two unequal maps differ
