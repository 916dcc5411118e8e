// The routes, and the answers to those that look at jobs and the cluster.
#include "server/http.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

enum { USUAL_PAGE = 100, LONGEST_PAGE = 1000, LONGEST_NUMBER = 18 };

static const char *const states[] = {"queued", "running", "done", "failed", "cancelled"};
static const char plain_text[] = "text/plain; charset=utf-8";

static bool is_finished(const json_t *job) {
    return json_is_number(json_object_get(job, "finished"));
}

static json_t *progress_of(const Run *run, const json_t *job) {
    json_t *progress =
        json_pack("{ss sn sn sn si sf si}", "status", "unknown", "objective", "bound", "gap",
                  "nodes", 0, "seconds", 0.0, "workers", run ? run->workers : 0);
    json_object_update(progress, run ? run->progress : json_object_get(job, "progress"));
    return progress;
}

json_t *job_view(const Server *server, const json_t *job) {
    static const char *const internals[] = {"retry_key", "digest", "turn", "cancelling",
                                            "progress"};
    const Run *run = run_of_job(server, integer_in(job, "id"));
    json_t *view = json_deep_copy(job);
    for (int i = 0; i < COUNT_OF(internals); i++)
        json_object_del(view, internals[i]);
    json_object_update_new(view, progress_of(run, job));
    if (run)
        json_object_set_new(view, "worker_seconds",
                            json_real(number_in(run->job, "worker_seconds") + run->worker_seconds));
    return view;
}

static bool is_state(const char *name) {
    for (int i = 0; i < COUNT_OF(states); i++)
        if (strcmp(name, states[i]) == 0)
            return true;
    return false;
}

static void list_jobs(Request *request) {
    const char *state = request_parameter(request, "state");
    int64_t before = INT64_MAX, limit = USUAL_PAGE;
    if (!request_integer(request, "before", 1, INT64_MAX, &before) ||
        !request_integer(request, "limit", 1, LONGEST_PAGE, &limit))
        return;
    if (state && !is_state(state)) {
        refuse(request, MHD_HTTP_BAD_REQUEST, "no job's state is '%s'", state);
        return;
    }
    json_t *rows =
        store_jobs(request->server->store, request_scope(request), state, before, (int)limit + 1);
    if (!rows) {
        refuse_for_store(request);
        return;
    }
    json_t *jobs = json_array();
    for (size_t i = 0; i < MIN(json_array_size(rows), (size_t)limit); i++)
        json_array_append_new(jobs, job_view(request->server, json_array_get(rows, i)));
    json_t *last = json_array_get(rows, limit) ? json_array_get(rows, limit - 1) : NULL;
    reply_json(request, MHD_HTTP_OK,
               json_pack("{so sO?}", "jobs", jobs, "next", json_object_get(last, "id")));
    json_decref(rows);
}

static void show_job(Request *request) {
    reply_json(request, MHD_HTTP_OK, job_view(request->server, request->job));
}

// Returns false if there is no such file.
static bool send_file(Request *request, JobFile which, const char *type, int64_t offset) {
    int file = open(job_path(request->number, which).text, O_RDONLY | O_CLOEXEC);
    struct stat facts;
    if (file < 0)
        return false;
    int64_t size = fstat(file, &facts) == 0 ? facts.st_size : 0;
    offset = MIN(offset, size);
    reply(request, MHD_HTTP_OK, type,
          MHD_create_response_from_fd_at_offset64(size - offset, file, offset));
    return true;
}

static void show_log(Request *request) {
    int64_t offset = 0;
    if (request_integer(request, "offset", 0, INT64_MAX, &offset) &&
        !send_file(request, FILE_LOG, plain_text, offset))
        reply(request, MHD_HTTP_OK, plain_text,
              MHD_create_response_from_buffer(0, "", MHD_RESPMEM_PERSISTENT));
}

static void show_solution(Request *request) {
    if (!send_file(request, FILE_SOLUTION, plain_text, 0))
        refuse(request, MHD_HTTP_NOT_FOUND, "job %lld has no solution", (long long)request->number);
}

static void show_output(Request *request) {
    if (!send_file(request, FILE_OUTPUT, plain_text, 0))
        refuse(request, MHD_HTTP_NOT_FOUND, "job %lld has no responses",
               (long long)request->number);
}

static void show_result(Request *request) {
    if (is_finished(request->job) && send_file(request, FILE_REPORT, "application/json", 0))
        return;
    if (strcmp(text_in(request->job, "state"), "failed") == 0) {
        refuse(request, MHD_HTTP_CONFLICT, "job %lld failed: %s", (long long)request->number,
               text_in(request->job, "error"));
        return;
    }
    const Run *run = run_of_job(request->server, request->number);
    json_t *report = progress_of(run, request->job), *course = json_array();
    if (run)
        VEC_EACH (point, run->course)
            json_array_append_new(course, json_pack("{sf so so}", "seconds", point->seconds,
                                                    "bound", json_finite(point->bound), "objective",
                                                    json_finite(point->objective)));
    json_object_set_new(report, "course", course);
    reply_json(request, MHD_HTTP_OK, report);
}

static void cancel_job(Request *request) {
    if (!is_finished(request->job) && !job_cancel(request->server, request->job)) {
        refuse_for_store(request);
        return;
    }
    json_object_update_new(request->job, store_job(request->server->store, request->number, NULL));
    show_job(request);
}

