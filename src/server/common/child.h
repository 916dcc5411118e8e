// The processes of a job: its leader, workers and sub-masters, each an instance of coppice-job.
// Whatever becomes of them, the rank that started them lives on; if that dies, so do they.
#pragma once

#include "server/common/channel.h"

#include <signal.h>

enum {
    CHILD_SOCKET = 3,         // the descriptor of the child's end
    CHILD_OUT_OF_MEMORY = 12, // an exit status
};

// Asks a leader to write its checkpoint and stop. The usual signals do not reach a child, since a
// batch system sends them to every process at once, and the server must set the order of events.
#define STOP_SIGNAL SIGRTMIN

typedef struct {
    pid_t pid;
    Channel channel;
} Child;

// `role` is "lead", "work" or "coordinate". The child reads `opening` first; its reference is
// taken.
bool child_start(Child *child, const char *role, Packet *opening, Error *error);
// Once its channel has closed, or it was killed. Fails unless the child exited with status 0.
bool child_reap(Child *child, const char *who, Error *error);
