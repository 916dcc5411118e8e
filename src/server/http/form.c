// The settings of a job, as the parameters of a request give them, and the caps on them.
#include "server/http/http.h"

enum { MOST_DAYS = 1 << 24 };

typedef struct {
    json_t *job;
    bool submits; // and does not continue
    Error error;
} Form;

static void take_integer(Form *form, const char *name, const char *text, int64_t least,
                         int64_t most) {
    int64_t value;
    if (parse_integer(name, text, least, most, &value, &form->error))
        json_object_set_new(form->job, name, json_integer(value));
}

static void take_text(Form *form, const char *name, const char *what, const char *text) {
    if (!text[0] || strlen(text) > LONGEST_NAME)
        error_set(&form->error, ERROR_USAGE, "%s has from 1 to %d bytes", what, LONGEST_NAME);
    json_object_set_new(form->job, name, json_text(text));
}

static void take_days(Form *form, const char *name, const char *text) {
    double days;
    if (parse_real(name, text, 0, MOST_DAYS, &days, &form->error))
        json_object_set_new(form->job, name, json_real(days));
}

static void take_hold(Form *form, const char *text) {
    bool held;
    if (parse_flag("hold", text, &held, &form->error) && held)
        json_object_set_new(form->job, "state", json_string("held"));
}

static enum MHD_Result take_parameter(void *context, enum MHD_ValueKind kind, const char *name,
                                      const char *value) {
    (void)kind;
    Form *form = context;
    value = value ? value : "";
    if (form->submits && strcmp(name, "name") == 0)
        take_text(form, name, "a job's name", value);
    else if (form->submits && strcmp(name, "hold") == 0)
        take_hold(form, value);
    else if (strcmp(name, "priority") == 0)
        take_integer(form, name, value, -MOST_PRIORITY, MOST_PRIORITY);
    else if (strcmp(name, "max_workers") == 0 || strcmp(name, "max_memory") == 0)
        take_integer(form, name, value, 1, INT32_MAX);
    else if (strcmp(name, "keep_days") == 0)
        take_days(form, name, value);
    else if (!form->submits || strcmp(name, "start_bytes") != 0)
        take_job_option(json_object_get(form->job, "options"), name, value, &form->error);
    return MHD_YES;
}

static void check_cap(Form *form, const char *name, double asked, const char *cap_name, double cap,
                      const char *unit) {
    if (cap > 0 && asked > cap)
        error_set(&form->error, ERROR_USAGE, "%s is %.15g, over the server's cap of %.15g %s (%s)",
                  name, asked, cap, unit, cap_name);
}

bool read_form(Request *request, json_t *job, bool submits) {
    const Settings *settings = &request->server->settings;
    Form form = {.job = job, .submits = submits};
    MHD_get_connection_values(request->handle, MHD_GET_ARGUMENT_KIND, take_parameter, &form);
    const char *key = request_header(request, "Idempotency-Key");
    if (submits && key)
        take_text(&form, "retry_key", "an Idempotency-Key", key);
    check_cap(&form, "time_limit",
              strtod(text_in(json_object_get(job, "options"), "time_limit"), NULL),
              "max_time_limit", settings->max_time_limit, "s");
    check_cap(&form, "max_memory", number_in(job, "max_memory"), "max_memory",
              (double)settings->max_memory, "MiB");
    check_cap(&form, "keep_days", number_in(job, "keep_days"), "max_keep_days",
              settings->max_keep_days, "days");
    return form.error.kind == ERROR_NONE ||
           refuse(request, MHD_HTTP_BAD_REQUEST, "%s", form.error.message);
}
