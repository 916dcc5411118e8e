// What users do to jobs. Each is in the store before it takes effect.
#include "server/server.h"

#include <unistd.h>

enum { EXPIRIES_PER_TURN = 200 };

void job_note(const json_t *job, const char *by, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    Line line = line_of(format, arguments);
    va_end(arguments);
    int64_t id = integer_in(job, "id");
    const char *agent = by && !member_is(job, "user", by) ? by : "", *lead = agent[0] ? " by " : "";
    job_log(id, "%s%s%s", line.text, lead, agent);
    journal_note("job %lld of %s: %s%s%s", (long long)id, text_in(job, "user"), line.text, lead,
                 agent);
}

bool job_is_finished(const json_t *job) {
    return json_is_number(json_object_get(job, "finished"));
}

bool job_is_continuable(const json_t *job) {
    if (member_is(job, "state", "done"))
        return text_in(json_object_get(job, "progress"), "reason")[0];
    return member_is(job, "state", "cancelled") ||
           (member_is(job, "state", "failed") && integer_in(job, "crashes") >= MOST_CRASHES);
}

// Each change adds to the job's log.
static bool commit(Server *server, const json_t *job, json_t *changes) {
    int64_t id = integer_in(job, "id");
    if (!run_of_job(server, id))
        json_object_set_new(changes, "disk_bytes", json_integer(job_disk_bytes(id)));
    server_wake(server);
    return store_commit_job(server->store, id, changes);
}

static Run *run_of(const Server *server, const json_t *job) {
    return run_of_job(server, integer_in(job, "id"));
}

static void note_cancelling(Server *server, const json_t *job, const char *by) {
    Run *run = run_of(server, job);
    job_note(job, by, run ? "told to stop" : "cancelled");
    if (run)
        run_stop(server, run, FATE_CANCELLED);
}

bool job_cancel(Server *server, const json_t *job, const char *by) {
    if (!commit(server, job,
                run_of(server, job) ? json_pack("{si}", "cancelling", 1)
                                    : json_pack("{ss sn sf}", "state", "cancelled", "error",
                                                "finished", wall_seconds())))
        return false;
    note_cancelling(server, job, by);
    return true;
}

json_t *jobs_cancel(Server *server, const Filter *filter, const char *by) {
    endings_retry(server);
    json_t *jobs = store_cancel_jobs(server->store, filter), *ids = jobs ? json_array() : NULL;
    for (size_t i = 0; i < json_array_size(jobs); i++) {
        note_cancelling(server, json_array_get(jobs, i), by);
        json_array_append(ids, json_object_get(json_array_get(jobs, i), "id"));
    }
    json_decref(jobs);
    return ids;
}

bool job_hold(Server *server, const json_t *job, const char *by) {
    Run *run = run_of(server, job);
    if (!commit(server, job,
                run ? json_pack("{si}", "holding", 1) : json_pack("{ss}", "state", "held")))
        return false;
    job_note(job, by, run ? "told to pause" : "held");
    if (run)
        run_stop(server, run, FATE_HELD);
    return true;
}

// One that is still writing its checkpoint will join the queue.
bool job_release(Server *server, const json_t *job, const char *by) {
    Run *run = run_of(server, job);
    if (!commit(server, job,
                run ? json_pack("{si}", "holding", 0)
                    : json_pack("{ss sn}", "state", "queued", "error")))
        return false;
    job_note(job, by, "released");
    if (run && run->fate == FATE_HELD)
        run->fate = FATE_QUEUED;
    return true;
}

bool job_set_priority(Server *server, const json_t *job, int64_t priority, const char *by) {
    double gain = SECONDS_PER_PRIORITY * (double)(priority - integer_in(job, "priority"));
    if (!commit(server, job,
                json_pack("{sI sf}", "priority", (json_int_t)priority, "turn",
                          number_in(job, "turn") - gain)))
        return false;
    job_note(job, by, "given priority %lld", (long long)priority);
    Run *run = run_of(server, job);
    if (run)
        json_object_set_new(run->job, "priority", json_integer(priority));
    return true;
}

// New limits replace all the old ones, of which one has probably just stopped the job.
static void merge_options(const Server *server, const json_t *job, json_t *options) {
    static const char *const limits[] = {"time_limit", "node_limit", "work_limit"};
    json_t *old = json_deep_copy(json_object_get(job, "options"));
    bool has_limit = false;
    for (int i = 0; i < COUNT_OF(limits); i++)
        has_limit |= json_object_get(options, limits[i]) != NULL;
    for (int i = 0; has_limit && i < COUNT_OF(limits); i++)
        json_object_del(old, limits[i]);
    json_object_update_missing(options, old);
    settings_cap_time(&server->settings, options);
    json_decref(old);
}

bool job_continue(Server *server, const json_t *job, json_t *settings, const char *by) {
    int64_t id = integer_in(job, "id");
    json_t *progress = json_deep_copy(json_object_get(job, "progress"));
    json_object_del(progress, "reason");
    merge_options(server, job, json_object_get(settings, "options"));
    bool resumes = file_size(job_path(id, FILE_CHECKPOINT).text) > 0;
    int64_t priority =
        integer_in(json_object_get(settings, "priority") ? settings : job, "priority");
    json_t *changes =
        json_pack("{ss sn sn si si sf sf sI sO?}", "state", "queued", "finished", "error",
                  "crashes", 0, "cancelling", 0, "turn", turn_of(priority), "base_seconds",
                  number_in(progress, "seconds"), "base_nodes",
                  (json_int_t)(resumes ? integer_in(progress, "nodes") : 0), "progress", progress);
    json_decref(progress);
    json_object_update(changes, settings);
    if (!commit(server, job, changes))
        return false;
    backup_pin(server->backup, id);
    job_note(job, by, "continued");
    return true;
}

static bool remove_job(Server *server, const json_t *job, bool durably) {
    backup_pin(server->backup, integer_in(job, "id"));
    server_wake(server);
    return store_delete_job(server->store, integer_in(job, "id"), durably);
}

bool job_delete(Server *server, const json_t *job, const char *by) {
    if (!remove_job(server, job, true))
        return false;
    job_note(job, by, "deleted");
    return true;
}

void jobs_expire(Server *server) {
    json_t *jobs = store_expired(server->store, server->settings.max_keep_days, EXPIRIES_PER_TURN);
    for (size_t i = 0; i < json_array_size(jobs); i++) {
        if (!remove_job(server, json_array_get(jobs, i), false))
            break;
        job_note(json_array_get(jobs, i), NULL, "expired");
    }
    json_decref(jobs);
}
