// The table of jobs. The keys of a row or of its changes are the server's own, never a user's.
#include "server/common/files.h"
#include "server/store/database.h"
#include "server/store/store.h"

#include <errno.h>
#include <sys/stat.h>

// A statement that is being put together.
typedef struct {
    sqlite3_str *text;
    json_t *parameters;
} Sql;

static Sql sql_begin(const char *text) {
    Sql sql = {sqlite3_str_new(NULL), json_array()};
    sqlite3_str_appendall(sql.text, text);
    return sql;
}

// Adds text that has one '?', and takes the reference to its value.
static void sql_add(Sql *sql, const char *text, json_t *value) {
    sqlite3_str_appendall(sql->text, text);
    json_array_append_new(sql->parameters, value);
}

static const char *sql_text(const Sql *sql) {
    if (sqlite3_str_errcode(sql->text) != SQLITE_OK)
        memory_exhausted();
    return sqlite3_str_value(sql->text);
}

static json_t *sql_query(Store *store, Sql *sql) {
    json_t *rows = query(store, sql_text(sql), sql->parameters);
    sqlite3_free(sqlite3_str_finish(sql->text));
    return rows;
}

static int sql_change(Store *store, Sql *sql, bool durably) {
    int count = (durably ? change_durably : change)(store, sql_text(sql), sql->parameters);
    sqlite3_free(sqlite3_str_finish(sql->text));
    return count;
}

static bool update_job(Store *store, int64_t id, json_t *changes, bool durably) {
    Sql sql = sql_begin("UPDATE jobs SET");
    const char *key;
    json_t *value;
    json_object_foreach(changes, key, value) {
        sqlite3_str_appendf(sql.text, "%s \"%w\"", json_array_size(sql.parameters) ? "," : "", key);
        sql_add(&sql, " = ?", json_incref(value));
    }
    sql_add(&sql, " WHERE id = ?", json_integer(id));
    json_decref(changes);
    return sql_change(store, &sql, durably) >= 0;
}

bool store_note_job(Store *store, int64_t id, json_t *changes) {
    return update_job(store, id, changes, false);
}

bool store_commit_job(Store *store, int64_t id, json_t *changes) {
    return update_job(store, id, changes, true);
}

static bool insert_job(Store *store, const json_t *job) {
    Sql sql = sql_begin("INSERT INTO jobs (id");
    const char *key;
    json_t *value;
    json_object_foreach((json_t *)job, key, value) {
        sqlite3_str_appendf(sql.text, ", \"%w\"", key);
    }
    sqlite3_str_appendall(sql.text, ") VALUES (NULL");
    json_object_foreach((json_t *)job, key, value) {
        sql_add(&sql, ", ?", json_incref(value));
    }
    sqlite3_str_appendall(sql.text, ")");
    return sql_change(store, &sql, false) > 0;
}

// A folder that is there already is of a job that was never acknowledged.
static bool place_files(Store *store, int64_t id, const char *input, const char *start) {
    Path folder = job_path(id, FILE_FOLDER);
    folder_remove(folder.text);
    return (mkdir(folder.text, 0700) == 0 && rename(input, job_path(id, FILE_INPUT).text) == 0 &&
            (!start || rename(start, job_path(id, FILE_START).text) == 0) &&
            sync_files(folder.text, FILE_INPUT, FILE_START) && sync_path("jobs")) ||
           store_fail_by_errno(store);
}

int64_t store_add_job(Store *store, const json_t *job, const char *input, const char *start) {
    bool inserted = begin_durable(store) && insert_job(store, job);
    int64_t id = sqlite3_last_insert_rowid(store->database);
    if (end_durable(store, inserted && place_files(store, id, input, start)))
        return id;
    if (inserted)
        folder_remove(job_path(id, FILE_FOLDER).text);
    return 0;
}

bool store_delete_job(Store *store, int64_t id, bool durably) {
    static const char sql[] = "DELETE FROM jobs WHERE id = ?";
    json_t *parameters = json_pack("[I]", (json_int_t)id);
    bool deleted = (durably ? change_durably : change)(store, sql, json_incref(parameters)) >= 0;
    if (deleted || store->full) // in which case the row can go only after the files
        folder_remove(job_path(id, FILE_FOLDER).text);
    deleted = deleted || (store->full && change_durably(store, sql, json_incref(parameters)) >= 0);
    json_decref(parameters);
    return deleted;
}

static bool is_pattern(const char *name) {
    return strpbrk(name, "*?");
}

