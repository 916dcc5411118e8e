// The HTTP side: listeners and who gets in, replies, and the routes of web/openapi.json.
#pragma once

#include "server/http/connections.h"
#include "server/server.h"

#include <gnutls/crypto.h>
#include <microhttpd.h>

typedef struct Http Http;

Http *http_open(Server *server, Error *error);
void http_close(Http *http); // takes NULL
// Adds what to wait on, and returns for how long at most.
double http_watch(const Http *http, Interests *interests);
void http_attend(Http *http);

// A file of a job on its way in.
typedef struct {
    char path[32]; // empty once the file is the store's
    FILE *file;
} Part;

typedef struct {
    json_t *job;
    Part start, input;
    int64_t start_left; // the bytes of the start that are yet to come
    Booking booking;
    int failure; // of a write, as an errno
    gnutls_hash_hd_t hash;
} Upload;

typedef struct Route Route;

typedef struct {
    Server *server;
    struct MHD_Connection *handle;
    Connection *connection;
    char line[128]; // its method and path
    const Route *route;
    char allowed[32]; // the methods of its path, if it has another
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

// routes.c
// Sets the request's route and number, or refuses it.
void route_find(Request *request, const char *method, const char *path);
void route_answer(Request *request);

// views.c
extern const char *const job_states[]; // then NULL
json_t *job_view(const Server *server, const json_t *job);
bool read_filter(Request *request, Filter *filter); // its state and name; or refuses
void list_jobs(Request *request);
void show_job(Request *request);
void show_log(Request *request);
void show_result(Request *request);
void show_solution(Request *request);
void show_output(Request *request);

// actions.c
void cancel_job(Request *request);
void cancel_jobs(Request *request);
void continue_job(Request *request);
void hold_job(Request *request);
void release_job(Request *request);
void set_priority(Request *request);
void delete_job(Request *request);

// form.c
enum { LONGEST_NAME = 255, MOST_PRIORITY = 100 };
// Puts a request's settings into a job's row, which has "options"; or refuses it.
bool read_form(Request *request, json_t *job, bool submits);

// submit.c
// Whether the server takes a job of this user that adds these bytes. If not, it refuses.
bool takes_job(Request *request, const char *user, int64_t bytes);
void submit_admit(Request *request);
void submit_answer(Request *request);
void upload_append(Upload *upload, const char *bytes, size_t size);
void upload_free(Server *server, Upload *upload);

// cluster.c
void show_cluster(Request *request);
void show_metrics(Request *request);
void begin_drain(Request *request);
void end_drain(Request *request);
void send_backup(Request *request);

// usage.c
void show_usage(Request *request);

// tokens.c
enum { DIGEST_SIZE = 32, HEX_SIZE = 2 * DIGEST_SIZE + 1 };
void to_hex(const uint8_t bytes[DIGEST_SIZE], char hex[HEX_SIZE]);
bool token_admit(Request *request, const char *token); // sets its user, or refuses; takes NULL
void tokens_create(Request *request);
void tokens_list(Request *request);
void tokens_revoke(Request *request);

// replies.c
const char *request_header(const Request *request, const char *name);    // or NULL
const char *request_parameter(const Request *request, const char *name); // or NULL
// These leave `value` as it is if there is no such parameter, and refuse a bad one.
bool request_integer(Request *request, const char *name, int64_t least, int64_t most,
                     int64_t *value);
bool request_flag(Request *request, const char *name, bool *value);
const char *request_scope(const Request *request); // whose things it sees; NULL for everyone's
// Narrows `user`, which starts as a default, by the parameter of that name; or refuses.
bool request_user(Request *request, const char **user);

void reply(Request *request, unsigned status, const char *type, struct MHD_Response *response);
void reply_json(Request *request, unsigned status, json_t *body); // takes the reference
// Replies with what `print` writes.
void reply_printed(Request *request, const char *type, void (*print)(FILE *out, const void *what),
                   const void *what);
__attribute__((format(printf, 3, 4))) bool refuse(Request *request, unsigned status,
                                                  const char *format, ...); // returns false
void refuse_for_store(Request *request);

// pages.c
void answer_page(Request *request); // the dashboard's files, and openapi.json
