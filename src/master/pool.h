// The nodes of the paper's P that no worker holds.
//
// Each node in memory has a slot, and a ticket in each of two heaps: one by bound, one by a mix of
// bound and estimate. Taking a node leaves its tickets behind; a ticket is stale once its slot
// has another serial number. Among equal keys the newest node comes first, which keeps a search
// near where it was. Past the memory limit, the half with the worst bounds goes to the shelf in
// compressed bundles, each of which comes back when it holds the best bound and there is room.
//
// A node's basis suits only the LP of the search that made it. So a node with a home has tickets in
// that home's heaps too, and a worker gets a node of its own while that is nearly the best.
#pragma once

#include "master/shelf.h"
#include "wire/encoding.h"

typedef enum { BEST_BOUND, BEST_ESTIMATE, ORDER_COUNT } NodeOrder;

typedef struct {
    double key;
    uint32_t serial;
    int slot;
} Ticket;

typedef VEC(Ticket) TicketVec;

typedef struct {
    TicketVec heaps[ORDER_COUNT];
    int tidy_at; // the size of a heap at which its stale tickets go
} Home;

typedef struct {
    PackedNode *node; // NULL in a free slot
    uint32_t serial;
} Slot;

typedef struct {
    double bound;
    int count;
    ShelfPlace place;
} Bundle;

typedef struct {
    VEC(Slot) slots;
    IntVec free_slots;
    TicketVec heaps[ORDER_COUNT];
    VEC(Home) homes; // the first is not used
    uint32_t serial;
    double threshold;    // nodes with a higher bound are pruned
    double bytes, limit; // in memory
    bool never_spills;   // its owner sees to the limit
    int64_t size;        // with those on the shelf
    Shelf shelf;
    VEC(Bundle) bundles; // by falling bound
    Tally *spills;       // may be NULL
    Error unwritten;     // the shelf takes no more, and the pool is over its limit
    Error unread;        // a bundle is lost
} NodePool;

NodePool node_pool_create(double limit, const char *spill_directory);
void node_pool_clear(NodePool *pool); // also releases its memory

void node_pool_add(NodePool *pool, PackedNode *node);                  // takes the node
PackedNode *node_pool_take(NodePool *pool, NodeOrder order, int home); // NULL if none is left
void node_pool_prune(NodePool *pool, double threshold);

double node_pool_bound(NodePool *pool); // +inf if empty
bool node_pool_is_crowded(const NodePool *pool);

// Passes every node to `write`, in blocks of put_nodes, until that returns false.
bool node_pool_export(const NodePool *pool, bool (*write)(void *context, const ByteVec *block),
                      void *context, Error *error);
// Adds the nodes of one such block. Returns how many it had, or -1 if it is damaged.
int node_pool_import(NodePool *pool, const ByteVec *block);