// To GLOB, a '[' would begin a set.
static json_t *glob_of(const char *pattern) {
    CharVec glob = {0};
    for (; *pattern; pattern++)
        VEC_APPEND(glob, *pattern == '[' ? "[[]" : pattern, *pattern == '[' ? 3 : 1);
    VEC_PUSH(glob, '\0');
    json_t *text = json_text(glob.at);
    VEC_FREE(glob);
    return text;
}

static void sql_filter(Sql *sql, const Filter *filter) {
    if (filter->user)
        sql_add(sql, " AND user = ?", json_text(filter->user));
    if (filter->state)
        sql_add(sql, " AND state = ?", json_text(filter->state));
    if (filter->name && is_pattern(filter->name))
        sql_add(sql, " AND name GLOB ?", glob_of(filter->name));
    else if (filter->name)
        sql_add(sql, " AND name = ?", json_text(filter->name));
}

// One that has the matching jobs in the order of their ids, so that a page costs no sort.
static const char *index_for(const Filter *filter) {
    if (filter->name && !is_pattern(filter->name))
        return "INDEXED BY jobs_by_name";
    if (filter->user)
        return filter->state ? "INDEXED BY jobs_by_user_and_state" : "INDEXED BY jobs_by_user";
    return filter->state ? "INDEXED BY jobs_by_state" : "NOT INDEXED";
}

json_t *store_jobs(Store *store, const Filter *filter, int64_t before, int limit) {
    Sql sql = sql_begin("SELECT * FROM jobs ");
    sqlite3_str_appendall(sql.text, index_for(filter));
    sql_add(&sql, " WHERE id < ?", json_integer(before));
    sql_filter(&sql, filter);
    sql_add(&sql, " ORDER BY id DESC LIMIT ?", json_integer(limit));
    return sql_query(store, &sql);
}

#define UNFINISHED "INDEXED BY jobs_by_state WHERE state IN ('queued', 'running', 'held')"

json_t *store_cancel_jobs(Store *store, const Filter *filter) {
    Sql choice = sql_begin("SELECT id, user, state FROM jobs " UNFINISHED);
    sql_filter(&choice, filter);
    sqlite3_str_appendall(choice.text, " ORDER BY id");
    json_t *rows = sql_query(store, &choice);
    if (json_array_size(rows) == 0)
        return rows;
    Sql update = sql_begin("UPDATE jobs SET cancelling = 1, error = NULL,"
                           " state = CASE state WHEN 'running' THEN state ELSE 'cancelled' END,");
    sql_add(&update, " finished = CASE WHEN state != 'running' THEN ? END",
            json_real(wall_seconds()));
    sqlite3_str_appendall(update.text, " WHERE id IN (SELECT id FROM jobs " UNFINISHED);
    sql_filter(&update, filter);
    sqlite3_str_appendall(update.text, ")");
    if (sql_change(store, &update, true) >= 0)
        return rows;
    json_decref(rows);
    return NULL;
}

json_t *store_job(Store *store, int64_t id, const char *user) {
    return query_row(store, "SELECT * FROM jobs WHERE id = ?1 AND (?2 IS NULL OR user = ?2)",
                     json_pack("[I s?]", (json_int_t)id, user));
}

json_t *store_job_by_key(Store *store, const char *user, const char *key) {
    return query_row(store, "SELECT * FROM jobs WHERE user = ? AND retry_key = ?",
                     json_pack("[s s]", user, key));
}

json_t *store_job_ids(Store *store) {
    return query(store, "SELECT id FROM jobs ORDER BY id", json_array());
}

json_t *store_queue_heads(Store *store) {
    return query(store,
                 "SELECT * FROM jobs WHERE id IN (SELECT"
                 " (SELECT id FROM jobs INDEXED BY jobs_by_turn"
                 " WHERE state = 'queued' AND user = tallies.user ORDER BY turn LIMIT 1)"
                 " FROM tallies WHERE state = 'queued' AND jobs > 0) ORDER BY turn",
                 json_array());
}

json_t *store_expired(Store *store, double most_days, int limit) {
    double now = wall_seconds();
    return query(
        store,
        "SELECT id, user FROM jobs INDEXED BY jobs_by_end WHERE finished < ?1 UNION ALL"
        " SELECT id, user FROM jobs INDEXED BY jobs_by_expiry WHERE keep_days IS NOT NULL"
        " AND finished + 86400 * keep_days < ?2 AND finished >= ?1 LIMIT ?3",
        json_pack("[f f i]", most_days > 0 ? now - SECONDS_PER_DAY * most_days : 0.0, now, limit));
}
