#include "base/stats.h"
#include "server/client/client.h"

#include <errno.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

enum { NOT_FOUND = 404, LISTED_JOBS = 1000 };

#define SUBMIT_PATIENCE 30.0
#define WAIT_PATIENCE 300.0
#define LONGEST_POLL 0.25
#define LINE_SECONDS 5.0 // between lines of progress that go to a file

typedef struct {
    char text[96];
} Address;

static Address job_address(const Words *words, const char *rest) {
    Address address;
    snprintf(address.text, sizeof address.text, "/v1/jobs/%lld%s",
             strtoll(words->operands.at[0], NULL, 10), rest);
    return address;
}

// Checks that the first operand is an id, and that no option is left over.
static bool names_job(const Words *words, Error *error) {
    int64_t id;
    return parse_integer("a job's id", words->operands.at[0], 0, INT64_MAX, &id, error) &&
           words_are_used(words, error);
}

// An upload must have a size, and be sent again if need be, so a pipe is first copied.
static FILE *open_payload(const char *path, Error *error) {
    FILE *source = strcmp(path, "-") == 0 ? stdin : fopen(path, "re");
    struct stat facts;
    if (source && source != stdin && fstat(fileno(source), &facts) == 0 && S_ISREG(facts.st_mode))
        return source;
    FILE *copy = source ? tmpfile() : NULL;
    char block[1 << 16];
    for (size_t size; copy && (size = fread(block, 1, sizeof block, source)) > 0;)
        fwrite(block, 1, size, copy);
    if (!copy || ferror(source) || ferror(copy) || fflush(copy) != 0) {
        error_set(error, ERROR_INPUT, "%s: %s", path, strerror(errno));
        if (copy)
            fclose(copy);
        copy = NULL;
    }
    if (source && source != stdin)
        fclose(source);
    return copy;
}

static char *random_key(void) {
    unsigned long long bits[2];
    char *key;
    if (getrandom(bits, sizeof bits, 0) != sizeof bits ||
        asprintf(&key, "%016llx%016llx", bits[0], bits[1]) < 0)
        memory_exhausted();
    return key;
}

static bool upload(Client *client, Words *words, const Payload *payload, Error *error) {
    const char *path = words->operands.at[0], *slash = strrchr(path, '/'), *name;
    CharVec address = {0};
    VEC_APPEND(address, "/v1/jobs", strlen("/v1/jobs"));
    if (!json_object_get(words->options, "name"))
        append_parameter(client, &address, "name",
                         strcmp(path, "-") == 0 ? "<stdin>"
                         : slash                ? slash + 1
                                                : path);
    json_t *value;
    json_object_foreach(words->options, name, value) {
        append_parameter(client, &address, name, json_string_value(value));
    }
    client->patience = SUBMIT_PATIENCE;
    bool sent = client_call(client, "POST", address.at, payload, error);
    VEC_FREE(address);
    return sent;
}

static bool submit(Client *client, Words *words, Error *error) {
    char *key = words_take(words, "key"), *json = words_take(words, "json");
    key = key ? key : random_key();
    FILE *file =
        words_read_config(words, error) ? open_payload(words->operands.at[0], error) : NULL;
    if (file && upload(client, words, &(Payload){file, key}, error)) {
        json_t *job = json_loads(client->body.at, 0, NULL);
        if (!json || strcmp(json, "-") != 0)
            printf("%lld\n", (long long)integer_in(job, "id"));
        if (json && job)
            save_json(json, job, error);
        json_decref(job);
    }
    if (file)
        fclose(file);
    free(key);
    free(json);
    return error->kind == ERROR_NONE;
}

// All the pages as one, oldest first.
static json_t *fetch_jobs(Client *client, Error *error) {
    json_t *jobs = json_array();
    for (long long before = INT64_MAX; before > 0;) {
        Address address;
        snprintf(address.text, sizeof address.text, "/v1/jobs?limit=%d&before=%lld", LISTED_JOBS,
                 before);
        json_t *page = client_json(client, "GET", address.text, error);
        const json_t *listed = json_object_get(page, "jobs");
        for (size_t i = 0; i < json_array_size(listed); i++)
            json_array_insert(jobs, 0, json_array_get(listed, i));
        before = integer_in(page, "next");
        json_decref(page);
    }
    return json_pack("{so}", "jobs", jobs);
}

static bool status(Client *client, Words *words, Error *error) {
    char *json = words_take(words, "json");
    bool single = words->operands.size > 0;
    json_t *answer = NULL;
    if (single ? names_job(words, error) : words_are_used(words, error))
        answer = single ? client_json(client, "GET", job_address(words, "").text, error)
                        : fetch_jobs(client, error);
    if (error->kind == ERROR_NONE && json)
        save_json(json, answer, error);
    if (error->kind == ERROR_NONE && (!json || strcmp(json, "-") != 0)) {
        if (single)
            print_job(stdout, answer);
        else
            print_jobs(json_object_get(answer, "jobs"));
    }
    json_decref(answer);
    free(json);
    return error->kind == ERROR_NONE;
}

