// The HTTP side: listeners and who gets in (http.c), replies (replies.c), and the routes of
// web/openapi.json (routes.c, with submit.c and tokens.c).
#pragma once

#include "server/server.h"

#include <gnutls/crypto.h>
#include <microhttpd.h>

typedef struct Http Http;

Http *http_open(Server *server, Error *error);
void http_close(Http *http); // takes NULL
// Adds what to wait on, and returns for how long at most.
double http_watch(const Http *http, Interests *interests);
void http_attend(Http *http);

// A job on its way in.
typedef struct {
    json_t *job;
    char path[32]; // empty once the file is the store's
    FILE *file;
    int failure; // of a write, as an errno
    gnutls_hash_hd_t hash;
} Upload;

typedef struct Route Route;

typedef struct {
    Server *server;
    struct MHD_Connection *connection;
    const Route *route;
    char *user;
    bool local;     // it came by the Unix socket
    int64_t number; // in the path
    json_t *job;    // the row of that number, for a route under /v1/jobs/
    Upload upload;
    bool answered;
} Request;

struct Route {
    const char *method;
    const char *path; // '#' stands for a number
    void (*answer)(Request *request);
    void (*admit)(Request *request); // if it takes a body: may refuse before that is sent
};

// Sets the request's route and number, or refuses it.
void route_find(Request *request, const char *method, const char *path);
void route_answer(Request *request);
json_t *job_view(const Server *server, const json_t *job);

void submit_admit(Request *request);
void submit_answer(Request *request);
void upload_append(Upload *upload, const char *bytes, size_t size);
void upload_free(Upload *upload);

enum { DIGEST_SIZE = 32, HEX_SIZE = 2 * DIGEST_SIZE + 1 };
void to_hex(const uint8_t bytes[DIGEST_SIZE], char hex[HEX_SIZE]);
char *token_holder(Store *store, const char *token); // the caller frees it; NULL if none
void tokens_create(Request *request);
void tokens_list(Request *request);
void tokens_revoke(Request *request);

const char *request_header(const Request *request, const char *name);    // or NULL
const char *request_parameter(const Request *request, const char *name); // or NULL
// Leaves `value` as it is if there is no such parameter. Refuses a bad one.
bool request_integer(Request *request, const char *name, int64_t least, int64_t most,
                     int64_t *value);
const char *request_scope(const Request *request); // whose things it sees; NULL for everyone's

void reply(Request *request, unsigned status, const char *type, struct MHD_Response *response);
void reply_json(Request *request, unsigned status, json_t *body); // takes the reference
__attribute__((format(printf, 3, 4))) bool refuse(Request *request, unsigned status,
                                                  const char *format, ...); // returns false
void refuse_for_store(Request *request);

void answer_page(Request *request); // the dashboard's files, and openapi.json
