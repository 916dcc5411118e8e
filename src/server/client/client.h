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
} Client;

typedef struct {
    FILE *file;
    const char *key; // which makes it safe to send again
} Payload;

// Takes --server, --token-file and --ca from the words.
bool client_open(Client *client, Words *words, Error *error);
void client_close(Client *client);
// Fails on any answer but a success. `payload` may be NULL.
bool client_call(Client *client, const char *method, const char *path, const Payload *payload,
                 Error *error);
json_t *client_json(Client *client, const char *method, const char *path, Error *error);
void append_parameter(Client *client, CharVec *path, const char *name, const char *value);

// print.c
void print_jobs(const json_t *jobs);
void print_job(FILE *out, const json_t *job);
void print_progress(const json_t *job, bool in_place);
void print_tokens(const json_t *tokens);
// A terminal gets no control character but line ends and tabs. "-" is standard output.
bool save_text(const char *path, const CharVec *text, Error *error);
bool save_json(const char *path, const json_t *value, Error *error);

// verbs.c
typedef struct {
    const char *name;
    int least_operands, most_operands;
    const char *usage;
    bool (*run)(Client *client, Words *words, Error *error);
} ClientVerb;

const ClientVerb *client_verb_at(int index); // then NULL
