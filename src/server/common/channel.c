#include "server/common/channel.h"

#include <errno.h>
#include <math.h>
#include <sys/socket.h>
#include <unistd.h>

// A buffer that one large model has grown is given back.
enum { READ_SIZE = 16 << 10, READS_PER_PUMP = 64, KEPT_BUFFER = 1 << 20 };

Packet *frame_to(FrameKind kind, Address address) {
    Packet *packet = packet_create();
    put_uint(&packet->bytes, kind);
    put_uint(&packet->bytes, (uint64_t)address.run);
    put_uint(&packet->bytes, (uint64_t)address.slot);
    put_uint(&packet->bytes, (uint64_t)address.tie.member);
    put_uint(&packet->bytes, (uint64_t)address.tie.master_slot);
    put_uint(&packet->bytes, (uint64_t)address.tie.master_process);
    return packet;
}

Packet *frame_create(FrameKind kind, int64_t run, int slot) {
    return frame_to(kind, (Address){.run = run, .slot = slot});
}

Packet *frame_with_json(Packet *frame, json_t *body) {
    char *text = json_dumps(body, JSON_COMPACT | JSON_ENCODE_ANY);
    if (text)
        VEC_APPEND(frame->bytes, text, strlen(text));
    free(text);
    json_decref(body);
    return frame;
}

Packet *frame_of_json(FrameKind kind, int64_t run, int slot, json_t *body) {
    return frame_with_json(frame_create(kind, run, slot), body);
}

Packet *frame_around(FrameKind kind, Address address, const Packet *message) {
    Packet *packet = frame_to(kind, address);
    VEC_APPEND(packet->bytes, message->bytes.at, message->bytes.size);
    return packet;
}

bool frame_open(const Packet *packet, Frame *frame) {
    frame->body = reader_of(packet->bytes.at, (size_t)packet->bytes.size);
    frame->kind = get_below(&frame->body, FRAME_KINDS);
    frame->run = get_amount(&frame->body);
    frame->slot = get_below(&frame->body, INT32_MAX);
    frame->tie.member = get_below(&frame->body, INT32_MAX);
    frame->tie.master_slot = get_below(&frame->body, INT32_MAX);
    frame->tie.master_process = get_below(&frame->body, INT32_MAX);
    return !frame->body.failed;
}

int frame_destination(const Frame *frame) {
    if (frame->kind <= FRAME_CLOSE)
        return frame->slot;
    return frame->kind == FRAME_REPLY && frame->tie.master_process ? frame->tie.master_slot : -1;
}

json_t *frame_json(const Frame *frame) {
    return json_loadb((const char *)frame->body.at, (size_t)reader_left(&frame->body),
                      JSON_DECODE_ANY, NULL);
}

Packet *frame_message(const Frame *frame) {
    Packet *packet = packet_create();
    VEC_APPEND(packet->bytes, frame->body.at, reader_left(&frame->body));
    return packet;
}

static void drop_front(ByteVec *buffer, int *count) {
    if (*count == 0 || *count < buffer->size / 2)
        return;
    buffer->size -= *count;
    memmove(buffer->at, buffer->at + *count, (size_t)buffer->size);
    *count = 0;
    if (buffer->size == 0 && buffer->capacity > KEPT_BUFFER)
        VEC_FREE(*buffer);
}

static void flush(Channel *channel) {
    ByteVec *out = &channel->out;
    if (channel->sent == out->size)
        return;
    ssize_t count = send(channel->socket, out->at + channel->sent,
                         (size_t)(out->size - channel->sent), MSG_DONTWAIT | MSG_NOSIGNAL);
    if (count >= 0)
        channel->sent += (int)count;
    else if (errno != EAGAIN && errno != EINTR)
        channel->sent = out->size; // nobody is left to read it
    drop_front(out, &channel->sent);
}

void channel_send(Channel *channel, Packet *packet) {
    int32_t size = packet->bytes.size;
    VEC_APPEND(channel->out, &size, sizeof size);
    VEC_APPEND(channel->out, packet->bytes.at, size);
    packet_release(packet);
    flush(channel);
}

void channel_pump(Channel *channel) {
    ByteVec *in = &channel->in;
    flush(channel);
    drop_front(in, &channel->taken);
    for (int i = 0; i < READS_PER_PUMP && !channel->closed; i++) {
        VEC_RESERVE(*in, (int64_t)in->size + READ_SIZE);
        ssize_t count = recv(channel->socket, in->at + in->size, READ_SIZE, MSG_DONTWAIT);
        channel->closed = count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR);
        in->size += (int)MAX(count, 0);
        if (count < READ_SIZE)
            return;
    }
}

// The size of the next frame, or -1 until all of it has arrived.
static int next_size(const Channel *channel) {
    int32_t size;
    int left = channel->in.size - channel->taken - (int)sizeof size;
    if (left < 0)
        return -1;
    memcpy(&size, channel->in.at + channel->taken, sizeof size);
    return size <= left ? size : -1;
}

Packet *channel_next(Channel *channel) {
    int size = next_size(channel);
    if (size < 0)
        return NULL;
    Packet *packet = packet_create();
    channel->taken += (int)sizeof(int32_t);
    VEC_APPEND(packet->bytes, channel->in.at + channel->taken, size);
    channel->taken += size;
    return packet;
}

struct pollfd channel_interest(const Channel *channel) {
    short events = channel->sent < channel->out.size ? POLLIN | POLLOUT : POLLIN;
    return (struct pollfd){.fd = channel->socket, .events = events};
}

void interests_wait(Interests *interests, double seconds) {
    struct timespec limit = {(time_t)seconds, (long)(1e9 * (seconds - floor(seconds)))};
    ppoll(interests->at, (nfds_t)interests->size, &limit, NULL);
}

void channel_wait(const Channel *channel, double seconds) {
    struct pollfd interest = channel_interest(channel);
    if (next_size(channel) < 0)
        interests_wait(&(Interests){.at = &interest, .size = 1}, seconds);
}

void channel_drain(Channel *channel) {
    while (channel->sent < channel->out.size) {
        poll(&(struct pollfd){.fd = channel->socket, .events = POLLOUT}, 1, -1);
        flush(channel);
    }
}

void channel_close(Channel *channel) {
    close(channel->socket);
    VEC_FREE(channel->in);
    VEC_FREE(channel->out);
}
