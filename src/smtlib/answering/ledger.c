#include "smtlib/answering/ledger.h"

enum { NONE = -1 };

typedef struct {
    Num value;
    bool entered, queued;
    int last_use;
    int asserted[2]; // how often, by sign
    // Calls that read one point form a list, whose head is filed under the point's hash.
    bool filed;
    uint32_t hash;
    int next, previous;
} Entry;

typedef struct {
    int node, user;
    int previous; // use of that node
} Use;

// The sizes of the stacks before a formula was pushed.
typedef struct {
    int order, uses, conjuncts;
} Mark;

struct Ledger {
    Evaluator evaluator;
    VEC(Entry) entries; // by node
    IntVec order;       // the entered nodes, arguments first
    VEC(Use) uses;
    IntVec conjuncts; // of the formulas
    VEC(Mark) marks;
    Table readers;
    IntVec queue; // a heap of stale nodes, the earliest on top
    int failing;  // conjuncts
    IntVec open;
};

Ledger *ledger_create(Exprs *exprs, const Signature *signature) {
    Ledger *ledger = NEW(Ledger);
    ledger->evaluator = (Evaluator){.exprs = exprs, .signature = signature};
    return ledger;
}

void ledger_destroy(Ledger *ledger) {
    if (!ledger)
        return;
    VEC_EACH (node, ledger->order)
        num_free(&ledger->entries.at[*node].value);
    evaluator_free(&ledger->evaluator);
    VEC_FREE(ledger->entries);
    VEC_FREE(ledger->order);
    VEC_FREE(ledger->uses);
    VEC_FREE(ledger->conjuncts);
    VEC_FREE(ledger->marks);
    VEC_FREE(ledger->queue);
    VEC_FREE(ledger->open);
    table_free(&ledger->readers);
    free(ledger);
}

static void enqueue(Ledger *ledger, int node) {
    if (ledger->entries.at[node].queued)
        return;
    ledger->entries.at[node].queued = true;
    IntVec *heap = &ledger->queue;
    VEC_PUSH(*heap, node);
    for (int at = heap->size - 1; at > 0 && heap->at[(at - 1) / 2] > node; at = (at - 1) / 2)
        SWAP(heap->at[at], heap->at[(at - 1) / 2]);
}

static int dequeue(Ledger *ledger) {
    IntVec *heap = &ledger->queue;
    int node = heap->at[0], last = VEC_POP(*heap);
    heap->at[0] = last;
    for (int at = 0, child; (child = 2 * at + 1) < heap->size; at = child) {
        child += child + 1 < heap->size && heap->at[child + 1] < heap->at[child];
        if (heap->at[child] > last)
            break;
        SWAP(heap->at[at], heap->at[child]);
    }
    ledger->entries.at[node].queued = false;
    return node;
}

// Points with one hash share a list, which does no harm.
static int first_reader(const Ledger *ledger, uint32_t hash) {
    uint32_t cursor = hash;
    return table_next(&ledger->readers, hash, &cursor);
}

static void unfile(Ledger *ledger, int node) {
    Entry *entries = ledger->entries.at, *entry = &entries[node];
    if (!entry->filed)
        return;
    entry->filed = false;
    if (entry->next != NONE)
        entries[entry->next].previous = entry->previous;
    if (entry->previous != NONE) {
        entries[entry->previous].next = entry->next;
        return;
    }
    table_remove(&ledger->readers, entry->hash, node);
    if (entry->next != NONE)
        table_insert(&ledger->readers, entry->hash, entry->next);
}

static void file(Ledger *ledger, int node, uint32_t hash) {
    Entry *entries = ledger->entries.at, *entry = &entries[node];
    if (entry->filed && entry->hash == hash)
        return;
    unfile(ledger, node);
    int head = first_reader(ledger, hash);
    entry->filed = true;
    entry->hash = hash;
    entry->previous = head;
    entry->next = head == NONE ? NONE : entries[head].next;
    if (entry->next != NONE)
        entries[entry->next].previous = node;
    if (head == NONE)
        table_insert(&ledger->readers, hash, node);
    else
        entries[head].next = node;
}

static int failures_of(const Entry *entry) {
    return entry->asserted[entry->value.small != 0];
}

// Returns whether the node's value has changed.
static bool update(Ledger *ledger, int node) {
    Evaluator *evaluator = &ledger->evaluator;
    const Exprs *exprs = evaluator->exprs;
    Expr e = 2 * node;
    int size = expr_size(exprs, e);
    VEC_RESERVE(evaluator->arguments, size + 1);
    Num *arguments = evaluator->arguments.at;
    for (int i = 0; i < size; i++) {
        Expr argument = expr_argument(exprs, e, i);
        Num value = ledger->entries.at[expr_index(argument)].value;
        arguments[i] = expr_negated(argument) ? (Num){.small = !value.small} : value;
    }
    if (expr_kind(exprs, e) == EXPR_APPLY)
        file(ledger, node, interpretation_hash(expr_node(exprs, e)->payload, arguments, size));
    Entry *entry = &ledger->entries.at[node];
    Num value = evaluate_node(evaluator, e, arguments);
    bool changed = !num_equals(&value, &entry->value);
    ledger->failing -= failures_of(entry);
    SWAP(value, entry->value);
    ledger->failing += failures_of(entry);
    num_free(&value);
    return changed;
}

