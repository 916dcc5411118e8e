// The routes that concern the server as a whole: its state and metrics, draining, and backups.
#include "server/http/http.h"

enum { BACKUP_BLOCK = 64 << 10 };

static const char *slot_state(const Slot *slot) {
    return slot->lost ? "lost" : slot->run ? "busy" : "idle";
}

// Everyone sees who has a worker, but only they see for which job.
static json_t *workers_of(const Server *server, const char *scope) {
    json_t *workers = json_array();
    VEC_EACH (slot, server->slots) {
        const char *user = slot->run ? slot->run->user->name : NULL;
        bool shown = user && (!scope || strcmp(scope, user) == 0);
        json_array_append_new(
            workers,
            json_pack("{si ss so ss? ss?}", "rank", slot->rank, "state", slot_state(slot), "job",
                      shown ? json_integer(slot->run->id) : json_null(), "user", user, "machine",
                      slot->machine < 0 ? NULL : server->machines.at[slot->machine].name));
    }
    return workers;
}

static json_t *machines_of(Server *server) {
    json_t *machines = json_array();
    machines_survey(server);
    VEC_EACH (machine, server->machines)
        json_array_append_new(machines,
                              json_pack("{ss sb si sI}", "name", machine->name, "lost",
                                        machine->host < 0, "leaders", machine->leaders,
                                        "memory_left", (json_int_t)fmax(machine->left, 0)));
    return machines;
}

void show_cluster(Request *request) {
    Server *server = request->server;
    const char *scope = request_scope(request);
    reply_json(request, MHD_HTTP_OK,
               json_pack("{ss ss sb so so so sb si sI so sO}", "version", COPPICE_VERSION, "user",
                         request->user, "owner", !scope, "url",
                         server->url[0] ? json_text(server->url) : json_null(), "workers",
                         workers_of(server, scope), "limits", settings_limits(&server->settings),
                         "draining", server->draining, "running", server->runs.size, "disk_bytes",
                         (json_int_t)store_disk_bytes(server->store, request->user), "machines",
                         machines_of(server), "shares", server->settings.shares));
}

static void print_heading(FILE *out, const char *name, const char *type, const char *help) {
    fprintf(out, "# HELP %s %s\n# TYPE %s %s\n", name, help, name, type);
}

static void print_counter(FILE *out, const char *name, const char *help, double value) {
    print_heading(out, name, "counter", help);
    fprintf(out, "%s %.15g\n", name, value);
}

static void print_gauges(FILE *out, const Request *request) {
    static const char *const slot_states[] = {"busy", "idle", "lost"};
    json_t *counts = store_counts(request->server->store, request_scope(request));
    print_heading(out, "coppice_jobs", "gauge", "Jobs that the caller can see.");
    for (int i = 0; job_states[i]; i++) {
        long long count = 0;
        for (size_t j = 0; j < json_array_size(counts); j++)
            if (member_is(json_array_get(counts, j), "state", job_states[i]))
                count = integer_in(json_array_get(counts, j), "count");
        fprintf(out, "coppice_jobs{state=\"%s\"} %lld\n", job_states[i], count);
    }
    json_decref(counts);
    print_heading(out, "coppice_workers", "gauge", "Workers.");
    for (int i = 0; i < COUNT_OF(slot_states); i++) {
        int count = 0;
        VEC_EACH (slot, request->server->slots)
            count += strcmp(slot_state(slot), slot_states[i]) == 0;
        fprintf(out, "coppice_workers{state=\"%s\"} %d\n", slot_states[i], count);
    }
}

static void print_metrics(FILE *out, const void *what) {
    const Request *request = what;
    const Server *server = request->server;
    print_gauges(out, request);
    print_counter(out, "coppice_worker_seconds_total", "Worker time lent to jobs.",
                  server->worker_seconds);
    print_counter(out, "coppice_runs_total", "Starts and resumptions of jobs.",
                  (double)server->runs_begun);
    print_counter(out, "coppice_crashes_total", "Runs that crashed.", (double)server->crashes);
    print_counter(out, "coppice_requests_total", "HTTP requests.", (double)server->requests);
    print_counter(out, "coppice_refusals_total", "Requests answered with an error.",
                  (double)server->refusals.count);
}

void show_metrics(Request *request) {
    reply_printed(request, "text/plain; version=0.0.4; charset=utf-8", print_metrics, request);
}

static bool is_by_owner(Request *request) {
    return !request_scope(request) ||
           refuse(request, MHD_HTTP_FORBIDDEN, "only the server's owner may do that");
}

void begin_drain(Request *request) {
    Server *server = request->server;
    bool now = false;
    if (!is_by_owner(request) || !request_flag(request, "now", &now))
        return;
    if (!server->draining)
        journal_announce("draining: no job is taken or started");
    server->draining = true;
    for (int i = 0; now && i < server->runs.size; i++)
        run_stop(server, server->runs.at[i], FATE_QUEUED);
    show_cluster(request);
}

void end_drain(Request *request) {
    if (!is_by_owner(request))
        return;
    if (request->server->draining)
        journal_announce("taking jobs again");
    request->server->draining = false;
    server_wake(request->server);
    show_cluster(request);
}

static ssize_t read_backup(void *context, uint64_t offset, char *buffer, size_t capacity) {
    (void)offset;
    ssize_t size = backup_read(((Server *)context)->backup, buffer, capacity);
    if (size < 0)
        journal_announce("the backup has failed, since a file could not be read");
    return size > 0    ? size
           : size == 0 ? MHD_CONTENT_READER_END_OF_STREAM
                       : MHD_CONTENT_READER_END_WITH_ERROR;
}

static void end_backup(void *context) {
    Server *server = context;
    backup_free(server->backup);
    server->backup = NULL;
}

void send_backup(Request *request) {
    Server *server = request->server;
    if (!is_by_owner(request))
        return;
    if (server->backup) {
        refuse(request, MHD_HTTP_CONFLICT, "another backup is under way");
    } else if (!(server->backup = backup_begin(server->store))) {
        refuse_for_store(request);
    } else {
        journal_note("sending a backup to %s", request->connection->peer);
        reply(request, MHD_HTTP_OK, "application/x-tar",
              MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, BACKUP_BLOCK, read_backup, server,
                                                end_backup));
    }
}
