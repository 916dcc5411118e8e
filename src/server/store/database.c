#include "server/store/database.h"

#include "server/common/files.h"

#include <errno.h>
#include <unistd.h>

bool store_fail(Store *store, const char *why) {
    snprintf(store->error, sizeof store->error, "%s", why);
    store->full = false;
    return false;
}

bool store_fail_by_errno(Store *store) {
    int reason = errno;
    store_fail(store, strerror(reason));
    store->full = reason == ENOSPC || reason == EDQUOT;
    return false;
}

static bool fail_by_sqlite(Store *store) {
    int code = sqlite3_errcode(store->database), reason = sqlite3_system_errno(store->database);
    store_fail(store, sqlite3_errmsg(store->database));
    store->full =
        code == SQLITE_FULL || (code == SQLITE_IOERR && (reason == ENOSPC || reason == EDQUOT));
    return false;
}

bool execute(Store *store, const char *sql) {
    return sqlite3_exec(store->database, sql, NULL, NULL, NULL) == SQLITE_OK ||
           fail_by_sqlite(store);
}

static sqlite3_stmt *statement_for(Store *store, const char *sql) {
    VEC_EACH (statement, store->statements)
        if (strcmp(sqlite3_sql(*statement), sql) == 0)
            return *statement;
    sqlite3_stmt *statement = NULL;
    if (sqlite3_prepare_v2(store->database, sql, -1, &statement, NULL) == SQLITE_OK)
        VEC_PUSH(store->statements, statement);
    else
        fail_by_sqlite(store);
    return statement;
}

static void bind(sqlite3_stmt *statement, int place, const json_t *value) {
    if (json_is_integer(value))
        sqlite3_bind_int64(statement, place, json_integer_value(value));
    else if (json_is_real(value))
        sqlite3_bind_double(statement, place, json_real_value(value));
    else if (json_is_string(value))
        sqlite3_bind_text(statement, place, json_string_value(value), -1, SQLITE_STATIC);
    else if (json_is_object(value))
        sqlite3_bind_text(statement, place, json_dumps(value, JSON_COMPACT), -1, free);
}

static json_t *column_of(sqlite3_stmt *statement, int column) {
    switch (sqlite3_column_type(statement, column)) {
    case SQLITE_INTEGER:
        return json_integer(sqlite3_column_int64(statement, column));
    case SQLITE_FLOAT:
        return json_real(sqlite3_column_double(statement, column));
    case SQLITE_TEXT: {
        const char *text = (const char *)sqlite3_column_text(statement, column);
        const char *type = sqlite3_column_decltype(statement, column);
        return type && strcmp(type, "JSON") == 0 ? json_loads(text, 0, NULL) : json_text(text);
    }
    default:
        return json_null();
    }
}

static json_t *rows_of(Store *store, sqlite3_stmt *statement) {
    json_t *rows = json_array();
    int code;
    while ((code = sqlite3_step(statement)) == SQLITE_ROW) {
        json_t *row = json_object();
        for (int i = 0; i < sqlite3_column_count(statement); i++)
            json_object_set_new(row, sqlite3_column_name(statement, i), column_of(statement, i));
        json_array_append_new(rows, row);
    }
    if (code == SQLITE_DONE)
        return rows;
    fail_by_sqlite(store);
    json_decref(rows);
    return NULL;
}

json_t *query(Store *store, const char *sql, json_t *parameters) {
    if (!parameters) {
        store_fail(store, "a parameter is not UTF-8");
        return NULL;
    }
    sqlite3_stmt *statement = statement_for(store, sql);
    json_t *rows = NULL;
    if (statement) {
        int count = MIN((int)json_array_size(parameters), sqlite3_bind_parameter_count(statement));
        for (int i = 0; i < count; i++)
            bind(statement, i + 1, json_array_get(parameters, (size_t)i));
        rows = rows_of(store, statement);
        sqlite3_reset(statement);
        sqlite3_clear_bindings(statement);
    }
    json_decref(parameters);
    return rows;
}

json_t *query_row(Store *store, const char *sql, json_t *parameters) {
    json_t *rows = query(store, sql, parameters), *row = json_incref(json_array_get(rows, 0));
    json_decref(rows);
    return row;
}

int64_t query_number(Store *store, const char *sql, json_t *parameters) {
    json_t *row = query_row(store, sql, parameters);
    int64_t number = json_integer_value(json_object_iter_value(json_object_iter(row)));
    json_decref(row);
    return number;
}

int change(Store *store, const char *sql, json_t *parameters) {
    json_t *rows = query(store, sql, parameters);
    int count = rows ? sqlite3_changes(store->database) : -1;
    json_decref(rows);
    return count;
}

static void set_durable(Store *store, bool durable) {
    sqlite3_exec(store->database,
                 durable ? "PRAGMA synchronous = FULL" : "PRAGMA synchronous = NORMAL", NULL, NULL,
                 NULL);
}

bool begin_durable(Store *store) {
    set_durable(store, true);
    return execute(store, "BEGIN");
}

bool end_durable(Store *store, bool sound) {
    sound = sound && execute(store, "COMMIT");
    if (!sound)
        sqlite3_exec(store->database, "ROLLBACK", NULL, NULL, NULL);
    set_durable(store, false);
    return sound;
}

// Once the write-ahead log has been copied into the database, it is written over.
static bool make_room(Store *store) {
    if (!store->full)
        return false;
    unlink(RESERVE_FILE);
    sqlite3_wal_checkpoint_v2(store->database, NULL, SQLITE_CHECKPOINT_RESTART, NULL, NULL);
    return true;
}

int change_durably(Store *store, const char *sql, json_t *parameters) {
    set_durable(store, true);
    int count = change(store, sql, json_incref(parameters));
    if (count < 0 && make_room(store))
        count = change(store, sql, json_incref(parameters));
    json_decref(parameters);
    set_durable(store, false);
    return count;
}
