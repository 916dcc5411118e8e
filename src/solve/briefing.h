// What ranks remember of the last job, so that the next one can travel as a change to it.
#pragma once

#include "wire/message.h"

// A master's side. A zeroed one is ready for use.
typedef struct {
    Packet *job;    // the latest, or NULL if it is too large to keep
    Packet *change; // to that from the one before, or NULL
    int count;      // of jobs
    IntVec held;    // by rank: which of them it was last sent, from 1; or 0
} Briefing;

void briefing_begin(Briefing *briefing, Packet *job);
// A reference to `job`, or to the change if the rank can use that. It must be sent.
Packet *briefing_for(Briefing *briefing, int rank, Packet *job);
void briefing_free(Briefing *briefing);

// The other side: the last job from each master that has sent one, which are a few at most.
typedef struct {
    int from;
    Packet *job;
} Memo;

typedef VEC(Memo) MemoVec;

// Hears a MESSAGE_JOB or MESSAGE_CHANGE. Gives a reference to the whole job, or NULL if the change
// is damaged.
Packet *memos_hear(MemoVec *memos, int from, Packet *packet, Message message);
void memos_free(MemoVec *memos);
