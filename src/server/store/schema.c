// The tables, as a chain of steps from an empty database. A step that has been released never
// changes. All that are due run in one transaction, and touch no file of a job, so a server that is
// killed on the way leaves the store as it found it.
#include "server/common/files.h"
#include "server/store/database.h"

static const char version_1[] =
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
    "PRAGMA user_version = 1;";

#define TALLY(row, sign)                                                                           \
    " INSERT INTO tallies VALUES (" row ".user, " row ".state, " sign "1, " sign row               \
    ".disk_bytes) ON CONFLICT (user, state)"                                                       \
    " DO UPDATE SET jobs = jobs + excluded.jobs, disk_bytes = disk_bytes + excluded.disk_bytes;"

#define ADD_USAGE                                                                                  \
    " ON CONFLICT (day, user) DO UPDATE SET jobs = jobs + excluded.jobs,"                          \
    " worker_seconds = worker_seconds + excluded.worker_seconds;"

// Triggers keep `tallies` and `usage`, so that nothing has to add up the jobs.
// clang-format off
static const char version_2[] =
    "ALTER TABLE tokens ADD COLUMN expires REAL;"
    "ALTER TABLE jobs ADD COLUMN holding INTEGER DEFAULT 0;"
    "ALTER TABLE jobs ADD COLUMN keep_days REAL;"
    "ALTER TABLE jobs ADD COLUMN base_seconds REAL DEFAULT 0;"
    "ALTER TABLE jobs ADD COLUMN base_nodes INTEGER DEFAULT 0;"
    "ALTER TABLE jobs ADD COLUMN leader_memory REAL DEFAULT 0;"
    "ALTER TABLE jobs ADD COLUMN disk_bytes INTEGER DEFAULT 0;"
    "UPDATE jobs SET disk_bytes = job_disk_bytes(id);"

    "DROP INDEX jobs_by_state;"
    "CREATE INDEX jobs_by_state ON jobs (state);"
    "CREATE INDEX jobs_by_user_and_state ON jobs (user, state);"
    "CREATE INDEX jobs_by_name ON jobs (name);"
    "CREATE INDEX jobs_by_turn ON jobs (user, turn) WHERE state = 'queued';"
    "CREATE INDEX jobs_by_end ON jobs (finished) WHERE finished IS NOT NULL;"
    "CREATE INDEX jobs_by_expiry ON jobs (finished + 86400 * keep_days)"
    " WHERE keep_days IS NOT NULL;"

    "CREATE TABLE tallies (user TEXT, state TEXT, jobs INTEGER, disk_bytes INTEGER,"
    " PRIMARY KEY (user, state)) WITHOUT ROWID;"
    "INSERT INTO tallies SELECT user, state, count(*), sum(disk_bytes) FROM jobs GROUP BY 1, 2;"
    "CREATE TABLE usage (day TEXT, user TEXT, jobs INTEGER, worker_seconds REAL,"
    " PRIMARY KEY (day, user)) WITHOUT ROWID;"
    "INSERT INTO usage SELECT date(submitted, 'unixepoch'), user, count(*), 0 FROM jobs"
    " GROUP BY 1, 2;"
    "INSERT INTO usage SELECT date(coalesce(finished, started), 'unixepoch'), user, 0,"
    " sum(worker_seconds) FROM jobs WHERE worker_seconds > 0 GROUP BY 1, 2" ADD_USAGE

    "CREATE TRIGGER job_added AFTER INSERT ON jobs BEGIN" TALLY("new", "")
    " INSERT INTO usage VALUES (date('now'), new.user, 1, 0)" ADD_USAGE " END;"
    "CREATE TRIGGER job_deleted AFTER DELETE ON jobs BEGIN" TALLY("old", "-") " END;"
    "CREATE TRIGGER job_changed AFTER UPDATE OF state, disk_bytes ON jobs"
    " WHEN new.state != old.state OR new.disk_bytes != old.disk_bytes"
    " BEGIN" TALLY("old", "-") TALLY("new", "") " END;"
    "CREATE TRIGGER job_worked AFTER UPDATE OF worker_seconds ON jobs"
    " WHEN new.worker_seconds > old.worker_seconds BEGIN"
    " INSERT INTO usage VALUES (date('now'), new.user, 0, new.worker_seconds - old.worker_seconds)"
    ADD_USAGE " END;"
    "PRAGMA user_version = 2;";
// clang-format on

static const char *const steps[] = {version_1, version_2};

static void measure_job(sqlite3_context *context, int count, sqlite3_value **arguments) {
    (void)count;
    sqlite3_result_int64(context, job_disk_bytes(sqlite3_value_int64(arguments[0])));
}

bool schema_update(Store *store, void (*say)(const char *format, ...)) {
    sqlite3_create_function(store->database, "job_disk_bytes", 1, SQLITE_UTF8, NULL, measure_job,
                            NULL, NULL);
    json_t *row = query_row(store, "PRAGMA user_version", json_array());
    if (!row)
        return false;
    int64_t version = integer_in(row, "user_version");
    json_decref(row);
    if (version < 0 || version > COUNT_OF(steps))
        return store_fail(store, "jobs.db was written by a later release of Coppice");
    if (version == COUNT_OF(steps))
        return true;
    if (version > 0)
        say("bringing jobs.db from schema %d to %d", (int)version, COUNT_OF(steps));
    bool sound = begin_durable(store);
    for (; sound && version < COUNT_OF(steps); version++)
        sound = execute(store, steps[version]);
    return end_durable(store, sound);
}
