// The verbs token, usage and drain.
#include "server/client/client.h"

#include <unistd.h>

enum { POLL_MICROSECONDS = 100000 };

static bool create_token(Client *client, Words *words, const char *user, Error *error) {
    CharVec address = address_of("/v1/tokens");
    if (user)
        append_parameter(&address, "user", user);
    pass_option(&address, words, "days");
    json_t *made =
        words_are_used(words, error) ? client_json(client, "POST", address.at, error) : NULL;
    if (made)
        puts(text_in(made, "token"));
    json_decref(made);
    VEC_FREE(address);
    return error->kind == ERROR_NONE;
}

bool verb_token(Client *client, Words *words, Error *error) {
    const char *action = words->operands.at[0];
    const char *object = words->operands.size > 1 ? words->operands.at[1] : NULL;
    int64_t id;
    if (strcmp(action, "create") == 0)
        return create_token(client, words, object, error);
    if (!words_are_used(words, error))
        return false;
    if (strcmp(action, "revoke") == 0 && object)
        return parse_integer("a token's id", object, 0, INT64_MAX, &id, error) &&
               call_at(client, "DELETE", address_of("/v1/tokens/%lld", (long long)id), error);
    if (strcmp(action, "list") != 0 || object)
        return error_set(error, ERROR_USAGE, "token takes: create [USER] | list | revoke ID");
    json_t *listed = client_json(client, "GET", "/v1/tokens", error);
    if (listed)
        print_tokens(json_object_get(listed, "tokens"));
    json_decref(listed);
    return error->kind == ERROR_NONE;
}

bool verb_usage(Client *client, Words *words, Error *error) {
    static const char *const filters[] = {"since", "until", "period", "user"};
    char *json = words_take(words, "json"), *csv = words_take(words, "csv");
    CharVec address = address_of("/v1/usage");
    for (int i = 0; i < COUNT_OF(filters); i++)
        pass_option(&address, words, filters[i]);
    json_t *answer =
        words_are_used(words, error) ? client_json(client, "GET", address.at, error) : NULL;
    if (answer && json)
        save_json(json, answer, error);
    append_parameter(&address, "format", "csv");
    if (answer && csv && client_call(client, "GET", address.at, NULL, error))
        save_text(csv, &client->body, error);
    if (answer && (!json || strcmp(json, "-") != 0) && (!csv || strcmp(csv, "-") != 0))
        print_usage(json_object_get(answer, "usage"));
    json_decref(answer);
    VEC_FREE(address);
    free(json);
    free(csv);
    return error->kind == ERROR_NONE;
}

bool verb_drain(Client *client, Words *words, Error *error) {
    bool now, waits, off;
    if (!words_take_flag(words, "now", &now, error) ||
        !words_take_flag(words, "wait", &waits, error) ||
        !words_take_flag(words, "off", &off, error) || !words_are_used(words, error))
        return false;
    if (off && (now || waits))
        return error_set(error, ERROR_USAGE, "--off goes with neither --now nor --wait");
    json_t *cluster = client_json(client, off ? "DELETE" : "POST",
                                  now ? "/v1/drain?now=true" : "/v1/drain", error);
    while ((now || waits) && integer_in(cluster, "running") > 0 &&
           json_is_true(json_object_get(cluster, "draining"))) {
        usleep(POLL_MICROSECONDS);
        json_decref(cluster);
        cluster = client_json(client, "GET", "/v1/cluster", error);
    }
    long long running = integer_in(cluster, "running");
    if (cluster)
        printf("%s, with %lld job%s running\n",
               json_is_true(json_object_get(cluster, "draining")) ? "draining" : "taking jobs",
               running, running == 1 ? "" : "s");
    json_decref(cluster);
    return error->kind == ERROR_NONE;
}
