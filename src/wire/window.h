// Bounds what waits for one peer, which may be dead.
//
// Each message that a rank has not taken holds one of a few hundred buffers that all peers share,
// even when MPI calls the send complete. So only WINDOW packets go out after a peer's last sign of
// life, and the last of them is a *probe*: a send that ends only when the peer has taken it. The
// rest wait here, in order. A peer that lets very many wait for very long is given up for good.
#pragma once

#include "wire/transport.h"

enum { WINDOW = 8, WINDOW_MOST_HELD = 4096 };
#define WINDOW_PATIENCE 600.0

typedef struct {
    VEC(Packet *) held;
    int first_held;
    int unanswered; // packets that have gone out since its last sign of life
    double shut_at;
    bool given_up;
} Window;

void window_add(Window *window, Packet *packet, double now); // takes the reference
// The next packet that may go out, or NULL. The caller gets the reference.
Packet *window_next(Window *window, double now, bool *probe);
void window_open(Window *window); // the peer has sent something, or has taken a probe
int window_held(const Window *window);
void window_free(Window *window);
