#include "server/ranks/inbox.h"

enum { NUMBER_SIZE = 8 };

void packet_number(Packet *packet, uint64_t number) {
    for (int i = NUMBER_SIZE - 1; i >= 0; i--)
        VEC_PUSH(packet->bytes, (uint8_t)(number >> 8 * i));
}

void inbox_put(Inbox *inbox, Packet *packet) {
    uint64_t number = 0;
    bool whole = packet->bytes.size >= NUMBER_SIZE;
    for (int i = 0; whole && i < NUMBER_SIZE; i++)
        number |= (uint64_t)VEC_POP(packet->bytes) << 8 * i;
    int place = inbox->letters.size;
    while (place > inbox->taken && inbox->letters.at[place - 1].number > number)
        place--;
    bool repeated = place > inbox->taken && inbox->letters.at[place - 1].number == number;
    if (!whole || repeated || number < inbox->awaited) {
        packet_release(packet);
        return;
    }
    VEC_PUSH(inbox->letters, (Letter){number, packet});
    for (int i = inbox->letters.size - 1; i > place; i--)
        SWAP(inbox->letters.at[i], inbox->letters.at[i - 1]);
}

Packet *inbox_next(Inbox *inbox) {
    if (inbox->taken == inbox->letters.size)
        inbox->taken = inbox->letters.size = 0;
    if (inbox->letters.size == 0 || inbox->letters.at[inbox->taken].number != inbox->awaited)
        return NULL;
    inbox->awaited++;
    return inbox->letters.at[inbox->taken++].packet;
}

void inbox_skip(Inbox *inbox) {
    if (inbox->taken == inbox->letters.size)
        return;
    while (inbox->taken < inbox->letters.size - 1)
        packet_release(inbox->letters.at[inbox->taken++].packet);
    inbox->awaited = VEC_LAST(inbox->letters).number;
}

void inbox_free(Inbox *inbox) {
    while (inbox->taken < inbox->letters.size)
        packet_release(inbox->letters.at[inbox->taken++].packet);
    VEC_FREE(inbox->letters);
}
