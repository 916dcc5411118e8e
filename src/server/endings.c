// What a run's end means for its job. The order is what survives a power cut: first the results are
// synced, then the row is, and only then may the checkpoint go.
#include "server/server.h"

#include <errno.h>
#include <unistd.h>

// The leader's last word, if it lived to exit after it.
static bool ended(const Run *run, const char *ending) {
    return run->exited && run->crash.kind == ERROR_NONE && member_is(run->end, "ending", ending);
}

static bool has_results(const Run *run) {
    return ended(run, "done") || ended(run, "failed") ||
           (ended(run, "stopped") && run->fate == FATE_CANCELLED);
}

static void set_ending(Run *run, const char *ending, const char *cause) {
    json_object_update_new(run->end,
                           json_pack("{ss so}", "ending", ending, "error", json_text(cause)));
}

static void secure_results(Server *server, Run *run) {
    int reason = run->unstored & ~(1 << FILE_CHECKPOINT) ? run->why_unstored : 0;
    if (reason == 0 && run->rank != 0 &&
        !sync_files(job_path(run->id, FILE_FOLDER).text, FILE_REPORT, FILE_OUTPUT))
        reason = errno;
    if (reason != 0)
        set_ending(run, reason == ENOSPC || reason == EDQUOT ? "no room" : "crashed",
                   strerror(reason));
    if (reason != 0 || server->settings.max_disk == 0 || run->fate == FATE_CANCELLED)
        return;
    int64_t growth = job_disk_bytes(run->id) - run->disk_bytes -
                     disk_bytes_for(file_size(job_path(run->id, FILE_CHECKPOINT).text));
    if (growth > MAX(disk_room(server, run->user->name), 0))
        set_ending(run, "capped", "");
}

// These tell of an interruption, which is not how the job will end.
static void drop_results(Run *run) {
    unlink(job_path(run->id, FILE_REPORT).text);
    if (run->fate != FATE_CANCELLED)
        unlink(job_path(run->id, FILE_OUTPUT).text);
    json_object_del(run->progress, "reason");
}

static json_t *finish(const Run *run, const char *state, const char *cause) {
    const char *detail = cause ? cause : text_in(run->progress, "status");
    job_note(run->job, NULL, "%s%s%s", state, detail[0] ? ": " : "", detail);
    return json_pack("{ss so sf}", "state", state, "error", cause ? json_text(cause) : json_null(),
                     "finished", wall_seconds());
}

// Takes the reference to the cause, which may be NULL.
static json_t *hold(const Run *run, json_t *cause) {
    job_note(run->job, NULL, "held%s%s", cause ? ": " : "", cause ? json_string_value(cause) : "");
    return json_pack("{ss so?}", "state", "held", "error", cause);
}

static json_t *queue_again(const Run *run) {
    return run->fate == FATE_HELD ? hold(run, NULL) : json_pack("{ss}", "state", "queued");
}

// The job is tried again from its checkpoint, unless that was one crash too many.
static json_t *count_crash(Server *server, const Run *run) {
    const char *cause =
        run->crash.kind != ERROR_NONE ? run->crash.message : text_in(run->end, "error");
    int crashes = (int)integer_in(run->job, "crashes") + 1;
    server->crashes++;
    if (ended(run, "bad checkpoint"))
        unlink(job_path(run->id, FILE_CHECKPOINT).text);
    job_note(run->job, NULL, "attempt %d of %d failed: %s", crashes, MOST_CRASHES, cause);
    json_t *changes = crashes < MOST_CRASHES ? queue_again(run) : finish(run, "failed", cause);
    json_object_set_new(changes, "crashes", json_integer(crashes));
    return changes;
}

// While the disk is full, no job starts. If it is not, this one would only fill it again.
static json_t *await_room(Server *server, const Run *run) {
    if (!(server->disk_full = disk_is_full()))
        return hold(run, json_string("its files did not fit on the disk; release it to try again"));
    job_note(run->job, NULL, "suspended: the server's disk is full");
    return queue_again(run);
}

static json_t *suspend(const Server *server, const Run *run) {
    if (run->fate == FATE_HELD)
        return hold(run, NULL);
    job_note(run->job, NULL, "suspended");
    if (server->closing || server->draining)
        return queue_again(run);
    return json_pack("{ss sf}", "state", "queued", "turn",
                     turn_of(integer_in(run->job, "priority") - 1));
}

static json_t *changes_at_end(Server *server, const Run *run) {
    if (ended(run, "done"))
        return finish(run, "done", NULL);
    if (ended(run, "failed"))
        return finish(run, "failed", text_in(run->end, "error"));
    if (run->fate == FATE_CANCELLED)
        return finish(run, "cancelled", NULL);
    if (run->over_cap || ended(run, "capped"))
        return hold(run, json_sprintf("%s's jobs have reached the cap of %lld MiB on disk "
                                      "(max_disk); delete some, and release this one",
                                      run->user->name, (long long)server->settings.max_disk));
    if (ended(run, "no room"))
        return await_room(server, run);
    if (!run->exited) {
        job_note(run->job, NULL, "suspended: its leader was on rank %d, which does not answer",
                 run->rank);
        return queue_again(run);
    }
    return ended(run, "stopped") || server->closing ? suspend(server, run)
                                                    : count_crash(server, run);
}

static bool record_ending(Server *server, int64_t id, json_t *changes) {
    Path checkpoint = job_path(id, FILE_CHECKPOINT);
    bool is_spent = job_is_finished(changes) && !job_is_continuable(changes);
    int64_t freed = is_spent ? disk_bytes_for(file_size(checkpoint.text)) : 0;
    json_object_set_new(changes, "disk_bytes", json_integer(job_disk_bytes(id) - freed));
    if (!store_commit_job(server->store, id, json_incref(changes)))
        return false;
    backup_pin(server->backup, id);
    if (is_spent)
        unlink(checkpoint.text);
    return true;
}

void run_conclude(Server *server, Run *run) {
    backup_pin(server->backup, run->id);
    if (has_results(run))
        secure_results(server, run);
    json_t *headlines = json_object_get(run->end, "progress");
    if (headlines && (has_results(run) || ended(run, "stopped"))) {
        json_decref(run->progress);
        run->progress = json_incref(headlines);
    }
    if (json_object_get(run->end, "reason"))
        json_object_set(run->progress, "reason", json_object_get(run->end, "reason"));
    if (!has_results(run))
        drop_results(run);
    json_t *changes = changes_at_end(server, run);
    json_object_update_new(changes, run_accounts(run));
    json_object_set_new(changes, "holding", json_integer(0));
    if (!record_ending(server, run->id, changes)) {
        journal_announce("cannot record job %lld yet: %s", (long long)run->id,
                         store_error(server->store));
        json_array_append_new(server->unrecorded, json_pack("[I O]", (json_int_t)run->id, changes));
    }
    json_decref(changes);
}

void endings_retry(Server *server) {
    for (json_t *pair; (pair = json_array_get(server->unrecorded, 0));) {
        if (!record_ending(server, json_integer_value(json_array_get(pair, 0)),
                           json_array_get(pair, 1)))
            return;
        json_array_remove(server->unrecorded, 0);
    }
}
