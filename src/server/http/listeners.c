// The listeners, and who gets in: on the socket the peer's uid, on the port a token's holder.
#include "server/http/http.h"

#include <errno.h>
#include <netdb.h>
#include <pwd.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

static char tls_versions[] = "NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2";

typedef struct {
    Server *server;
    struct MHD_Daemon *daemon;
    bool local;
    Connections connections;
} Listener;

struct Http {
    Listener listeners[2]; // the socket's, and the port's if there is one
    int count;
};

static char *name_of_uid(uid_t uid) {
    const struct passwd *account = getpwuid(uid);
    char number[16];
    snprintf(number, sizeof number, "%u", (unsigned)uid);
    json_t *name = json_text(account ? account->pw_name : number);
    char *copy = memory_string(json_string_value(name));
    json_decref(name);
    return copy;
}

static char *peer_of(int socket) {
    struct ucred peer;
    socklen_t size = sizeof peer;
    return getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 ? name_of_uid(peer.uid)
                                                                          : NULL;
}

// A browser sends the token as the password of basic authentication.
static bool identify_by_token(Request *request) {
    static const char bearer[] = "Bearer ";
    const char *header = request_header(request, "Authorization");
    if (header && strncasecmp(header, bearer, strlen(bearer)) == 0)
        return token_admit(request, header + strlen(bearer));
    char *password = NULL;
    MHD_free(MHD_basic_auth_get_username_password(request->handle, &password));
    bool known = token_admit(request, password);
    MHD_free(password);
    return known;
}

static bool identify(Request *request) {
    Connection *connection = request->connection;
    if (request->local && !connection->user)
        return refuse(request, MHD_HTTP_UNAUTHORIZED, "the socket does not tell who you are");
    if (request->local) {
        request->user = memory_string(connection->user);
    } else if (identify_by_token(request)) {
        free(connection->user);
        connection->user = memory_string(request->user);
    }
    return request->user;
}

// It sends that password on behalf of any page, so it must say that the page is the dashboard.
static bool is_from_another_site(const Request *request) {
    const char *site = request_header(request, "Sec-Fetch-Site");
    if (site)
        return strcmp(site, "same-origin") != 0;
    const char *origin = request_header(request, "Origin"), *host = request_header(request, "Host");
    const char *origin_host = origin ? strstr(origin, "://") : NULL;
    return origin && (!origin_host || !host || strcasecmp(origin_host + 3, host) != 0);
}

static bool has_body(const Request *request) {
    const char *length = request_header(request, "Content-Length");
    return request_header(request, "Transfer-Encoding") || (length && strcmp(length, "0") != 0);
}

static bool admit(const Listener *listener, Request *request, const char *method,
                  const char *path) {
    if (!identify(request))
        return false;
    if (connections_exceed(&listener->connections, request->connection))
        return refuse(request, MHD_HTTP_SERVICE_UNAVAILABLE,
                      "the server is at its limit of %lld connections",
                      (long long)listener->server->settings.max_connections);
    if (strcmp(method, "GET") != 0 && is_from_another_site(request))
        return refuse(request, MHD_HTTP_FORBIDDEN, "another site's page cannot change jobs");
    route_find(request, method, path);
    if (request->route && request->route->admit)
        request->route->admit(request);
    else if (request->route && has_body(request))
        refuse(request, MHD_HTTP_BAD_REQUEST, "this request takes no body");
    return !request->answered;
}

