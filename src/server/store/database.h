// The inside of a Store: SQLite, spoken to in JSON. Parameters are an array, whose reference these
// functions take.
#pragma once

#include "base/vec.h"

#include <jansson.h>
#include <sqlite3.h>

typedef struct Store Store;

// Takes up some room, which is given back on a full disk, so that jobs can still end and be
// deleted.
#define RESERVE_FILE "reserve"

struct Store {
    sqlite3 *database;
    VEC(sqlite3_stmt *) statements; // each is prepared once
    int lock;
    bool full; // the last failure was for want of room
    char error[256];
};

bool store_fail(Store *store, const char *why); // returns false
bool store_fail_by_errno(Store *store);

bool execute(Store *store, const char *sql);
json_t *query(Store *store, const char *sql, json_t *parameters); // an array of rows, or NULL
json_t *query_row(Store *store, const char *sql, json_t *parameters);
int64_t query_number(Store *store, const char *sql, json_t *parameters);
int change(Store *store, const char *sql, json_t *parameters); // how many rows, or -1

// What a user has been promised must survive a power cut too. The rest can be done again.
bool begin_durable(Store *store);
bool end_durable(Store *store, bool sound);
// As `change`, durably. On a full disk it draws on the reserve.
int change_durably(Store *store, const char *sql, json_t *parameters);

// schema.c: creates the tables, or brings those of an earlier release up to date. From then on,
// SQL has the function job_disk_bytes(id).
bool schema_update(Store *store, void (*say)(const char *format, ...));
