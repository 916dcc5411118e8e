// The verbs that change jobs. Most take several ids, or choose the jobs by --all or a filter.
#include "server/client/client.h"
#include "server/journal.h"

typedef VEC(int64_t) Ids;

typedef struct {
    const char *method, *part;
    bool (*applies)(const json_t *job);    // to one that a filter has chosen
    bool (*has_effect)(const json_t *job); // which is waited for; or NULL
} Action;

static bool is_held(const json_t *job) {
    return member_is(job, "state", "held");
}

static bool is_active(const json_t *job) {
    return !has_finished(job) && !is_held(job);
}

static bool has_paused(const json_t *job) {
    return !member_is(job, "state", "running");
}

// Leaves the ids empty if the jobs are chosen by the query instead.
static bool read_choice(Words *words, Ids *ids, CharVec *query, Error *error) {
    bool filtered;
    words_take_flag(words, "all", &filtered, error);
    filtered |= pass_option(query, words, "state");
    filtered |= pass_option(query, words, "name");
    filtered |= pass_option(query, words, "user");
    if (filtered == (words->operands.size > 0))
        error_set(error, ERROR_USAGE, "%s takes either ids, or --all, --state, --name or --user",
                  words->verb);
    int64_t id;
    VEC_EACH (word, words->operands)
        if (parse_id(*word, &id, error))
            VEC_PUSH(*ids, id);
    return words_are_used(words, error) && error->kind == ERROR_NONE;
}

// The owner sees everyone's jobs, but changes only their own unless they say whose.
static bool find_jobs(Client *client, CharVec *address, const Action *action, Ids *ids,
                      Error *error) {
    json_t *cluster = client_json(client, "GET", "/v1/cluster", error);
    if (cluster && !strstr(address->at, "user="))
        append_parameter(address, "user", text_in(cluster, "user"));
    json_t *jobs = cluster ? fetch_jobs(client, address, INT64_MAX, &(bool){false}, error) : NULL;
    for (size_t i = 0; i < json_array_size(jobs); i++)
        if (action->applies(json_array_get(jobs, i)))
            VEC_PUSH(*ids, integer_in(json_array_get(jobs, i), "id"));
    json_decref(jobs);
    json_decref(cluster);
    return error->kind == ERROR_NONE;
}

// A refusal for one job does not keep it from the others. Leaves the ids for which it was done.
static void ask_each(Client *client, const Action *action, Ids *ids, Error *error) {
    int kept = 0;
    VEC_EACH (id, *ids) {
        Error why = {0};
        if (call_at(client, action->method,
                    address_of("/v1/jobs/%lld%s", (long long)*id, action->part), &why)) {
            ids->at[kept++] = *id;
            continue;
        }
        if (error->kind != ERROR_NONE)
            server_say("%s", error->message);
        *error = why;
        if (client->status == 0)
            break;
    }
    ids->size = kept;
}

static void finish(Client *client, const Words *words, const Action *action, const Ids *ids,
                   Error *error) {
    VEC_EACH (id, *ids) {
        if (action->has_effect && client->status != 0)
            json_decref(await_job(client, *id, action->has_effect, true, error));
        if (words->operands.size == 0)
            printf("%lld\n", (long long)*id);
    }
}

static bool act(Client *client, Words *words, const Action *action, Error *error) {
    Ids ids = {0};
    CharVec address = address_of("/v1/jobs");
    if (read_choice(words, &ids, &address, error) &&
        (ids.size > 0 || find_jobs(client, &address, action, &ids, error))) {
        ask_each(client, action, &ids, error);
        finish(client, words, action, &ids, error);
    }
    VEC_FREE(address);
    VEC_FREE(ids);
    return error->kind == ERROR_NONE;
}

// The server cancels all that match at once, so that none starts in the place of another.
bool verb_cancel(Client *client, Words *words, Error *error) {
    static const Action action = {"POST", "/cancel", NULL, has_finished};
    Ids ids = {0};
    CharVec address = address_of("/v1/jobs/cancel?all=true");
    if (read_choice(words, &ids, &address, error)) {
        json_t *answer = ids.size > 0 ? NULL : client_json(client, "POST", address.at, error);
        ask_each(client, &action, &ids, error);
        const json_t *cancelled = json_object_get(answer, "cancelled");
        for (size_t i = 0; i < json_array_size(cancelled); i++)
            VEC_PUSH(ids, json_integer_value(json_array_get(cancelled, i)));
        finish(client, words, &action, &ids, error);
        json_decref(answer);
    }
    VEC_FREE(address);
    VEC_FREE(ids);
    return error->kind == ERROR_NONE;
}

bool verb_hold(Client *client, Words *words, Error *error) {
    return act(client, words, &(Action){"POST", "/hold", is_active, has_paused}, error);
}

bool verb_release(Client *client, Words *words, Error *error) {
    return act(client, words, &(Action){"POST", "/release", is_held, NULL}, error);
}

bool verb_delete(Client *client, Words *words, Error *error) {
    return act(client, words, &(Action){"DELETE", "", has_finished, NULL}, error);
}

bool verb_continue(Client *client, Words *words, Error *error) {
    int64_t id;
    if (!parse_id(words->operands.at[0], &id, error) || !words_read_config(words, error))
        return false;
    CharVec address = address_of("/v1/jobs/%lld/continue", (long long)id);
    pass_all_options(&address, words);
    return call_at(client, "POST", address, error);
}

bool verb_priority(Client *client, Words *words, Error *error) {
    int64_t id;
    if (!parse_id(words->operands.at[0], &id, error) || !words_are_used(words, error))
        return false;
    CharVec address = address_of("/v1/jobs/%lld/priority", (long long)id);
    append_parameter(&address, "priority", words->operands.at[1]);
    return call_at(client, "POST", address, error);
}
