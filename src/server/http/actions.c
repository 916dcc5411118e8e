// The routes that change jobs. Asking for what is so already is no error.
#include "server/http/http.h"

static void answer_with_job(Request *request, bool done) {
    if (!done) {
        refuse_for_store(request);
        return;
    }
    json_object_update_new(request->job, store_job(request->server->store, request->number, NULL));
    show_job(request);
}

static bool is_in(const Request *request, const char *state) {
    return member_is(request->job, "state", state);
}

// A job may have ended without the store having taken that yet.
static bool is_unfinished(Request *request) {
    if (is_in(request, "running") && !run_of_job(request->server, request->number))
        return refuse(request, MHD_HTTP_INSUFFICIENT_STORAGE,
                      "job %lld has stopped, but the store cannot record that yet",
                      (long long)request->number);
    return !job_is_finished(request->job) ||
           refuse(request, MHD_HTTP_CONFLICT, "job %lld has finished", (long long)request->number);
}

void cancel_job(Request *request) {
    if (job_is_finished(request->job))
        show_job(request);
    else if (is_unfinished(request))
        answer_with_job(request, job_cancel(request->server, request->job, request->user));
}

void cancel_jobs(Request *request) {
    Filter filter = {.user = request->user};
    bool all = false;
    if (!request_flag(request, "all", &all) || !read_filter(request, &filter) ||
        !request_user(request, &filter.user))
        return;
    json_t *ids = all ? jobs_cancel(request->server, &filter, request->user) : NULL;
    if (!all)
        refuse(request, MHD_HTTP_BAD_REQUEST, "cancelling all jobs that match needs all=true");
    else if (!ids)
        refuse_for_store(request);
    else
        reply_json(request, MHD_HTTP_OK, json_pack("{so}", "cancelled", ids));
}

static bool may_continue(Request *request) {
    long long id = request->number;
    if (!job_is_finished(request->job))
        return refuse(request, MHD_HTTP_CONFLICT, "job %lld has not finished", id);
    if (!job_is_continuable(request->job))
        return refuse(request, MHD_HTTP_CONFLICT, "job %lld %s, so there is nothing to continue",
                      id, is_in(request, "failed") ? "failed on its input" : "ran to its end");
    return takes_job(request, text_in(request->job, "user"), 0);
}

void continue_job(Request *request) {
    json_t *settings = json_pack("{s{}}", "options");
    if (read_form(request, settings, false) && may_continue(request))
        answer_with_job(request,
                        job_continue(request->server, request->job, settings, request->user));
    json_decref(settings);
}

void hold_job(Request *request) {
    if (is_unfinished(request))
        answer_with_job(request, is_in(request, "held") ||
                                     job_hold(request->server, request->job, request->user));
}

void release_job(Request *request) {
    bool held = is_in(request, "held") || integer_in(request->job, "holding");
    if (is_unfinished(request))
        answer_with_job(request,
                        !held || job_release(request->server, request->job, request->user));
}

void set_priority(Request *request) {
    int64_t priority = 0;
    if (!request_parameter(request, "priority"))
        refuse(request, MHD_HTTP_BAD_REQUEST, "this needs the parameter priority");
    else if (request_integer(request, "priority", -MOST_PRIORITY, MOST_PRIORITY, &priority) &&
             is_unfinished(request))
        answer_with_job(request,
                        job_set_priority(request->server, request->job, priority, request->user));
}

void delete_job(Request *request) {
    if (!job_is_finished(request->job))
        refuse(request, MHD_HTTP_CONFLICT, "job %lld has not finished; cancel it first",
               (long long)request->number);
    else if (job_delete(request->server, request->job, request->user))
        reply_json(request, MHD_HTTP_OK, json_object());
    else
        refuse_for_store(request);
}