static void delete_job(Request *request) {
    if (!is_finished(request->job))
        refuse(request, MHD_HTTP_CONFLICT, "job %lld has not finished; cancel it first",
               (long long)request->number);
    else if (store_delete_job(request->server->store, request->number))
        reply_json(request, MHD_HTTP_OK, json_object());
    else
        refuse_for_store(request);
}

static const char *slot_state(const Slot *slot) {
    return slot->lost ? "lost" : slot->run ? "busy" : "idle";
}

static void show_cluster(Request *request) {
    const Server *server = request->server;
    const char *scope = request_scope(request);
    json_t *workers = json_array();
    VEC_EACH (slot, server->slots) {
        bool shown = slot->run && (!scope || strcmp(scope, slot->run->user->name) == 0);
        json_array_append_new(workers,
                              json_pack("{si ss so}", "rank", slot->rank, "state", slot_state(slot),
                                        "job", shown ? json_integer(slot->run->id) : json_null()));
    }
    reply_json(request, MHD_HTTP_OK,
               json_pack("{ss ss sb so so so}", "version", COPPICE_VERSION, "user", request->user,
                         "owner", !scope, "url",
                         server->url[0] ? json_text(server->url) : json_null(), "workers", workers,
                         "limits", settings_limits(&server->settings)));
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
    for (int i = 0; i < COUNT_OF(states); i++) {
        long long count = 0;
        for (size_t j = 0; j < json_array_size(counts); j++)
            if (strcmp(text_in(json_array_get(counts, j), "state"), states[i]) == 0)
                count = integer_in(json_array_get(counts, j), "count");
        fprintf(out, "coppice_jobs{state=\"%s\"} %lld\n", states[i], count);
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

static void show_metrics(Request *request) {
    const Server *server = request->server;
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        memory_exhausted();
    print_gauges(out, request);
    print_counter(out, "coppice_worker_seconds_total", "Worker time lent to jobs.",
                  server->worker_seconds);
    print_counter(out, "coppice_runs_total", "Starts and resumptions of jobs.",
                  (double)server->runs_begun);
    print_counter(out, "coppice_crashes_total", "Runs that crashed.", (double)server->crashes);
    print_counter(out, "coppice_requests_total", "HTTP requests.", (double)server->requests);
    print_counter(out, "coppice_refusals_total", "Requests answered with an error.",
                  (double)server->refusals);
    fclose(out);
    reply(request, MHD_HTTP_OK, "text/plain; version=0.0.4; charset=utf-8",
          MHD_create_response_from_buffer(size, text, MHD_RESPMEM_MUST_FREE));
}

static const char job_prefix[] = "/v1/jobs/#";

static const Route routes[] = {
    {"POST", "/v1/jobs", submit_answer, submit_admit},
    {"GET", "/v1/jobs", list_jobs, NULL},
    {"GET", "/v1/jobs/#", show_job, NULL},
    {"DELETE", "/v1/jobs/#", delete_job, NULL},
    {"POST", "/v1/jobs/#/cancel", cancel_job, NULL},
    {"GET", "/v1/jobs/#/log", show_log, NULL},
    {"GET", "/v1/jobs/#/result", show_result, NULL},
    {"GET", "/v1/jobs/#/solution", show_solution, NULL},
    {"GET", "/v1/jobs/#/output", show_output, NULL},
    {"GET", "/v1/cluster", show_cluster, NULL},
    {"POST", "/v1/tokens", tokens_create, NULL},
    {"GET", "/v1/tokens", tokens_list, NULL},
    {"DELETE", "/v1/tokens/#", tokens_revoke, NULL},
    {"GET", "/metrics", show_metrics, NULL},
    {"GET", "/v1/openapi.json", answer_page, NULL},
    {"GET", "/", answer_page, NULL},
    {"GET", "/dashboard.js", answer_page, NULL},
    {"GET", "/dashboard.css", answer_page, NULL},
};

static bool matches(const char *pattern, const char *path, int64_t *number) {
    for (; *pattern; pattern++) {
        size_t digits = strspn(path, "0123456789");
        if (*pattern == '#' && digits > 0 && digits <= LONGEST_NUMBER) {
            *number = strtoll(path, NULL, 10);
            path += digits;
        } else if (*pattern == '#' || *pattern != *path++) {
            return false;
        }
    }
    return !*path;
}

void route_find(Request *request, const char *method, const char *path) {
    bool known = false;
    for (const Route *route = routes; route < routes + COUNT_OF(routes); route++) {
        if (!matches(route->path, path, &request->number))
            continue;
        known = true;
        if (strcmp(method, route->method) == 0) {
            request->route = route;
            return;
        }
    }
    if (known)
        refuse(request, MHD_HTTP_METHOD_NOT_ALLOWED, "%s does not take %s", path, method);
    else
        refuse(request, MHD_HTTP_NOT_FOUND, "there is no %s; see /v1/openapi.json", path);
}

// Another user's job is answered like one that does not exist.
void route_answer(Request *request) {
    if (strncmp(request->route->path, job_prefix, strlen(job_prefix)) == 0 &&
        !(request->job =
              store_job(request->server->store, request->number, request_scope(request))))
        refuse(request, MHD_HTTP_NOT_FOUND, "there is no job %lld", (long long)request->number);
    else
        request->route->answer(request);
}
