#include "master/pool.h"

#include "master/block.h"

#define CROWDED_SHARE 0.75
#define BUNDLE_BYTES 1e6
#define HOME_ADVANTAGE 0.1 // as a share of the gap

// Of a node, with its slot, its tickets (stale ones too) and the allocator's header.
static double footprint(const PackedNode *node) {
    return (double)(sizeof *node + sizeof(Slot) + (node->home ? 8 : 4) * sizeof(Ticket) + 16) +
           node->size;
}

static bool precedes(Ticket a, Ticket b) {
    return a.key < b.key || (a.key == b.key && a.serial > b.serial);
}

static void heap_push(TicketVec *heap, Ticket ticket) {
    int at = heap->size;
    VEC_PUSH(*heap, ticket);
    for (; at > 0 && precedes(ticket, heap->at[(at - 1) / 2]); at = (at - 1) / 2)
        heap->at[at] = heap->at[(at - 1) / 2];
    heap->at[at] = ticket;
}

static void heap_sink(TicketVec *heap, int at) {
    Ticket ticket = heap->at[at];
    while (at < heap->size / 2) {
        int child = 2 * at + 1;
        child += child + 1 < heap->size && precedes(heap->at[child + 1], heap->at[child]);
        if (!precedes(heap->at[child], ticket))
            break;
        heap->at[at] = heap->at[child];
        at = child;
    }
    heap->at[at] = ticket;
}

static void heap_pop(TicketVec *heap) {
    heap->at[0] = VEC_POP(*heap);
    heap_sink(heap, 0);
}

static bool is_stale(const NodePool *pool, Ticket ticket) {
    const Slot *slot = &pool->slots.at[ticket.slot];
    return !slot->node || slot->serial != ticket.serial;
}

static void drop_stale_tickets(const NodePool *pool, TicketVec *heap) {
    int kept = 0;
    VEC_EACH (ticket, *heap)
        if (!is_stale(pool, *ticket))
            heap->at[kept++] = *ticket;
    heap->size = kept;
    for (int at = kept / 2 - 1; at >= 0; at--)
        heap_sink(heap, at);
}

static const Ticket *first_ticket(const NodePool *pool, TicketVec *heap) {
    while (heap->size > 0 && is_stale(pool, heap->at[0]))
        heap_pop(heap);
    return heap->size > 0 ? heap->at : NULL;
}

static int count_in_memory(const NodePool *pool) {
    return pool->slots.size - pool->free_slots.size;
}

static PackedNode *vacate(NodePool *pool, int slot) {
    PackedNode *node = pool->slots.at[slot].node;
    pool->slots.at[slot].node = NULL;
    VEC_PUSH(pool->free_slots, slot);
    pool->bytes -= footprint(node);
    pool->size--;
    return node;
}

static void pack_nodes(const PackedVec *nodes, ByteVec *block) {
    ByteVec plain = {0};
    put_nodes(&plain, nodes->at, nodes->size);
    block_pack(&plain, block);
    VEC_FREE(plain);
}

static int compare_tickets(const void *a, const void *b) {
    const Ticket *first = a, *second = b;
    return precedes(*second, *first) - precedes(*first, *second);
}

static int compare_bundles(const void *a, const void *b) {
    return ORDER(((const Bundle *)b)->bound, ((const Bundle *)a)->bound);
}

// Shelves a bundle from the end of the sorted tickets, but not the first `keep`.
static bool shelve_worst(NodePool *pool, TicketVec *sorted, int keep) {
    PackedVec nodes = {0};
    double room = fmin(BUNDLE_BYTES, pool->limit / 8);
    for (int i = sorted->size - 1; i >= keep && room > 0; i--) {
        VEC_PUSH(nodes, pool->slots.at[sorted->at[i].slot].node);
        room -= footprint(VEC_LAST(nodes));
    }
    ByteVec block = {0};
    pack_nodes(&nodes, &block);
    Bundle bundle = {.bound = sorted->at[sorted->size - nodes.size].key, .count = nodes.size};
    bool shelved = shelf_put(&pool->shelf, &block, &bundle.place, &pool->unwritten);
    if (shelved) {
        for (int i = 0; i < bundle.count; i++)
            free(vacate(pool, VEC_POP(*sorted).slot));
        pool->size += bundle.count;
        VEC_PUSH(pool->bundles, bundle);
    }
    VEC_FREE(block);
    VEC_FREE(nodes);
    return shelved;
}

