#include "server/http/connections.h"

#include "base/stats.h"

#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <sys/socket.h>
#include <unistd.h>

enum { READS_PER_TURN = 16 };

#define GRACE_SECONDS 0.5 // for which a new connection is not cut to make room
#define LINGER_SECONDS 30.0
#define STRANGERS_LINGER_SECONDS 1.0

Connection *connections_enter(Connections *connections, int socket) {
    double now = clock_seconds();
    Connection *connection = NEW(Connection);
    *connection = (Connection){.socket = socket,
                               .peer = "the socket",
                               .opened = now,
                               .deadline = now + (double)connections->settings->header_timeout};
    struct sockaddr_storage address = {0};
    socklen_t size = sizeof address;
    if (getpeername(socket, (struct sockaddr *)&address, &size) == 0 &&
        address.ss_family != AF_UNIX)
        getnameinfo((struct sockaddr *)&address, size, connection->peer, sizeof connection->peer,
                    NULL, 0, NI_NUMERICHOST);
    VEC_PUSH(connections->open, connection);
    return connection;
}

// Closing a socket with bytes unread resets it, and a client that is still sending would see that
// instead of the refusal. So the rest of the body is read for a while, and thrown away.
static void linger(Connections *connections, const Connection *connection) {
    if (connections->lingerers.size >= SPARE_CONNECTIONS / (connection->user ? 1 : 2))
        return;
    int socket = fcntl(connection->socket, F_DUPFD_CLOEXEC, 0);
    double seconds = connection->user ? LINGER_SECONDS : STRANGERS_LINGER_SECONDS;
    if (socket >= 0)
        VEC_PUSH(connections->lingerers, (Lingerer){socket, clock_seconds() + seconds});
}

void connections_leave(Connections *connections, Connection *connection) {
    if (connection->unread && !connection->cut)
        linger(connections, connection);
    int kept = 0;
    VEC_EACH (other, connections->open)
        if (*other != connection)
            connections->open.at[kept++] = *other;
    connections->open.size = kept;
    free(connection->user);
    free(connection);
}

bool connections_exceed(const Connections *connections, const Connection *connection) {
    if (connections->open.size <= connections->settings->max_connections)
        return false;
    int known = 0, own = 0;
    VEC_EACH (other, connections->open)
        if ((*other)->user && !(*other)->cut) {
            known++;
            own += strcmp((*other)->user, connection->user) == 0;
        }
    return known > connections->settings->max_connections && own > 1;
}

void connection_admit(const Connections *connections, Connection *connection) {
    connection->admitted = true;
    connection->deadline = clock_seconds() + (double)connections->settings->header_timeout;
}

// A fast start buys no more than one idle time-out.
void connection_receive(const Connections *connections, Connection *connection, size_t bytes) {
    const Settings *settings = connections->settings;
    connection->deadline =
        fmin(connection->deadline + (double)bytes / (double)settings->min_rate,
             clock_seconds() + (double)(settings->idle_timeout + settings->header_timeout));
}

void connection_answer(Connection *connection) {
    connection->deadline = INFINITY;
}

void connection_rest(const Connections *connections, Connection *connection) {
    const Settings *settings = connections->settings;
    connection->deadline =
        clock_seconds() + (double)(settings->idle_timeout + settings->header_timeout);
}

void connections_watch(const Connections *connections, Interests *interests) {
    VEC_EACH (lingerer, connections->lingerers)
        VEC_PUSH(*interests, (struct pollfd){.fd = lingerer->socket, .events = POLLIN});
}

// libmicrohttpd then finds it closed.
static void cut(Connections *connections, Connection *connection, const char *why) {
    journal_refusal(connections->refusals, "closed a connection of %s from %s: %s",
                    connection->user ? connection->user : "a stranger", connection->peer, why);
    shutdown(connection->socket, SHUT_RDWR);
    connection->cut = true;
}

// Returns whether more may come.
static bool discard_input(int socket) {
    char bytes[64 << 10];
    ssize_t count = 1;
    for (int i = 0; i < READS_PER_TURN && count > 0; i++)
        count = recv(socket, bytes, sizeof bytes, MSG_DONTWAIT);
    return count > 0 || (count < 0 && (errno == EAGAIN || errno == EINTR));
}

// Those who come and never finish a request make room for the next, the oldest first.
void connections_attend(Connections *connections) {
    double now = clock_seconds();
    int64_t excess = -connections->settings->max_connections - SPARE_CONNECTIONS / 2;
    VEC_EACH (connection, connections->open) {
        if (!(*connection)->cut && now > (*connection)->deadline)
            cut(connections, *connection, "its request came too slowly");
        excess += !(*connection)->cut;
    }
    VEC_EACH (each, connections->open) {
        Connection *connection = *each;
        if (excess <= 0 || now < connection->opened + GRACE_SECONDS)
            break;
        if (!connection->cut && !connection->admitted) {
            cut(connections, connection, "its request had not come, and others were waiting");
            excess--;
        }
    }
    for (int i = connections->lingerers.size - 1; i >= 0; i--) {
        Lingerer *lingerer = &connections->lingerers.at[i];
        if (now > lingerer->deadline || !discard_input(lingerer->socket)) {
            close(lingerer->socket);
            *lingerer = VEC_POP(connections->lingerers);
        }
    }
}

void connections_free(Connections *connections) {
    VEC_EACH (lingerer, connections->lingerers)
        close(lingerer->socket);
    VEC_FREE(connections->lingerers);
    VEC_FREE(connections->open);
}
