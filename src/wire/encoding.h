// How the things that travel are written and read. Each get_ function checks what it reads and
// fails its Reader on nonsense; whether or not it fails, its result must be freed.
#pragma once

#include "base/options.h"
#include "base/stats.h"
#include "model/node.h"
#include "model/solution.h"
#include "wire/codec.h"

// A node as the master keeps it: a few bytes for each difference, in one block for free().
typedef struct {
    double bound, estimate;
    int size;
    int home;       // the master's number for the search that made it, or 0; it does not travel
    uint8_t body[]; // the differences, then the hint
} PackedNode;

typedef VEC(PackedNode *) PackedVec;

PackedNode *node_pack(const Node *node, ByteVec *scratch);
Node *node_unpack(const PackedNode *packed);
void packed_differences(const PackedNode *packed, DifferenceVec *differences); // replaces them
bool packed_is_root(const PackedNode *packed);
void packed_clear(PackedVec *nodes); // frees the nodes, and keeps the vector

void put_nodes(ByteVec *out, PackedNode *const *nodes, int count);
void get_nodes(Reader *in, PackedVec *nodes); // appends

void put_differences(ByteVec *out, const DifferenceVec *differences);
void get_differences(Reader *in, DifferenceVec *differences); // replaces them

void put_lemma(ByteVec *out, const Lemma *lemma);
Lemma get_lemma(Reader *in);

void put_pseudocosts(ByteVec *out, const Pseudocost *observations, int count);
void get_pseudocosts(Reader *in, PseudocostVec *observations); // appends

// The solution may be NULL. One that does not fit the model fails the reader.
void put_solution(ByteVec *out, const Solution *solution);
Solution *get_solution(Reader *in, const Model *model);

void put_stats(ByteVec *out, const Stats *stats);
void get_stats(Reader *in, Stats *stats); // adds to them

void put_options(ByteVec *out, const Options *options);
Options get_options(Reader *in);

// Without its names but those of symbols, which is all that a search needs.
void put_model(ByteVec *out, const Model *model);
Model get_model(Reader *in);
// Tells models apart that differ in anything but names.
uint64_t model_fingerprint(const Model *model);