static void spill(NodePool *pool) {
    TicketVec *sorted = &pool->heaps[BEST_BOUND]; // a sorted array is a heap too
    double start = clock_seconds();
    drop_stale_tickets(pool, sorted);
    VEC_SORT(*sorted, compare_tickets);
    int before = sorted->size, keep = (before + 1) / 2;
    while (sorted->size > keep && shelve_worst(pool, sorted, keep))
        continue;
    VEC_SORT(pool->bundles, compare_bundles);
    drop_stale_tickets(pool, &pool->heaps[BEST_ESTIMATE]);
    if (pool->spills)
        tally_record(pool->spills, start, before - sorted->size);
}

static void unshelve_best(NodePool *pool) {
    Bundle bundle = VEC_POP(pool->bundles);
    ByteVec block = {0};
    pool->size -= bundle.count;
    if (shelf_get(&pool->shelf, bundle.place, &block, &pool->unread) &&
        node_pool_import(pool, &block) != bundle.count)
        error_set(&pool->unread, ERROR_SYSTEM, "the file of spilled nodes is damaged");
    shelf_discard(&pool->shelf, bundle.place);
    VEC_FREE(block);
}

static bool should_unshelve(NodePool *pool) {
    if (pool->bundles.size == 0)
        return false;
    const Ticket *best = first_ticket(pool, &pool->heaps[BEST_BOUND]);
    return !best ||
           (VEC_LAST(pool->bundles).bound < best->key && pool->bytes < CROWDED_SHARE * pool->limit);
}

NodePool node_pool_create(double limit, const char *spill_directory) {
    return (NodePool){.threshold = INFINITY, .limit = limit, .shelf.directory = spill_directory};
}

void node_pool_clear(NodePool *pool) {
    VEC_EACH (slot, pool->slots)
        free(slot->node);
    VEC_FREE(pool->slots);
    VEC_FREE(pool->free_slots);
    VEC_FREE(pool->bundles);
    for (int order = 0; order < ORDER_COUNT; order++)
        VEC_FREE(pool->heaps[order]);
    VEC_EACH (home, pool->homes)
        for (int order = 0; order < ORDER_COUNT; order++)
            VEC_FREE(home->heaps[order]);
    VEC_FREE(pool->homes);
    shelf_close(&pool->shelf);
    pool->bytes = 0;
    pool->size = 0;
}

static void add_to_home(NodePool *pool, int number, const Ticket tickets[ORDER_COUNT]) {
    if (number >= pool->homes.size)
        VEC_RESIZE(pool->homes, number + 1);
    Home *home = &pool->homes.at[number];
    for (int order = 0; order < ORDER_COUNT; order++) {
        TicketVec *heap = &home->heaps[order];
        if (heap->size >= home->tidy_at) {
            drop_stale_tickets(pool, heap);
            home->tidy_at = 2 * heap->size + 16;
        }
        heap_push(heap, tickets[order]);
    }
}

void node_pool_add(NodePool *pool, PackedNode *node) {
    if (node->bound > pool->threshold) {
        free(node);
        return;
    }
    int slot = pool->free_slots.size > 0 ? VEC_POP(pool->free_slots) : pool->slots.size;
    if (slot == pool->slots.size)
        VEC_PUSH(pool->slots, (Slot){0});
    pool->slots.at[slot] = (Slot){node, ++pool->serial};
    double mix = isfinite(node->bound) ? node->bound / 2 + node->estimate / 2 : node->bound;
    Ticket tickets[ORDER_COUNT] = {{node->bound, pool->serial, slot}, {mix, pool->serial, slot}};
    for (int order = 0; order < ORDER_COUNT; order++)
        heap_push(&pool->heaps[order], tickets[order]);
    if (node->home)
        add_to_home(pool, node->home, tickets);
    pool->size++;
    pool->bytes += footprint(node);
    if (pool->bytes > pool->limit && !pool->never_spills && pool->unwritten.kind == ERROR_NONE)
        spill(pool);
}

