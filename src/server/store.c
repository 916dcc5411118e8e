#include "server/store.h"

#include "base/vec.h"
#include "server/common/files.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <sqlite3.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { SCHEMA_VERSION = 1, LOCK_TRIES = 40, LOCK_PAUSE_MICROSECONDS = 50000 };

static const char schema[] =
    "BEGIN;"
    "CREATE TABLE jobs (id INTEGER PRIMARY KEY AUTOINCREMENT, user TEXT NOT NULL,"
    " name TEXT NOT NULL, state TEXT NOT NULL DEFAULT 'queued', priority INTEGER,"
    " max_workers INTEGER, max_memory INTEGER, options JSON, retry_key TEXT, digest TEXT,"
    " turn REAL, submitted REAL, started REAL, first_work REAL, finished REAL,"
    " worker_seconds REAL DEFAULT 0, crashes INTEGER DEFAULT 0, cancelling INTEGER DEFAULT 0,"
    " error TEXT, progress JSON, UNIQUE (user, retry_key));"
    "CREATE INDEX jobs_by_state ON jobs (state, user, turn);"
    "CREATE INDEX jobs_by_user ON jobs (user, id);"
    "CREATE TABLE tokens (id INTEGER PRIMARY KEY AUTOINCREMENT, user TEXT NOT NULL,"
    " hash TEXT NOT NULL UNIQUE, created REAL);"
    "PRAGMA user_version = 1;"
    "COMMIT;";

// With exclusive locking the write-ahead log needs no shared memory, so it works over NFS.
static const char pragmas[] =
    "PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;";

static const char recovery[] =
    "UPDATE jobs SET state = 'cancelled', finished = CAST(strftime('%s') AS REAL)"
    " WHERE state = 'running' AND cancelling;"
    "UPDATE jobs SET state = 'queued' WHERE state = 'running';";

struct Store {
    sqlite3 *database;
    int lock;
    char error[256];
};

const char *store_error(const Store *store) {
    return store->error;
}

static bool fail(Store *store, const char *why) {
    snprintf(store->error, sizeof store->error, "%s", why);
    return false;
}

