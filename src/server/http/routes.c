// Which function answers which request.
#include "server/http/http.h"

enum { LONGEST_NUMBER = 18 };

static const char job_prefix[] = "/v1/jobs/#";

static const Route routes[] = {
    {"POST", "/v1/jobs", submit_answer, submit_admit},
    {"GET", "/v1/jobs", list_jobs, NULL},
    {"POST", "/v1/jobs/cancel", cancel_jobs, NULL},
    {"GET", "/v1/jobs/#", show_job, NULL},
    {"DELETE", "/v1/jobs/#", delete_job, NULL},
    {"POST", "/v1/jobs/#/cancel", cancel_job, NULL},
    {"POST", "/v1/jobs/#/continue", continue_job, NULL},
    {"POST", "/v1/jobs/#/hold", hold_job, NULL},
    {"POST", "/v1/jobs/#/release", release_job, NULL},
    {"POST", "/v1/jobs/#/priority", set_priority, NULL},
    {"GET", "/v1/jobs/#/log", show_log, NULL},
    {"GET", "/v1/jobs/#/result", show_result, NULL},
    {"GET", "/v1/jobs/#/solution", show_solution, NULL},
    {"GET", "/v1/jobs/#/output", show_output, NULL},
    {"GET", "/v1/cluster", show_cluster, NULL},
    {"GET", "/v1/usage", show_usage, NULL},
    {"POST", "/v1/drain", begin_drain, NULL},
    {"DELETE", "/v1/drain", end_drain, NULL},
    {"POST", "/v1/backup", send_backup, NULL},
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
    char *allowed = request->allowed;
    for (const Route *route = routes; route < routes + COUNT_OF(routes); route++) {
        if (!matches(route->path, path, &request->number))
            continue;
        size_t used = strlen(allowed);
        snprintf(allowed + used, sizeof request->allowed - used, "%s%s%s", used ? ", " : "",
                 route->method, strcmp(route->method, "GET") == 0 ? ", HEAD" : "");
        if (strcmp(method, route->method) == 0) {
            request->route = route;
            return;
        }
    }
    if (allowed[0])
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
