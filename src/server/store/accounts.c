// What the store has of users: their tallies, their usage and their tokens.
#include "server/common/files.h"
#include "server/store/database.h"
#include "server/store/store.h"

json_t *store_counts(Store *store, const char *user) {
    return query(store,
                 "SELECT state, sum(jobs) AS count FROM tallies WHERE ?1 IS NULL OR user = ?1"
                 " GROUP BY state",
                 json_pack("[s?]", user));
}

int64_t store_unfinished(Store *store, const char *user) {
    return query_number(
        store,
        "SELECT sum(jobs) FROM tallies WHERE user = ? AND state IN ('queued', 'running', 'held')",
        json_pack("[s]", user));
}

int64_t store_disk_bytes(Store *store, const char *user) {
    return query_number(store, "SELECT sum(disk_bytes) FROM tallies WHERE user = ?",
                        json_pack("[s]", user));
}

json_t *store_usage(Store *store, const char *user, const char *since, const char *until,
                    int letters) {
    return query(
        store,
        "SELECT CASE ?4 WHEN 0 THEN 'all' ELSE substr(day, 1, ?4) END AS period, user,"
        " sum(jobs) AS jobs, total(worker_seconds) / 3600 AS worker_hours FROM usage"
        " WHERE (?1 IS NULL OR user = ?1) AND day BETWEEN ?2 AND ?3"
        " GROUP BY 1, 2 ORDER BY 1, 2",
        json_pack("[o s s i]", user ? json_text(user) : json_null(), since, until, letters));
}

int64_t store_add_token(Store *store, const char *user, const char *hash, double expires) {
    int added = change_durably(
        store, "INSERT INTO tokens (user, hash, created, expires) VALUES (?, ?, ?, nullif(?, 0))",
        json_pack("[s s f f]", user, hash, wall_seconds(), expires));
    return added > 0 ? sqlite3_last_insert_rowid(store->database) : 0;
}

json_t *store_token(Store *store, const char *hash) {
    return query_row(store, "SELECT id, user, expires FROM tokens WHERE hash = ?",
                     json_pack("[s]", hash));
}

json_t *store_tokens(Store *store, const char *user) {
    return query(store,
                 "SELECT id, user, created, expires FROM tokens WHERE ?1 IS NULL OR user = ?1",
                 json_pack("[s?]", user));
}

int store_delete_token(Store *store, int64_t id, const char *user) {
    return change_durably(store, "DELETE FROM tokens WHERE id = ?1 AND (?2 IS NULL OR user = ?2)",
                          json_pack("[I s?]", (json_int_t)id, user));
}
