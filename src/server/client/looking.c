// The verbs that look at jobs: status, wait, result and log.
#include "base/stats.h"
#include "server/client/client.h"

#include <unistd.h>

enum { NOT_FOUND = 404, LONGEST_PAGE = 1000, JOBS_IN_TABLE = 100 };

#define WAIT_PATIENCE 300.0
#define LONGEST_POLL 0.25
#define LINE_SECONDS 5.0 // between lines of progress that go to a file

bool parse_id(const char *word, int64_t *id, Error *error) {
    return parse_integer("a job's id", word, 0, INT64_MAX, id, error);
}

static CharVec job_address(int64_t id, const char *part) {
    return address_of("/v1/jobs/%lld%s", (long long)id, part);
}

// Checks that the first operand is an id, and that no option is left over.
static bool names_job(const Words *words, int64_t *id, Error *error) {
    return parse_id(words->operands.at[0], id, error) && words_are_used(words, error);
}

json_t *fetch_jobs(Client *client, const CharVec *address, int64_t most, bool *more, Error *error) {
    json_t *newest = json_array(), *jobs = json_array();
    long long before = INT64_MAX;
    for (long long left; before > 0 && (left = most - (int64_t)json_array_size(newest)) > 0;) {
        CharVec page_address =
            address_of("%s%climit=%lld&before=%lld", address->at,
                       strchr(address->at, '?') ? '&' : '?', MIN(left, LONGEST_PAGE), before);
        json_t *page = json_at(client, "GET", page_address, error);
        json_array_extend(newest, json_object_get(page, "jobs"));
        before = integer_in(page, "next");
        json_decref(page);
    }
    for (size_t i = json_array_size(newest); i > 0; i--)
        json_array_append(jobs, json_array_get(newest, i - 1));
    json_decref(newest);
    *more = before > 0;
    return jobs;
}

// People get the newest jobs, and programs all.
static json_t *list_jobs(Client *client, Words *words, bool for_program, bool *more, Error *error) {
    CharVec address = address_of("/v1/jobs");
    pass_option(&address, words, "state");
    pass_option(&address, words, "name");
    pass_option(&address, words, "user");
    bool all;
    words_take_flag(words, "all", &all, error);
    int64_t most = all || for_program ? INT64_MAX : JOBS_IN_TABLE;
    char *limit = words_take(words, "limit");
    if (limit)
        parse_integer("limit", limit, 1, INT64_MAX, &most, error);
    json_t *jobs = words_are_used(words, error) && error->kind == ERROR_NONE
                       ? fetch_jobs(client, &address, most, more, error)
                       : NULL;
    *more &= !limit;
    free(limit);
    VEC_FREE(address);
    return json_pack("{so?}", "jobs", jobs);
}

bool verb_status(Client *client, Words *words, Error *error) {
    char *json = words_take(words, "json");
    bool single = words->operands.size > 0, more = false;
    json_t *answer = NULL;
    int64_t id;
    if (!single)
        answer = list_jobs(client, words, json, &more, error);
    else if (names_job(words, &id, error))
        answer = json_at(client, "GET", job_address(id, ""), error);
    if (error->kind == ERROR_NONE && json)
        save_json(json, answer, error);
    if (error->kind == ERROR_NONE && (!json || strcmp(json, "-") != 0)) {
        if (single)
            print_job(stdout, answer);
        else
            print_jobs(json_object_get(answer, "jobs"));
    }
    if (error->kind == ERROR_NONE && more && fflush(stdout) == 0)
        fprintf(stderr, "coppice: these are the newest %d; --all lists the rest\n", JOBS_IN_TABLE);
    json_decref(answer);
    free(json);
    return error->kind == ERROR_NONE;
}

bool has_finished(const json_t *job) {
    return number_in(job, "finished") > 0;
}

json_t *await_job(Client *client, int64_t id, bool (*until)(const json_t *job), bool quiet,
                  Error *error) {
    bool terminal = !quiet && isatty(STDERR_FILENO);
    double start = clock_seconds(), next_line = start + 1;
    client->patience = WAIT_PATIENCE;
    for (;;) {
        json_t *job = json_at(client, "GET", job_address(id, ""), error);
        double now = clock_seconds();
        if (!job || until(job)) {
            fputs(terminal ? "\r\033[K" : "", stderr);
            return job;
        }
        if (terminal || (!quiet && now >= next_line)) {
            print_progress(job, terminal);
            next_line = now + LINE_SECONDS;
        }
        json_decref(job);
        usleep((useconds_t)(1e6 * fmin(0.003 + (now - start) / 20, LONGEST_POLL)));
    }
}

// Returns whether the job has that file; that it has none is no error.
static bool download(Client *client, int64_t id, const char *part, Error *error) {
    Error why = {0};
    return call_at(client, "GET", job_address(id, part), &why) ||
           (client->status != NOT_FOUND && error_set(error, why.kind, "%s", why.message));
}

// As in a solve, standard output is left to a script's responses, and to any file sent there.
static void show_result(Client *client, const json_t *job, const char *json, const char *solution,
                        Error *error) {
    int64_t id = integer_in(job, "id");
    bool taken = download(client, id, "/output", error) && show_responses(&client->body, error);
    taken |= (json && strcmp(json, "-") == 0) || (solution && strcmp(solution, "-") == 0);
    json_t *report = json ? json_at(client, "GET", job_address(id, "/result"), error) : NULL;
    if (report)
        save_json(json, report, error);
    json_decref(report);
    if (solution && download(client, id, "/solution", error))
        save_text(solution, &client->body, error);
    else if (solution && error->kind == ERROR_NONE)
        fputs("coppice: warning: the job has no solution to write\n", stderr);
    if (member_is(job, "state", "failed"))
        error_set(error, ERROR_INPUT, "job %lld failed: %s", (long long)id, text_in(job, "error"));
    else if (!taken)
        print_job(stdout, job);
}

bool verb_result(Client *client, Words *words, Error *error) {
    bool waits = strcmp(words->verb, "wait") == 0, quiet = false;
    char *json = words_take(words, "json"), *solution = words_take(words, "solution");
    json_t *job = NULL;
    int64_t id;
    if ((!waits || words_take_flag(words, "quiet", &quiet, error)) && names_job(words, &id, error))
        job = waits ? await_job(client, id, has_finished, quiet, error)
                    : json_at(client, "GET", job_address(id, ""), error);
    if (job)
        show_result(client, job, json, solution, error);
    json_decref(job);
    free(json);
    free(solution);
    return error->kind == ERROR_NONE;
}

bool verb_log(Client *client, Words *words, Error *error) {
    int64_t id;
    return names_job(words, &id, error) && call_at(client, "GET", job_address(id, "/log"), error) &&
           save_text("-", &client->body, error);
}