// How much worse than the best a worker's own node may be.
static double home_advantage(NodePool *pool, NodeOrder order) {
    double gap = pool->threshold - node_pool_bound(pool);
    if (isfinite(gap))
        return HOME_ADVANTAGE * gap;
    return order == BEST_ESTIMATE ? INFINITY : 0;
}

static const Ticket *choose_ticket(NodePool *pool, NodeOrder order, int home) {
    const Ticket *own = home > 0 && home < pool->homes.size
                            ? first_ticket(pool, &pool->homes.at[home].heaps[order])
                            : NULL;
    double advantage = own ? home_advantage(pool, order) : 0;
    const Ticket *best = first_ticket(pool, &pool->heaps[order]);
    return own && best && !(own->key - best->key > advantage) ? own : best;
}

PackedNode *node_pool_take(NodePool *pool, NodeOrder order, int home) {
    if (should_unshelve(pool))
        do
            unshelve_best(pool);
        while (count_in_memory(pool) == 0 && pool->bundles.size > 0);
    const Ticket *first = choose_ticket(pool, order, home);
    if (!first)
        return NULL;
    PackedNode *node = vacate(pool, first->slot);
    for (TicketVec *heap = pool->heaps; heap < pool->heaps + ORDER_COUNT; heap++)
        if (heap->size / 2 > count_in_memory(pool))
            drop_stale_tickets(pool, heap);
    return node;
}

void node_pool_prune(NodePool *pool, double threshold) {
    pool->threshold = threshold;
    int64_t before = pool->size;
    VEC_EACH (ticket, pool->heaps[BEST_BOUND])
        if (ticket->key > threshold && !is_stale(pool, *ticket))
            free(vacate(pool, ticket->slot));
    for (int order = 0; order < ORDER_COUNT && pool->size < before; order++)
        drop_stale_tickets(pool, &pool->heaps[order]);
    int kept = 0;
    VEC_EACH (bundle, pool->bundles) {
        if (bundle->bound <= threshold) {
            pool->bundles.at[kept++] = *bundle;
        } else {
            shelf_discard(&pool->shelf, bundle->place);
            pool->size -= bundle->count;
        }
    }
    pool->bundles.size = kept;
}

double node_pool_bound(NodePool *pool) {
    const Ticket *best = first_ticket(pool, &pool->heaps[BEST_BOUND]);
    return fmin(best ? best->key : INFINITY,
                pool->bundles.size > 0 ? VEC_LAST(pool->bundles).bound : INFINITY);
}

bool node_pool_is_crowded(const NodePool *pool) {
    return pool->bundles.size > 0 || pool->bytes > CROWDED_SHARE * pool->limit;
}

bool node_pool_export(const NodePool *pool, bool (*write)(void *context, const ByteVec *block),
                      void *context, Error *error) {
    ByteVec block = {0};
    PackedVec nodes = {0};
    bool written = true;
    for (int slot = 0; written && slot < pool->slots.size;) {
        VEC_CLEAR(nodes);
        for (double room = BUNDLE_BYTES; room > 0 && slot < pool->slots.size; slot++) {
            if (pool->slots.at[slot].node) {
                VEC_PUSH(nodes, pool->slots.at[slot].node);
                room -= footprint(VEC_LAST(nodes));
            }
        }
        pack_nodes(&nodes, &block);
        written = nodes.size == 0 || write(context, &block);
    }
    VEC_EACH (bundle, pool->bundles)
        written = written && shelf_get(&pool->shelf, bundle->place, &block, error) &&
                  write(context, &block);
    VEC_FREE(nodes);
    VEC_FREE(block);
    return written;
}

int node_pool_import(NodePool *pool, const ByteVec *block) {
    ByteVec plain = {0};
    PackedVec nodes = {0};
    bool sound = block_unpack(block, &plain);
    Reader in = reader_of(plain.at, sound ? (size_t)plain.size : 0);
    get_nodes(&in, &nodes);
    int count = reader_expect_end(&in) ? nodes.size : -1;
    VEC_EACH (node, nodes)
        node_pool_add(pool, *node);
    VEC_FREE(nodes);
    VEC_FREE(plain);
    return count;
}
