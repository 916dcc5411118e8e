// Reading a request, and answering it.
#include "server/http/http.h"

// Whatever a user's text holds, a browser is to run only the dashboard's own script.
static const char *const standing_headers[][2] = {
    {"Content-Security-Policy", "default-src 'self'; img-src data:; frame-ancestors 'none'"},
    {"X-Content-Type-Options", "nosniff"},
    {"Cache-Control", "no-store"},
};

const char *request_header(const Request *request, const char *name) {
    return MHD_lookup_connection_value(request->handle, MHD_HEADER_KIND, name);
}

const char *request_parameter(const Request *request, const char *name) {
    return MHD_lookup_connection_value(request->handle, MHD_GET_ARGUMENT_KIND, name);
}

bool request_integer(Request *request, const char *name, int64_t least, int64_t most,
                     int64_t *value) {
    const char *text = request_parameter(request, name);
    Error error = {0};
    return !text || parse_integer(name, text, least, most, value, &error) ||
           refuse(request, MHD_HTTP_BAD_REQUEST, "%s", error.message);
}

bool request_flag(Request *request, const char *name, bool *value) {
    const char *text = request_parameter(request, name);
    Error error = {0};
    return !text || parse_flag(name, text, value, &error) ||
           refuse(request, MHD_HTTP_BAD_REQUEST, "%s", error.message);
}

const char *request_scope(const Request *request) {
    return strcmp(request->user, request->server->owner) == 0 ? NULL : request->user;
}

bool request_user(Request *request, const char **user) {
    const char *named = request_parameter(request, "user"), *scope = request_scope(request);
    if (named && scope && strcmp(named, scope) != 0)
        return refuse(request, MHD_HTTP_FORBIDDEN, "only the server's owner may name another user");
    if (named)
        *user = strcmp(named, "*") == 0 ? NULL : named;
    return true;
}

void reply(Request *request, unsigned status, const char *type, struct MHD_Response *response) {
    if (!response)
        memory_exhausted();
    MHD_add_response_header(response, "Content-Type", type);
    for (int i = 0; i < COUNT_OF(standing_headers); i++)
        MHD_add_response_header(response, standing_headers[i][0], standing_headers[i][1]);
    if (status == MHD_HTTP_UNAUTHORIZED)
        MHD_add_response_header(response, "WWW-Authenticate",
                                "Basic realm=\"Coppice: the password is your token\"");
    if (status == MHD_HTTP_METHOD_NOT_ALLOWED)
        MHD_add_response_header(response, "Allow", request->allowed);
    if (status == MHD_HTTP_TOO_MANY_REQUESTS || status == MHD_HTTP_SERVICE_UNAVAILABLE)
        MHD_add_response_header(response, "Retry-After", "10");
    MHD_queue_response(request->handle, status, response);
    MHD_destroy_response(response);
    request->answered = true;
}

void reply_json(Request *request, unsigned status, json_t *body) {
    size_t size = json_dumpb(body, NULL, 0, 0);
    char *text = NEW_ARRAY(char, size + 1);
    json_dumpb(body, text, size, 0);
    text[size] = '\n';
    json_decref(body);
    reply(request, status, "application/json",
          MHD_create_response_from_buffer(size + 1, text, MHD_RESPMEM_MUST_FREE));
}

void reply_printed(Request *request, const char *type, void (*print)(FILE *out, const void *what),
                   const void *what) {
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        memory_exhausted();
    print(out, what);
    fclose(out);
    reply(request, MHD_HTTP_OK, type,
          MHD_create_response_from_buffer(size, text, MHD_RESPMEM_MUST_FREE));
}

// Clients ask for the files that a job may have, so that one is missing is not worth a record.
bool refuse(Request *request, unsigned status, const char *format, ...) {
    char message[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    if (status == MHD_HTTP_NOT_FOUND && request->job)
        request->server->refusals.count++;
    else
        journal_refusal(&request->server->refusals, "refused %s of %s from %s: %u, %s",
                        request->line, request->user ? request->user : "a stranger",
                        request->connection->peer, status, message);
    reply_json(request, status, json_pack("{so}", "error", json_text(message)));
    return false;
}

void refuse_for_store(Request *request) {
    const Store *store = request->server->store;
    refuse(request,
           store_was_full(store) ? MHD_HTTP_INSUFFICIENT_STORAGE : MHD_HTTP_INTERNAL_SERVER_ERROR,
           "the server's store has failed: %s", store_error(store));
}
