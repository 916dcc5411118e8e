// The routes that look at jobs.
#include "server/http/http.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

enum { USUAL_PAGE = 100, LONGEST_PAGE = 1000 };

const char *const job_states[] = {"queued", "running", "done", "failed", "cancelled", "held", NULL};
static const char plain_text[] = "text/plain; charset=utf-8";

static json_t *progress_of(const Run *run, const json_t *job) {
    json_t *progress =
        json_pack("{ss sn sn sn si sf si}", "status", "unknown", "objective", "bound", "gap",
                  "nodes", 0, "seconds", 0.0, "workers", run ? run->workers : 0);
    json_object_update(progress, run ? run->progress : json_object_get(job, "progress"));
    return progress;
}

static const char *why_waiting(const Server *server, const json_t *job) {
    if (!member_is(job, "state", "queued"))
        return NULL;
    if (server->draining)
        return "the server is being drained";
    if (server->disk_full)
        return "the server's disk is full";
    if (!disk_lets_start(server, text_in(job, "user")))
        return "its user's jobs have reached the cap on disk";
    return integer_in(job, "id") == server->short_of_memory ? "no machine has the memory for it"
                                                            : NULL;
}

static json_t *days_kept(const Server *server, const json_t *job) {
    const json_t *own = json_object_get(job, "keep_days");
    double cap = server->settings.max_keep_days;
    return json_finite(
        fmin(json_is_number(own) ? json_number_value(own) : INFINITY, cap > 0 ? cap : INFINITY));
}

json_t *job_view(const Server *server, const json_t *job) {
    static const char *const shown[] = {
        "id",      "user",      "name",    "state",      "priority", "max_workers",    "max_memory",
        "options", "submitted", "started", "first_work", "finished", "worker_seconds", "crashes",
        "error",   "disk_bytes"};
    const Run *run = run_of_job(server, integer_in(job, "id"));
    json_t *view = json_object(), *accounts = run ? run_accounts(run) : NULL;
    for (int i = 0; i < COUNT_OF(shown); i++) {
        json_t *fresh = json_object_get(accounts, shown[i]);
        json_object_set(view, shown[i], fresh ? fresh : json_object_get(job, shown[i]));
    }
    json_decref(accounts);
    json_object_update_new(view, progress_of(run, job));
    json_object_update_new(view,
                           json_pack("{sb so ss? ss?}", "continuable", job_is_continuable(job),
                                     "keep_days", days_kept(server, job), "machine",
                                     run ? server->machines.at[run->machine].name : NULL, "waiting",
                                     why_waiting(server, job)));
    return view;
}

bool read_filter(Request *request, Filter *filter) {
    filter->state = request_parameter(request, "state");
    filter->name = request_parameter(request, "name");
    if (filter->name && strlen(filter->name) > LONGEST_NAME)
        return refuse(request, MHD_HTTP_BAD_REQUEST, "a name has at most %d bytes", LONGEST_NAME);
    for (const char *const *state = job_states; filter->state && *state; state++)
        if (strcmp(filter->state, *state) == 0)
            return true;
    return !filter->state ||
           refuse(request, MHD_HTTP_BAD_REQUEST, "no job's state is '%s'", filter->state);
}

void list_jobs(Request *request) {
    Filter filter = {.user = request_scope(request)};
    int64_t before = INT64_MAX, limit = USUAL_PAGE;
    if (!request_integer(request, "before", 1, INT64_MAX, &before) ||
        !request_integer(request, "limit", 1, LONGEST_PAGE, &limit) ||
        !read_filter(request, &filter) || !request_user(request, &filter.user))
        return;
    json_t *rows = store_jobs(request->server->store, &filter, before, (int)limit + 1);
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

void show_job(Request *request) {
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

void show_log(Request *request) {
    int64_t offset = 0;
    if (request_integer(request, "offset", 0, INT64_MAX, &offset) &&
        !send_file(request, FILE_LOG, plain_text, offset))
        reply(request, MHD_HTTP_OK, plain_text,
              MHD_create_response_from_buffer(0, "", MHD_RESPMEM_PERSISTENT));
}

void show_solution(Request *request) {
    if (!send_file(request, FILE_SOLUTION, plain_text, 0))
        refuse(request, MHD_HTTP_NOT_FOUND, "job %lld has no solution", (long long)request->number);
}

void show_output(Request *request) {
    if (!send_file(request, FILE_OUTPUT, plain_text, 0))
        refuse(request, MHD_HTTP_NOT_FOUND, "job %lld has no responses",
               (long long)request->number);
}

void show_result(Request *request) {
    if (job_is_finished(request->job) && send_file(request, FILE_REPORT, "application/json", 0))
        return;
    if (member_is(request->job, "state", "failed")) {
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
