// On the way to rank 0 a small packet may overtake a large one, but a leader's frames make sense
// only in order. So a rank numbers what it sends, and the server has an Inbox for each rank.
#pragma once

#include "wire/transport.h"

typedef struct {
    uint64_t number;
    Packet *packet;
} Letter;

// A zeroed Inbox awaits number 0.
typedef struct {
    uint64_t awaited;
    VEC(Letter) letters; // by number
    int taken;           // of those
} Inbox;

void packet_number(Packet *packet, uint64_t number);
void inbox_put(Inbox *inbox, Packet *packet); // takes the reference, and the number off
Packet *inbox_next(Inbox *inbox);             // NULL until the awaited one has come
// Gives up on what is missing, and drops all but the latest that has come.
void inbox_skip(Inbox *inbox);
void inbox_free(Inbox *inbox);
