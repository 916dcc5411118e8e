// The state folder and its SQLite database, which one server at a time holds. Rows come and go as
// JSON objects. After a failure, which gives NULL or false, store_error says why.
#pragma once

#include "base/error.h"

#include <jansson.h>
#include <stdint.h>

#define SECONDS_PER_DAY 86400.0

typedef struct Store Store;

// store.c
// Makes the folder if need be, and the working directory. Jobs that were running are queued again.
Store *store_open(const char *folder, void (*say)(const char *format, ...), Error *error);
void store_close(Store *store); // takes NULL
const char *store_error(const Store *store);
bool store_was_full(const Store *store); // whether that failure was for want of room
int64_t store_free_bytes(void);
void store_keep_reserve(void); // sets room aside again, once there is enough
// The database as a file would hold it. The caller frees it with store_free_image.
void *store_image(Store *store, int64_t *size);
void store_free_image(void *image);

// jobs.c
typedef struct {
    const char *user, *state; // NULL for any
    const char *name;         // likewise; it may have * and ?
} Filter;

// Records a job durably, and moves its files into its folder; `start` may be NULL. Returns its id,
// or 0.
int64_t store_add_job(Store *store, const json_t *job, const char *input, const char *start);
// These two take the reference. What is only noted may be lost in a power cut.
bool store_note_job(Store *store, int64_t id, json_t *changes);
bool store_commit_job(Store *store, int64_t id, json_t *changes);
bool store_delete_job(Store *store, int64_t id, bool durably); // with its folder
// Cancels the unfinished jobs that match, or marks them if they run. Returns their rows as they
// were, with only id, user and state.
json_t *store_cancel_jobs(Store *store, const Filter *filter);

// These return NULL also if there is none. A NULL user stands for any.
json_t *store_job(Store *store, int64_t id, const char *user);
json_t *store_job_by_key(Store *store, const char *user, const char *key);
json_t *store_jobs(Store *store, const Filter *filter, int64_t before, int limit);
json_t *store_job_ids(Store *store);     // rows of id, in order
json_t *store_queue_heads(Store *store); // each user's next job, the most overdue first
// Rows of id and user, of jobs that finished longer ago than they are to be kept.
json_t *store_expired(Store *store, double most_days, int limit);

// accounts.c
json_t *store_counts(Store *store, const char *user); // rows of state and count
int64_t store_unfinished(Store *store, const char *user);
int64_t store_disk_bytes(Store *store, const char *user);
// Rows of period, user, jobs and worker_hours. A period is the first `letters` of YYYY-MM-DD.
json_t *store_usage(Store *store, const char *user, const char *since, const char *until,
                    int letters);

// `expires` is 0 for never. Returns its id, or 0.
int64_t store_add_token(Store *store, const char *user, const char *hash, double expires);
json_t *store_token(Store *store, const char *hash);
json_t *store_tokens(Store *store, const char *user);
int store_delete_token(Store *store, int64_t id, const char *user); // how many, or -1