static bool execute(Store *store, const char *sql) {
    return sqlite3_exec(store->database, sql, NULL, NULL, NULL) == SQLITE_OK ||
           fail(store, sqlite3_errmsg(store->database));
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

// Takes the reference to an array of parameters, and returns an array of rows.
static json_t *query(Store *store, const char *sql, json_t *parameters) {
    sqlite3_stmt *statement = NULL;
    json_t *rows = json_array();
    int code = parameters ? sqlite3_prepare_v2(store->database, sql, -1, &statement, NULL)
                          : SQLITE_MISMATCH;
    for (size_t i = 0; code == SQLITE_OK && i < json_array_size(parameters); i++)
        bind(statement, (int)i + 1, json_array_get(parameters, i));
    while (statement && (code = sqlite3_step(statement)) == SQLITE_ROW) {
        json_t *row = json_object();
        for (int i = 0; i < sqlite3_column_count(statement); i++)
            json_object_set_new(row, sqlite3_column_name(statement, i), column_of(statement, i));
        json_array_append_new(rows, row);
    }
    sqlite3_finalize(statement);
    json_decref(parameters);
    if (code == SQLITE_DONE)
        return rows;
    fail(store, sqlite3_errstr(code));
    json_decref(rows);
    return NULL;
}

static json_t *query_row(Store *store, const char *sql, json_t *parameters) {
    json_t *rows = query(store, sql, parameters), *row = json_incref(json_array_get(rows, 0));
    json_decref(rows);
    return row;
}

static int64_t query_number(Store *store, const char *sql, json_t *parameters) {
    json_t *row = query_row(store, sql, parameters);
    int64_t number = json_integer_value(json_object_iter_value(json_object_iter(row)));
    json_decref(row);
    return number;
}

// Whether it changed a row.
static bool change(Store *store, const char *sql, json_t *parameters) {
    json_t *rows = query(store, sql, parameters);
    json_decref(rows);
    return rows && sqlite3_changes(store->database) > 0;
}

// What a user has been promised must survive a power cut too. The rest can be done again.
static bool begin_durable(Store *store) {
    return execute(store, "PRAGMA synchronous = FULL; BEGIN");
}

static bool end_durable(Store *store, bool sound) {
    sound = sound && execute(store, "COMMIT");
    if (!sound)
        sqlite3_exec(store->database, "ROLLBACK", NULL, NULL, NULL);
    execute(store, "PRAGMA synchronous = NORMAL");
    return sound;
}

static bool change_durably(Store *store, const char *sql, json_t *parameters) {
    begin_durable(store);
    return end_durable(store, change(store, sql, parameters));
}

static bool sync_path(const char *path) {
    int file = open(path, O_RDONLY | O_CLOEXEC);
    bool synced = file >= 0 && (fsync(file) == 0 || errno == EINVAL);
    if (file >= 0)
        close(file);
    return synced;
}

static bool place_input(Store *store, int64_t id, const char *upload) {
    Path folder = job_path(id, FILE_FOLDER), input = job_path(id, FILE_INPUT);
    return ((mkdir(folder.text, 0700) == 0 || errno == EEXIST) && rename(upload, input.text) == 0 &&
            sync_path(input.text) && sync_path(folder.text) && sync_path("jobs")) ||
           fail(store, strerror(errno));
}

// Returns the parameters of an UPDATE, and its text. The keys are the server's own, never a user's.
static json_t *assignments(int64_t id, const json_t *changes, char **sql) {
    json_t *parameters = json_pack("[I]", (json_int_t)id), *value;
    sqlite3_str *text = sqlite3_str_new(NULL);
    const char *key, *lead = "UPDATE jobs SET";
    json_object_foreach((json_t *)changes, key, value) {
        json_array_append(parameters, value);
        sqlite3_str_appendf(text, "%s \"%w\" = ?%d", lead, key, (int)json_array_size(parameters));
        lead = ",";
    }
    sqlite3_str_appendall(text, " WHERE id = ?1");
    *sql = sqlite3_str_finish(text);
    return parameters;
}

bool store_update_job(Store *store, int64_t id, json_t *changes) {
    char *sql;
    json_t *parameters = assignments(id, changes, &sql);
    bool changed = change(store, sql, parameters);
    sqlite3_free(sql);
    json_decref(changes);
    return changed;
}

int64_t store_add_job(Store *store, const json_t *job, const char *upload) {
    bool sound = begin_durable(store) &&
                 change(store, "INSERT INTO jobs (user, name) VALUES ('', '')", json_array());
    int64_t id = sqlite3_last_insert_rowid(store->database);
    sound =
        sound && store_update_job(store, id, json_deep_copy(job)) && place_input(store, id, upload);
    return end_durable(store, sound) ? id : 0;
}

bool store_delete_job(Store *store, int64_t id) {
    if (!change_durably(store, "DELETE FROM jobs WHERE id = ?", json_pack("[I]", (json_int_t)id)))
        return false;
    job_remove_folder(id);
    return true;
}

json_t *store_job(Store *store, int64_t id, const char *user) {
    return query_row(store, "SELECT * FROM jobs WHERE id = ?1 AND (?2 IS NULL OR user = ?2)",
                     json_pack("[I s?]", (json_int_t)id, user));
}

json_t *store_job_by_key(Store *store, const char *user, const char *key) {
    return query_row(store, "SELECT * FROM jobs WHERE user = ? AND retry_key = ?",
                     json_pack("[s s]", user, key));
}

json_t *store_jobs(Store *store, const char *user, const char *state, int64_t before, int limit) {
    return query(store,
                 "SELECT * FROM jobs WHERE (?1 IS NULL OR user = ?1)"
                 " AND (?2 IS NULL OR state = ?2) AND id < ?3 ORDER BY id DESC LIMIT ?4",
                 json_pack("[s? s? I i]", user, state, (json_int_t)before, limit));
}

json_t *store_counts(Store *store, const char *user) {
    return query(store,
                 "SELECT state, count(*) AS count FROM jobs WHERE ?1 IS NULL OR user = ?1"
                 " GROUP BY state",
                 json_pack("[s?]", user));
}

int64_t store_unfinished(Store *store, const char *user) {
    return query_number(
        store, "SELECT count(*) FROM jobs WHERE state IN ('queued', 'running') AND user = ?",
        json_pack("[s]", user));
}

json_t *store_queue_heads(Store *store) {
    return query(store,
                 "SELECT * FROM jobs WHERE id IN (SELECT id FROM"
                 " (SELECT id, min(turn) FROM jobs WHERE state = 'queued' GROUP BY user))"
                 " ORDER BY turn",
                 json_array());
}

int64_t store_add_token(Store *store, const char *user, const char *hash) {
    bool added = change_durably(store, "INSERT INTO tokens (user, hash, created) VALUES (?, ?, ?)",
                                json_pack("[s s f]", user, hash, wall_seconds()));
    return added ? sqlite3_last_insert_rowid(store->database) : 0;
}

json_t *store_token(Store *store, const char *hash) {
    return query_row(store, "SELECT user FROM tokens WHERE hash = ?", json_pack("[s]", hash));
}

json_t *store_tokens(Store *store, const char *user) {
    return query(store, "SELECT id, user, created FROM tokens WHERE ?1 IS NULL OR user = ?1",
                 json_pack("[s?]", user));
}

bool store_delete_token(Store *store, int64_t id, const char *user) {
    return change_durably(store, "DELETE FROM tokens WHERE id = ?1 AND (?2 IS NULL OR user = ?2)",
                          json_pack("[I s?]", (json_int_t)id, user));
}

// The kernel drops the lock of a server that dies, which may take it a moment.
static bool take_lock(Store *store) {
    store->lock = open("lock", O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    for (int i = 0; i < LOCK_TRIES; i++) {
        if (store->lock >= 0 && flock(store->lock, LOCK_EX | LOCK_NB) == 0)
            return true;
        if (errno != EWOULDBLOCK)
            return fail(store, strerror(errno));
        usleep(LOCK_PAUSE_MICROSECONDS);
    }
    return fail(store, "another server is using this folder");
}

// Others may pass through the folder to reach the socket, and read nothing.
static bool enter_folder(Store *store, const char *folder) {
    umask(0);
    bool made = mkdir(folder, 0711) == 0 || errno == EEXIST;
    umask(077);
    if (!made || chdir(folder) != 0 || (mkdir("jobs", 0700) != 0 && errno != EEXIST))
        return fail(store, strerror(errno));
    if (!take_lock(store))
        return false;
    glob_t leftovers = {0};
    glob("jobs/upload-*", 0, NULL, &leftovers);
    for (size_t i = 0; i < leftovers.gl_pathc; i++)
        unlink(leftovers.gl_pathv[i]);
    globfree(&leftovers);
    return true;
}

static bool open_database(Store *store) {
    if (sqlite3_open("jobs.db", &store->database) != SQLITE_OK)
        return fail(store, sqlite3_errmsg(store->database));
    if (!execute(store, pragmas))
        return false;
    int64_t version = query_number(store, "PRAGMA user_version", json_array());
    if (version > SCHEMA_VERSION)
        return fail(store, "jobs.db was written by a later release of Coppice");
    return (version > 0 || execute(store, schema)) && execute(store, recovery);
}

Store *store_open(const char *folder, Error *error) {
    Store *store = NEW(Store);
    store->lock = -1;
    if (enter_folder(store, folder) && open_database(store))
        return store;
    error_set(error, ERROR_SYSTEM, "%s: %s", folder, store->error);
    store_close(store);
    return NULL;
}

void store_close(Store *store) {
    if (!store)
        return;
    sqlite3_close(store->database);
    if (store->lock >= 0)
        close(store->lock);
    free(store);
}