static json_t *await_job(Client *client, const Words *words, bool quiet, Error *error) {
    bool terminal = !quiet && isatty(STDERR_FILENO);
    double start = clock_seconds(), next_line = start + 1;
    client->patience = WAIT_PATIENCE;
    for (;;) {
        json_t *job = client_json(client, "GET", job_address(words, "").text, error);
        double now = clock_seconds();
        if (!job || number_in(job, "finished") > 0) {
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
static bool download(Client *client, const Words *words, const char *part, const char *path,
                     Error *error) {
    Error why = {0};
    if (client_call(client, "GET", job_address(words, part).text, NULL, &why))
        return save_text(path, &client->body, error);
    return client->status != NOT_FOUND && error_set(error, why.kind, "%s", why.message);
}

// As in a solve, standard output is left to a script's responses, and to any file sent there.
static void show_result(Client *client, const Words *words, const json_t *job, const char *json,
                        const char *solution, Error *error) {
    bool taken = download(client, words, "/output", "-", error);
    taken |= (json && strcmp(json, "-") == 0) || (solution && strcmp(solution, "-") == 0);
    json_t *report =
        json ? client_json(client, "GET", job_address(words, "/result").text, error) : NULL;
    if (report)
        save_json(json, report, error);
    json_decref(report);
    if (solution && !download(client, words, "/solution", solution, error) &&
        error->kind == ERROR_NONE)
        fputs("coppice: warning: the job has no solution to write\n", stderr);
    if (strcmp(text_in(job, "state"), "failed") == 0)
        error_set(error, ERROR_INPUT, "job %lld failed: %s", (long long)integer_in(job, "id"),
                  text_in(job, "error"));
    else if (!taken)
        print_job(stdout, job);
}

static bool result_or_wait(Client *client, Words *words, Error *error) {
    bool waits = strcmp(words->verb, "wait") == 0;
    char *json = words_take(words, "json"), *solution = words_take(words, "solution");
    char *quiet = waits ? words_take(words, "quiet") : NULL;
    json_t *job = NULL;
    if (names_job(words, error))
        job = waits ? await_job(client, words, quiet && strcmp(quiet, "true") == 0, error)
                    : client_json(client, "GET", job_address(words, "").text, error);
    if (job)
        show_result(client, words, job, json, solution, error);
    json_decref(job);
    free(json);
    free(solution);
    free(quiet);
    return error->kind == ERROR_NONE;
}

static bool show_log(Client *client, Words *words, Error *error) {
    return names_job(words, error) &&
           client_call(client, "GET", job_address(words, "/log").text, NULL, error) &&
           save_text("-", &client->body, error);
}

static bool cancel(Client *client, Words *words, Error *error) {
    if (!names_job(words, error) ||
        !client_call(client, "POST", job_address(words, "/cancel").text, NULL, error))
        return false;
    json_decref(await_job(client, words, true, error));
    return error->kind == ERROR_NONE;
}

static bool delete_job(Client *client, Words *words, Error *error) {
    return names_job(words, error) &&
           client_call(client, "DELETE", job_address(words, "").text, NULL, error);
}

static bool create_token(Client *client, const char *user, Error *error) {
    CharVec address = {0};
    VEC_APPEND(address, "/v1/tokens", sizeof "/v1/tokens");
    address.size--;
    if (user)
        append_parameter(client, &address, "user", user);
    json_t *made = client_json(client, "POST", address.at, error);
    if (made)
        puts(text_in(made, "token"));
    json_decref(made);
    VEC_FREE(address);
    return made;
}

static bool revoke_token(Client *client, const char *word, Error *error) {
    int64_t id;
    if (!parse_integer("a token's id", word, 0, INT64_MAX, &id, error))
        return false;
    Address address;
    snprintf(address.text, sizeof address.text, "/v1/tokens/%lld", (long long)id);
    return client_call(client, "DELETE", address.text, NULL, error);
}

static bool token(Client *client, Words *words, Error *error) {
    const char *action = words->operands.at[0];
    const char *object = words->operands.size > 1 ? words->operands.at[1] : NULL;
    if (!words_are_used(words, error))
        return false;
    if (strcmp(action, "create") == 0)
        return create_token(client, object, error);
    if (strcmp(action, "revoke") == 0 && object)
        return revoke_token(client, object, error);
    if (strcmp(action, "list") != 0 || object)
        return error_set(error, ERROR_USAGE, "token takes: create [USER] | list | revoke ID");
    json_t *listed = client_json(client, "GET", "/v1/tokens", error);
    if (listed)
        print_tokens(json_object_get(listed, "tokens"));
    json_decref(listed);
    return listed;
}

const ClientVerb *client_verb_at(int index) {
    static const ClientVerb verbs[] = {
        {"submit", 1, 1, "FILE [OPTION...]", submit},
        {"status", 0, 1, "[ID] [--json PATH]", status},
        {"wait", 1, 1, "ID [--json PATH] [--solution PATH] [--quiet]", result_or_wait},
        {"result", 1, 1, "ID [--json PATH] [--solution PATH]", result_or_wait},
        {"log", 1, 1, "ID", show_log},
        {"cancel", 1, 1, "ID", cancel},
        {"delete", 1, 1, "ID", delete_job},
        {"token", 1, 2, "create [USER] | list | revoke ID", token},
    };
    return index < COUNT_OF(verbs) ? &verbs[index] : NULL;
}
