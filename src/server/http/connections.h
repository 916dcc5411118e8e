// The connections of one listener, and how long each may take. libmicrohttpd closes only those that
// are silent, so without this a few bytes a minute would hold one for ever.
#pragma once

#include "server/common/channel.h"
#include "server/journal.h"
#include "server/settings.h"

// Connections beyond the limit are accepted, so that they can be told; beyond these, they wait.
enum { SPARE_CONNECTIONS = 64 };

typedef struct {
    int socket;
    char peer[64]; // its address
    char *user;    // NULL while it is a stranger's
    double opened, deadline;
    bool admitted; // a request of it has been
    bool unread;   // it was refused while a body was on its way
    bool cut;
} Connection;

typedef struct {
    int socket;
    double deadline;
} Lingerer;

typedef struct {
    const Settings *settings;
    Refusals *refusals;
    VEC(Connection *) open; // the oldest first
    VEC(Lingerer) lingerers;
} Connections;

Connection *connections_enter(Connections *connections, int socket);
void connections_leave(Connections *connections, Connection *connection);
// Whether this connection is one too many. Strangers' do not count, and a user's only one never is.
bool connections_exceed(const Connections *connections, const Connection *connection);

// The stages of a request.
void connection_admit(const Connections *connections, Connection *connection);
void connection_receive(const Connections *connections, Connection *connection, size_t bytes);
void connection_answer(Connection *connection);
void connection_rest(const Connections *connections, Connection *connection);

void connections_watch(const Connections *connections, Interests *interests);
void connections_attend(Connections *connections);
void connections_free(Connections *connections);
