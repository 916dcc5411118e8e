// GET /v1/usage: worker-hours by user and period.
#include "server/http/http.h"

#include <time.h>

// Days are compared as text, so only one spelling will do.
static bool read_day(Request *request, const char *name, const char **day) {
    const char *text = request_parameter(request, name);
    if (!text)
        return true;
    struct tm date = {0};
    char spelt[32] = "";
    if (strptime(text, "%Y-%m-%d", &date) && timegm(&date) != -1)
        strftime(spelt, sizeof spelt, "%Y-%m-%d", &date);
    *day = text;
    return (strlen(text) == strlen("YYYY-MM-DD") && strcmp(spelt, text) == 0) ||
           refuse(request, MHD_HTTP_BAD_REQUEST, "%s takes a day as YYYY-MM-DD, not '%s'", name,
                  text);
}

static bool read_period(Request *request, int *letters) {
    static const char *const periods[][2] = {
        {"month", "YYYY-MM"}, {"day", "YYYY-MM-DD"}, {"year", "YYYY"}, {"all", ""}};
    const char *text = request_parameter(request, "period");
    for (int i = 0; i < COUNT_OF(periods); i++)
        if (!text || strcmp(text, periods[i][0]) == 0) {
            *letters = (int)strlen(periods[i][1]);
            return true;
        }
    return refuse(request, MHD_HTTP_BAD_REQUEST, "period is day, month, year or all, not '%s'",
                  text);
}

// A spreadsheet would take some names for formulas.
static void print_name(FILE *out, const char *name) {
    bool quoted = strpbrk(name, ",\"\r\n");
    fprintf(out, "%s%s", quoted ? "\"" : "", strspn(name, "=+-@\t\r") > 0 ? "'" : "");
    for (; *name; name++)
        fprintf(out, *name == '"' ? "\"%c" : "%c", *name);
    fputs(quoted ? "\"" : "", out);
}

static void print_csv(FILE *out, const void *rows) {
    fputs("period,user,jobs,worker_hours\r\n", out);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        fprintf(out, "%s,", text_in(row, "period"));
        print_name(out, text_in(row, "user"));
        fprintf(out, ",%lld,%.6f\r\n", (long long)integer_in(row, "jobs"),
                number_in(row, "worker_hours"));
    }
}

void show_usage(Request *request) {
    const char *user = request_scope(request), *since = "0000", *until = "9999-12-31";
    const char *format = request_parameter(request, "format");
    bool as_csv = format && strcmp(format, "csv") == 0;
    int letters = 0;
    if (format && !as_csv && strcmp(format, "json") != 0) {
        refuse(request, MHD_HTTP_BAD_REQUEST, "format is json or csv, not '%s'", format);
        return;
    }
    if (!request_user(request, &user) || !read_day(request, "since", &since) ||
        !read_day(request, "until", &until) || !read_period(request, &letters))
        return;
    json_t *rows = store_usage(request->server->store, user, since, until, letters);
    if (!rows)
        refuse_for_store(request);
    else if (as_csv)
        reply_printed(request, "text/csv; charset=utf-8", print_csv, rows);
    else
        reply_json(request, MHD_HTTP_OK, json_pack("{sO}", "usage", rows));
    json_decref(rows);
}
