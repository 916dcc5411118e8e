// The state folder and its SQLite database, which one server at a time holds. Rows come and go as
// JSON objects. After a failure, which gives NULL or false, store_error says why.
#pragma once

#include "base/error.h"

#include <jansson.h>
#include <stdint.h>

typedef struct Store Store;

// Makes the folder if need be, and the working directory. Jobs that were running are queued again.
Store *store_open(const char *folder, Error *error);
void store_close(Store *store); // takes NULL
const char *store_error(const Store *store);

// Records a job whose input is the file `upload`, durably. Returns its id, or 0.
int64_t store_add_job(Store *store, const json_t *job, const char *upload);
bool store_update_job(Store *store, int64_t id, json_t *changes); // takes the reference
bool store_delete_job(Store *store, int64_t id);                  // with its folder

// These return NULL also if there is none. A NULL user or state stands for any.
json_t *store_job(Store *store, int64_t id, const char *user);
json_t *store_job_by_key(Store *store, const char *user, const char *key);
json_t *store_jobs(Store *store, const char *user, const char *state, int64_t before, int limit);
json_t *store_counts(Store *store, const char *user); // rows of state and count
int64_t store_unfinished(Store *store, const char *user);
json_t *store_queue_heads(Store *store); // each user's next job, the most overdue first

int64_t store_add_token(Store *store, const char *user, const char *hash); // its id, or 0
json_t *store_token(Store *store, const char *hash);
json_t *store_tokens(Store *store, const char *user);
bool store_delete_token(Store *store, int64_t id, const char *user); // false also if none
