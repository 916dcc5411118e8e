// A master's place in a tree of masters, for the files of this folder.
//
// A sub-master is a Master whose pool is filled by its parent. The parent keeps a copy of every
// node that it has lent, until the sub-master sends a copy of what has become of them. Nodes that
// come back in between may lie below those copies. So the parent's P always covers the problem,
// at times twice over, and to lose a sub-master is only to put its copies back into the pool.
#pragma once

#include "master/relay.h"
#include "master/state.h"

// As its parent knows it.
typedef struct {
    int worker, ranks; // its number, and how many numbers from there on are its own and below it
    bool lost, ended;
    double last_heard;
    int64_t grants, granted, digests; // so far; `granted` counts nodes
    int64_t grants_seen;
    VEC(Digest *) waiting; // they have overtaken another, or it is not their turn
    int64_t turn;          // in deterministic runs, the last grant's place among the leases

    ByteVec copy; // see Digest
    int64_t copied;
    PackedVec lent; // since that copy
    int unsent;     // the last of those
    double bound;
    Supply supply; // as of its last digest, with what it has been lent since
    int64_t asked; // nodes that it has been asked for and has not answered about
    bool urgent, asks_anew, answer_due;
    Cursor cursor;
    int64_t incumbents_seen;
} Submaster;

// What a sub-master knows of its parent, and has told it.
typedef struct {
    int64_t grants, granted, digests;
    int64_t owed; // nodes
    bool urgent;
    bool holds;                      // the parent has copies
    Supply believed;                 // by the parent
    int64_t nodes, work, incumbents; // as of the last digest
    int64_t granted_at_copy, work_at_copy, taken_at_swap;
    Exchange findings; // those from below, so that the parent's own do not go back to it
    Cursor cursor;
    IntVec lost;
    bool told_of_end;
    double last_digest, last_word, next_duty;
    bool awaits_grant; // in deterministic runs, as is the next
    int64_t turn_end;  // the last lease that counts before the next digest
} Parent;

typedef struct {
    Report *report;
    int64_t work; // of receiving it
} Waiting;

struct Hierarchy {
    VEC(Submaster) submasters;
    int next_served;
    int last_workers;     // below the sub-masters, as the end began
    int64_t work_below;   // of the sub-masters' searches
    int64_t untimed_work; // the master's own, where its moment depends on timing
    RankVec ranks;        // by number: the sub-masters and those below them
    RankReport traffic;   // with the parent and the sub-masters
    IntVec newly_lost;
    VEC(Waiting) waiting; // by worker, in deterministic runs
    Parent parent;
};

static inline bool has_parent(const Master *master) {
    return master->setup.rank > 0;
}

static inline bool is_in_tree(const Master *master) {
    return has_parent(master) || master->hierarchy->submasters.size > 0;
}

static inline bool takes_turns(const Master *master) {
    return master->options->deterministic && is_in_tree(master);
}

static inline int64_t submaster_copies(const Submaster *submaster) {
    return submaster->copied + submaster->lent.size;
}

static inline bool submaster_serves(const Submaster *submaster) {
    return !submaster->lost && !submaster->ended;
}

static inline bool submaster_lacks_footing(const Master *master, const Submaster *submaster) {
    return master->exchange.footing_stage == FOOTING_FINAL && !submaster->cursor.footing;
}

// A group is short with fewer nodes in stock for each worker, at the least. A full stock is so many
// times a low one.
enum { LOW_STOCK = 1, FULL_STOCK = 3 };

// hierarchy.c
void hierarchy_post(Master *master, int to, Packet *packet); // to a sub-master, or the parent
void hierarchy_attend(Master *master);                       // after anything has changed
void hierarchy_note_loss(Master *master, int rank);
void hierarchy_take_report(Master *master, int worker, Report *report, int64_t work);
bool hierarchy_holds_report(const Master *master, int worker);
void hierarchy_begin_again(Master *master);
void hierarchy_free(Master *master);
Supply master_supply(const Master *master);
void master_ranks(const Master *master, RankVec *ranks); // into an empty one
bool work_is_spent(const Master *master);
// Passes all of P to `write`, in blocks, until that returns false.
bool master_export(Master *master, bool (*write)(void *context, const ByteVec *block),
                   void *context, Error *error);

// submasters.c
Submaster *submaster_at(const Master *master, int worker); // or NULL
void submaster_receive(Master *master, Submaster *submaster, Message *message);
bool submaster_settle(Master *master, Submaster *submaster, bool counts); // if a digest is there
void submaster_lend(Master *master, Submaster *submaster, int64_t count);
void submaster_send(Master *master, Submaster *submaster); // what it has been lent and asked
void submaster_forget_copies(Master *master, Submaster *submaster);
void submaster_lose(Master *master, Submaster *submaster);
bool submaster_is_awaited(const Master *master, const Submaster *submaster); // at the end
void submaster_free(Submaster *submaster);

// balance.c
void balance_all(Master *master);
void balance_one(Master *master, Submaster *submaster);

// parent.c
void parent_open(Master *master);
void parent_receive(Master *master, Message *message);
void parent_send_digest(Master *master);
void parent_attend(Master *master);

// incumbent.c
void incumbent_inherit(Master *master, const Solution *incumbent); // from the parent
