#include "server/job/roster.h"

#include <unistd.h>

// Sets how many ranks each one's span has, and returns how many are workers.
static int count_workers(int *spans, int size, int fan_out) {
    int workers = 0;
    spans[0] = size;
    for (int rank = 0; rank < size; rank++) {
        Span span = {rank, spans[rank]};
        workers += span.count == 1;
        for (int i = 0; i < layout_children(span, fan_out); i++) {
            Span child = layout_child(span, fan_out, i);
            spans[child.first] = child.count;
        }
    }
    return workers;
}

static Address address_of(const Roster *roster, int member) {
    Address address = {roster->run, roster->slot_of.at[member], {.member = member}};
    if (roster->rank > 0)
        address.tie = (Tie){member, roster->slot_of.at[roster->rank], getpid()};
    return address;
}

static void pass_loan_on(void *context, int submaster, int rank, Loan loan) {
    Roster *roster = context;
    Packet *frame = frame_to(FRAME_SUBLET, address_of(roster, submaster));
    put_uint(&frame->bytes, (uint64_t)rank);
    put_uint(&frame->bytes, loan);
    channel_send(roster->channel, frame);
}

static void disown(void *context, int submaster) {
    Roster *roster = context;
    Span span = layout_span(roster->slot_of.size, roster->fan_out, submaster, &(Span){0});
    for (int rank = span.first; rank < span.first + span.count; rank++) {
        if (roster_is_submaster(roster, rank)) // it shares its first worker's slot
            continue;
        Packet *frame = frame_to(FRAME_DISOWN, address_of(roster, rank));
        put_uint(&frame->bytes, (uint64_t)roster->slot_of.at[submaster]);
        channel_send(roster->channel, frame);
    }
}

// One more rank is at most one more worker, so the search for the size cannot overshoot.
void roster_lay_out(Roster *roster, int slots, int fan_out) {
    int *spans = NEW_ARRAY(int, 2 * slots); // every master has a worker
    int size = 1;
    for (int missing = slots; missing > 0;) {
        size += missing;
        missing = slots - count_workers(spans, size, fan_out);
    }
    VEC_PUSH(roster->slot_of, -1);
    for (int rank = 1; rank < size; rank++) {
        VEC_PUSH(roster->slot_of, roster->rank_of.size);
        if (spans[rank] == 1)
            VEC_PUSH(roster->rank_of, rank);
    }
    roster->slot_count = slots;
    roster->fan_out = fan_out;
    roster->loans = (Loans){.by_rank = NEW_ARRAY(Loan, size),
                            .pass_on = pass_loan_on,
                            .disown = disown,
                            .context = roster};
    VEC_RESIZE(roster->open, size);
    free(spans);
}

void roster_free(Roster *roster) {
    json_decref(roster->opening);
    free(roster->loans.by_rank);
    VEC_FREE(roster->slot_of);
    VEC_FREE(roster->rank_of);
    VEC_FREE(roster->open);
}

static void start_process(Roster *roster, int rank) {
    json_t *setup = json_copy(roster->opening);
    if (roster_is_submaster(roster, rank))
        json_object_update_new(
            setup, json_pack("{si si}", "slots", roster->slot_count, "fan_out", roster->fan_out));
    roster->open.at[rank] = true;
    channel_send(roster->channel,
                 frame_with_json(frame_to(FRAME_OPEN, address_of(roster, rank)), setup));
}

void roster_send(Roster *roster, int to, Packet *message) {
    if (!roster->open.at[to] &&
        (roster->loans.by_rank[to] == LOAN_ACTIVE || roster_is_submaster(roster, to)))
        start_process(roster, to);
    if (roster->open.at[to])
        channel_send(roster->channel, frame_around(FRAME_PACKET, address_of(roster, to), message));
    packet_release(message);
}

void roster_set_loan(Roster *roster, int rank, Loan loan) {
    roster->loans.by_rank[rank] = loan;
    roster->loans.changes++;
}

static void end_process(Roster *roster, int rank) {
    if (roster->open.at[rank])
        channel_send(roster->channel, frame_to(FRAME_CLOSE, address_of(roster, rank)));
    roster->open.at[rank] = false;
}

void roster_close_dismissed(Roster *roster) {
    if (roster->closed_at == roster->loans.changes)
        return;
    roster->closed_at = roster->loans.changes;
    VEC_EACH (rank, roster->rank_of)
        if (roster->loans.by_rank[*rank] == LOAN_NONE)
            end_process(roster, *rank);
}

void roster_close_all(Roster *roster) {
    for (int rank = 1; rank < roster->open.size; rank++) {
        roster_set_loan(roster, rank, LOAN_NONE);
        end_process(roster, rank);
    }
}
