// The client verbs, and their connection to a server.
#pragma once

#include "server/common/files.h"
#include "server/words.h"

#include <curl/curl.h>

typedef struct {
    CURL *curl;
    char *place;     // as the user gave it
    char *base;      // of URLs
    int folder;      // of the socket, or -1
    double patience; // how long a request is repeated while the server is away
    long status;     // of the last answer; 0 if there was none
    CharVec body;    // of the last answer, with a final '\0' beyond its size
    // If set, it gets the body of a success instead, and returns whether to go on.
    bool (*sink)(void *context, const char *bytes, size_t size);
    void *context;
} Client;

typedef struct {
    FILE *files[2];  // the second follows the first; either may be NULL
    const char *key; // which makes it safe to send again
} Payload;

// Takes --server, --token-file and --ca from the words.
bool client_open(Client *client, Words *words, Error *error);
void client_close(Client *client);
// Fails on any answer but a success. `payload` may be NULL.
bool client_call(Client *client, const char *method, const char *path, const Payload *payload,
                 Error *error);
json_t *client_json(Client *client, const char *method, const char *path, Error *error);
int64_t size_of_stream(FILE *file); // which it rewinds; 0 for NULL

// A path and its query. Free it with VEC_FREE.
__attribute__((format(printf, 1, 2))) CharVec address_of(const char *format, ...);
void append_parameter(CharVec *address, const char *name, const char *value);
// Moves the option, if it was given, from the words into the query. Returns whether it was.
bool pass_option(CharVec *address, Words *words, const char *name);
void pass_all_options(CharVec *address, const Words *words);
// These two free the address.
bool call_at(Client *client, const char *method, CharVec address, Error *error);
json_t *json_at(Client *client, const char *method, CharVec address, Error *error);

// print.c
void print_jobs(const json_t *jobs);
void print_job(FILE *out, const json_t *job);
void print_progress(const json_t *job, bool in_place);
void print_tokens(const json_t *tokens);
void print_usage(const json_t *rows);
// A terminal gets no control character but line ends and tabs. "-" is standard output.
bool save_text(const char *path, const CharVec *text, Error *error);
bool save_json(const char *path, const json_t *value, Error *error);
// As save_text to standard output, but a pipe, which may end at a terminal, gets no escapes either.
bool show_responses(CharVec *text, Error *error);

typedef bool Verb(Client *client, Words *words, Error *error);

// submit.c
Verb verb_submit;

// looking.c
Verb verb_status, verb_result, verb_log; // wait is a result
bool parse_id(const char *word, int64_t *id, Error *error);
// The newest jobs that the address lists, oldest first. `more` tells whether there are others.
json_t *fetch_jobs(Client *client, const CharVec *address, int64_t most, bool *more, Error *error);
json_t *await_job(Client *client, int64_t id, bool (*until)(const json_t *job), bool quiet,
                  Error *error);
bool has_finished(const json_t *job);

// changing.c
Verb verb_cancel, verb_hold, verb_release, verb_delete, verb_continue, verb_priority;

// operating.c
Verb verb_token, verb_usage, verb_drain;

// backing_up.c
Verb verb_backup;