static void settle(Ledger *ledger) {
    while (ledger->queue.size > 0) {
        int node = dequeue(ledger);
        if (!ledger->entries.at[node].entered || !update(ledger, node))
            continue;
        for (int use = ledger->entries.at[node].last_use; use != NONE;
             use = ledger->uses.at[use].previous)
            enqueue(ledger, ledger->uses.at[use].user);
    }
}

void ledger_open(Ledger *ledger, Interpretation *interpretation) {
    ledger->evaluator.interpretation = interpretation;
    interpretation_update(interpretation, ledger->evaluator.signature);
    while (ledger->queue.size > 0)
        ledger->entries.at[VEC_POP(ledger->queue)].queued = false;
    VEC_EACH (node, ledger->order)
        update(ledger, *node);
}

void ledger_set(Ledger *ledger, int function, const Num *numbers, int count) {
    if (!interpretation_set(ledger->evaluator.interpretation, function, numbers, count))
        return;
    for (int node = first_reader(ledger, interpretation_hash(function, numbers, count));
         node != NONE; node = ledger->entries.at[node].next)
        enqueue(ledger, node);
}

static void enter(Ledger *ledger, int node) {
    Entry *entry = &ledger->entries.at[node];
    if (entry->entered)
        return;
    *entry = (Entry){.entered = true, .queued = entry->queued, .last_use = NONE};
    VEC_PUSH(ledger->order, node);
}

// Enters a term's new nodes, and evaluates them.
static void enter_term(Ledger *ledger, Expr term) {
    const Exprs *exprs = ledger->evaluator.exprs;
    int first = ledger->order.size;
    enter(ledger, expr_index(term));
    for (int next = first; next < ledger->order.size; next++) {
        int user = ledger->order.at[next];
        for (int i = 0; i < expr_size(exprs, 2 * user); i++) {
            int node = expr_index(expr_argument(exprs, 2 * user, i));
            enter(ledger, node);
            VEC_PUSH(ledger->uses, (Use){node, user, ledger->entries.at[node].last_use});
            ledger->entries.at[node].last_use = ledger->uses.size - 1;
        }
    }
    sort_ints(ledger->order.at + first, ledger->order.size - first);
    for (int next = first; next < ledger->order.size; next++)
        update(ledger, ledger->order.at[next]);
}

static void count_conjunct(Ledger *ledger, Expr conjunct, int times) {
    Entry *entry = &ledger->entries.at[expr_index(conjunct)];
    ledger->failing -= failures_of(entry);
    entry->asserted[expr_negated(conjunct)] += times;
    ledger->failing += failures_of(entry);
}

// A conjunction is taken apart, or a change in one part would cost a look at all.
void ledger_push(Ledger *ledger, Expr formula) {
    Exprs *exprs = ledger->evaluator.exprs;
    interpretation_update(ledger->evaluator.interpretation, ledger->evaluator.signature);
    VEC_RESIZE(ledger->entries, MAX(ledger->entries.size, exprs->nodes.size));
    VEC_PUSH(ledger->marks, (Mark){ledger->order.size, ledger->uses.size, ledger->conjuncts.size});
    exprs_begin_pass(exprs);
    VEC_PUSH(ledger->open, formula);
    while (ledger->open.size > 0) {
        Expr e = VEC_POP(ledger->open);
        if (!expr_is_and(exprs, e)) {
            VEC_PUSH(ledger->conjuncts, e);
        } else if (!expr_has_note(exprs, e)) {
            expr_set_note(exprs, e, 0);
            for (int i = 0; i < expr_size(exprs, e); i++)
                VEC_PUSH(ledger->open, expr_argument(exprs, e, i));
        }
    }
    for (int i = VEC_LAST(ledger->marks).conjuncts; i < ledger->conjuncts.size; i++) {
        enter_term(ledger, ledger->conjuncts.at[i]);
        count_conjunct(ledger, ledger->conjuncts.at[i], 1);
    }
}

int ledger_size(const Ledger *ledger) {
    return ledger->marks.size;
}

void ledger_truncate(Ledger *ledger, int size) {
    if (size >= ledger->marks.size)
        return;
    Mark mark = ledger->marks.at[size];
    ledger->marks.size = size;
    while (ledger->conjuncts.size > mark.conjuncts)
        count_conjunct(ledger, VEC_POP(ledger->conjuncts), -1);
    while (ledger->uses.size > mark.uses) {
        Use use = VEC_POP(ledger->uses);
        ledger->entries.at[use.node].last_use = use.previous;
    }
    while (ledger->order.size > mark.order) {
        int node = VEC_POP(ledger->order);
        unfile(ledger, node);
        num_free(&ledger->entries.at[node].value);
        ledger->entries.at[node].entered = false;
    }
}

bool ledger_balances(Ledger *ledger) {
    settle(ledger);
    return ledger->failing == 0;
}
