#include "solve/briefing.h"

#include "wire/job_change.h"

static Packet *keep(Packet *job) {
    return job && job->bytes.size <= LARGEST_KEPT_JOB ? packet_share(job) : NULL;
}

void briefing_begin(Briefing *briefing, Packet *job) {
    Packet *earlier = briefing->job;
    briefing->job = keep(job);
    packet_release(briefing->change);
    briefing->change = earlier && briefing->job ? message_job_change(earlier, job) : NULL;
    briefing->count++;
    packet_release(earlier);
}

Packet *briefing_for(Briefing *briefing, int rank, Packet *job) {
    if (briefing->count == 0)
        return packet_share(job);
    VEC_RESIZE(briefing->held, MAX(briefing->held.size, rank + 1));
    bool follows = briefing->change && briefing->held.at[rank] == briefing->count - 1;
    briefing->held.at[rank] = briefing->count;
    return packet_share(follows ? briefing->change : job);
}

void briefing_free(Briefing *briefing) {
    packet_release(briefing->job);
    packet_release(briefing->change);
    VEC_FREE(briefing->held);
}

static Memo *memo_from(MemoVec *memos, int from) {
    VEC_EACH (memo, *memos)
        if (memo->from == from)
            return memo;
    VEC_PUSH(*memos, (Memo){from, NULL});
    return &VEC_LAST(*memos);
}

Packet *memos_hear(MemoVec *memos, int from, Packet *packet, Message message) {
    Memo *memo = memo_from(memos, from);
    Packet *job = NULL;
    if (message.kind == MESSAGE_JOB)
        job = packet_share(packet);
    else if (memo->job)
        job = job_after_change(memo->job, message);
    packet_release(memo->job);
    memo->job = keep(job);
    return job;
}

void memos_free(MemoVec *memos) {
    VEC_EACH (memo, *memos)
        packet_release(memo->job);
    VEC_FREE(*memos);
}