static Request *begin_request(Listener *listener, struct MHD_Connection *handle, const char *method,
                              const char *path) {
    Request *request = NEW(Request);
    *request = (Request){
        .server = listener->server,
        .handle = handle,
        .connection =
            MHD_get_connection_info(handle, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context,
        .local = listener->local};
    snprintf(request->line, sizeof request->line, "%.10s %.100s", method, path);
    listener->server->requests++;
    if (admit(listener, request, strcmp(method, "HEAD") == 0 ? "GET" : method, path))
        connection_admit(&listener->connections, request->connection);
    else
        request->connection->unread = has_body(request);
    return request;
}

// Called with the headers, then with each piece of the body, and once more at its end.
static enum MHD_Result on_request(void *context, struct MHD_Connection *handle, const char *path,
                                  const char *method, const char *version, const char *body,
                                  size_t *size, void **state) {
    (void)version;
    Listener *listener = context;
    Request *request = *state;
    if (!request) {
        *state = begin_request(listener, handle, method, path);
    } else if (*size > 0) {
        connection_receive(&listener->connections, request->connection, *size);
        upload_append(&request->upload, body, *size);
        *size = 0;
    } else if (!request->answered) {
        connection_answer(request->connection);
        route_answer(request);
    }
    return MHD_YES;
}

static void on_completion(void *context, struct MHD_Connection *handle, void **state,
                          enum MHD_RequestTerminationCode code) {
    (void)code;
    Listener *listener = context;
    Request *request = *state;
    if (!request)
        return;
    Connection *connection =
        MHD_get_connection_info(handle, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
    if (connection)
        connection_rest(&listener->connections, connection);
    upload_free(listener->server, &request->upload);
    json_decref(request->job);
    free(request->user);
    free(request);
    *state = NULL;
}

static void on_connection(void *context, struct MHD_Connection *handle, void **state,
                          enum MHD_ConnectionNotificationCode code) {
    Listener *listener = context;
    if (code != MHD_CONNECTION_NOTIFY_STARTED) {
        connections_leave(&listener->connections, *state);
        *state = NULL;
        return;
    }
    int socket = MHD_get_connection_info(handle, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    Connection *connection = *state = connections_enter(&listener->connections, socket);
    if (listener->local)
        connection->user = peer_of(socket);
}

static int listen_at(const struct sockaddr *address, socklen_t size, const char *name,
                     Error *error) {
    int listening = socket(address->sa_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (listening >= 0 &&
        setsockopt(listening, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
        bind(listening, address, size) == 0 && listen(listening, SOMAXCONN) == 0)
        return listening;
    error_set(error, ERROR_SYSTEM, "cannot listen on %s: %s", name, strerror(errno));
    if (listening >= 0)
        close(listening);
    return -1;
}

static bool start(Http *http, Server *server, int socket, bool local, Error *error) {
    const Settings *settings = &server->settings;
    bool secure = !local && settings->certificate;
    struct MHD_OptionItem keys[] = {{MHD_OPTION_HTTPS_MEM_CERT, 0, settings->certificate},
                                    {MHD_OPTION_HTTPS_MEM_KEY, 0, settings->private_key},
                                    {MHD_OPTION_HTTPS_PRIORITIES, 0, tls_versions},
                                    {MHD_OPTION_END, 0, NULL}};
    Listener *listener = &http->listeners[http->count];
    *listener = (Listener){.server = server,
                           .local = local,
                           .connections = {.settings = settings, .refusals = &server->refusals}};
    listener->daemon = MHD_start_daemon(
        MHD_USE_EPOLL | (secure ? MHD_USE_TLS : 0), 0, NULL, NULL, on_request, listener,
        MHD_OPTION_LISTEN_SOCKET, socket, MHD_OPTION_NOTIFY_COMPLETED, on_completion, listener,
        MHD_OPTION_NOTIFY_CONNECTION, on_connection, listener, MHD_OPTION_CONNECTION_LIMIT,
        (unsigned)settings->max_connections + SPARE_CONNECTIONS, MHD_OPTION_CONNECTION_TIMEOUT,
        (unsigned)settings->idle_timeout, MHD_OPTION_ARRAY,
        secure ? keys : keys + COUNT_OF(keys) - 1, MHD_OPTION_END);
    http->count += listener->daemon != NULL;
    return listener->daemon ||
           error_set(error, ERROR_SYSTEM, "cannot start to serve HTTP%s",
                     secure ? "S; are the certificate and its key a pair, in PEM?" : "");
}

// The store's lock is held, so any socket that is there is a dead server's.
static bool open_socket(Http *http, Server *server, Error *error) {
    struct sockaddr_un address = {.sun_family = AF_UNIX, .sun_path = "socket"};
    unlink(address.sun_path);
    int socket = listen_at((struct sockaddr *)&address, sizeof address, "the socket", error);
    chmod(address.sun_path, 0666);
    return socket >= 0 && start(http, server, socket, true, error);
}

static bool is_loopback(const struct sockaddr *address) {
    if (address->sa_family == AF_INET6)
        return IN6_IS_ADDR_LOOPBACK(&((const struct sockaddr_in6 *)address)->sin6_addr);
    return ntohl(((const struct sockaddr_in *)address)->sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
}

static struct addrinfo *resolve(const char *place, Error *error) {
    const char *colon = strrchr(place, ':');
    int64_t port;
    if (!colon || colon == place || !parse_integer("", colon + 1, 0, 65535, &port, &(Error){0})) {
        error_set(error, ERROR_USAGE, "--listen takes HOST:PORT, not '%s'", place);
        return NULL;
    }
    int brackets = place[0] == '[' && colon[-1] == ']';
    char host[256];
    snprintf(host, sizeof host, "%.*s", (int)(colon - place) - 2 * brackets, place + brackets);
    struct addrinfo *found = NULL;
    int code = getaddrinfo(host, colon + 1, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found);
    if (code != 0)
        error_set(error, ERROR_SYSTEM, "cannot listen on %s: %s", place, gai_strerror(code));
    return code == 0 ? found : NULL;
}

// Port 0 lets the system choose.
static void note_url(Server *server, int socket) {
    const char *place = server->settings.listen;
    struct sockaddr_storage address;
    socklen_t size = sizeof address;
    char port[8] = "";
    if (getsockname(socket, (struct sockaddr *)&address, &size) == 0)
        getnameinfo((struct sockaddr *)&address, size, NULL, 0, port, sizeof port, NI_NUMERICSERV);
    snprintf(server->url, sizeof server->url, "http%s://%.*s:%s",
             server->settings.certificate ? "s" : "", (int)(strrchr(place, ':') - place), place,
             port);
}

static bool open_port(Http *http, Server *server, Error *error) {
    const Settings *settings = &server->settings;
    struct addrinfo *found = resolve(settings->listen, error);
    if (!found)
        return false;
    int socket = -1;
    if (is_loopback(found->ai_addr) || settings->certificate || settings->insecure_no_tls)
        socket = listen_at(found->ai_addr, found->ai_addrlen, settings->listen, error);
    else
        error_set(error, ERROR_USAGE,
                  "%s is not on loopback, so it needs --tls-cert and --tls-key, or "
                  "--insecure-no-tls",
                  settings->listen);
    freeaddrinfo(found);
    if (socket < 0)
        return false;
    note_url(server, socket);
    return start(http, server, socket, false, error);
}

Http *http_open(Server *server, Error *error) {
    Http *http = NEW(Http);
    server->owner = name_of_uid(geteuid());
    if ((!server->settings.listen || open_port(http, server, error)) &&
        open_socket(http, server, error))
        return http;
    http_close(http);
    return NULL;
}

void http_close(Http *http) {
    if (!http)
        return;
    unlink("socket");
    for (int i = 0; i < http->count; i++) {
        MHD_stop_daemon(http->listeners[i].daemon);
        connections_free(&http->listeners[i].connections);
    }
    free(http);
}

double http_watch(const Http *http, Interests *interests) {
    double seconds = INFINITY;
    for (int i = 0; i < http->count; i++) {
        struct MHD_Daemon *daemon = http->listeners[i].daemon;
        int events = MHD_get_daemon_info(daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd;
        VEC_PUSH(*interests, (struct pollfd){.fd = events, .events = POLLIN});
        connections_watch(&http->listeners[i].connections, interests);
        MHD_UNSIGNED_LONG_LONG milliseconds;
        if (MHD_get_timeout(daemon, &milliseconds) == MHD_YES)
            seconds = fmin(seconds, 1e-3 * (double)milliseconds);
    }
    return seconds;
}

void http_attend(Http *http) {
    for (int i = 0; i < http->count; i++) {
        MHD_run(http->listeners[i].daemon);
        connections_attend(&http->listeners[i].connections);
    }
}
