#include "wire/window.h"

int window_held(const Window *window) {
    return window->held.size - window->first_held;
}

void window_add(Window *window, Packet *packet, double now) {
    if (window_held(window) >= WINDOW_MOST_HELD && now > window->shut_at + WINDOW_PATIENCE) {
        window_free(window);
        window->given_up = true;
    }
    if (window->given_up)
        packet_release(packet);
    else
        VEC_PUSH(window->held, packet);
}

static void drop_gone(Window *window) {
    int held = window_held(window);
    if (held > window->first_held)
        return;
    memmove(window->held.at, window->held.at + window->first_held, (size_t)held * sizeof(Packet *));
    window->held.size = held;
    window->first_held = 0;
}

Packet *window_next(Window *window, double now, bool *probe) {
    if (window_held(window) == 0 || window->unanswered == WINDOW)
        return NULL;
    Packet *packet = window->held.at[window->first_held++];
    drop_gone(window);
    *probe = ++window->unanswered == WINDOW;
    window->shut_at = now;
    return packet;
}

void window_open(Window *window) {
    window->unanswered = 0;
}

void window_free(Window *window) {
    for (int i = window->first_held; i < window->held.size; i++)
        packet_release(window->held.at[i]);
    VEC_FREE(window->held);
    *window = (Window){0};
}
