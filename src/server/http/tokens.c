// Tokens: 256 random bits, of which the store keeps only the SHA-256.
#include "server/http/http.h"

enum { MOST_TOKENS = 100, LONGEST_USER = 64, MOST_DAYS = 36500 };

void to_hex(const uint8_t bytes[DIGEST_SIZE], char hex[HEX_SIZE]) {
    for (size_t i = 0; i < DIGEST_SIZE; i++)
        snprintf(hex + 2 * i, 3, "%02x", bytes[i]);
}

static bool hash_token(const char *token, char hash[HEX_SIZE]) {
    uint8_t digest[DIGEST_SIZE];
    if (gnutls_hash_fast(GNUTLS_DIG_SHA256, token, strlen(token), digest) != 0)
        return false;
    to_hex(digest, hash);
    return true;
}

bool token_admit(Request *request, const char *token) {
    char hash[HEX_SIZE];
    json_t *row =
        token && hash_token(token, hash) ? store_token(request->server->store, hash) : NULL;
    double expires = number_in(row, "expires");
    if (!row)
        refuse(request, MHD_HTTP_UNAUTHORIZED,
               "this needs a valid token; `coppice token create` makes one");
    else if (expires > 0 && wall_seconds() >= expires)
        refuse(request, MHD_HTTP_UNAUTHORIZED,
               "token %lld has expired; `coppice token create` makes another",
               (long long)integer_in(row, "id"));
    else
        request->user = memory_string(text_in(row, "user"));
    json_decref(row);
    return request->user;
}

static bool is_user_name(const char *name) {
    size_t size =
        strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._@-");
    return size > 0 && size <= LONGEST_USER && !name[size];
}

// A token cannot make others, or revoking it would not be the end of it.
static bool may_create(Request *request, const char *user) {
    bool own = strcmp(user, request->user) == 0;
    if (!request->local)
        return refuse(request, MHD_HTTP_FORBIDDEN, "tokens are made on the Unix socket only");
    if (!own && request_scope(request))
        return refuse(request, MHD_HTTP_FORBIDDEN, "only the server's owner makes others' tokens");
    if (!own && !is_user_name(user))
        return refuse(request, MHD_HTTP_BAD_REQUEST,
                      "a user's name is up to %d letters, digits and ._@-", LONGEST_USER);
    json_t *tokens = store_tokens(request->server->store, user);
    size_t count = json_array_size(tokens);
    json_decref(tokens);
    return count < MOST_TOKENS || refuse(request, MHD_HTTP_TOO_MANY_REQUESTS,
                                         "%s has the limit of %d tokens", user, MOST_TOKENS);
}

static bool read_expiry(Request *request, double *expires) {
    const char *text = request_parameter(request, "days");
    Error error = {0};
    double days = 0;
    if (text && !parse_real("days", text, 0, MOST_DAYS, &days, &error))
        return refuse(request, MHD_HTTP_BAD_REQUEST, "%s", error.message);
    *expires = text ? wall_seconds() + SECONDS_PER_DAY * days : 0;
    return true;
}

void tokens_create(Request *request) {
    const char *named = request_parameter(request, "user"), *user = named ? named : request->user;
    double expires = 0;
    if (!may_create(request, user) || !read_expiry(request, &expires))
        return;
    uint8_t bits[DIGEST_SIZE];
    char token[HEX_SIZE], hash[HEX_SIZE];
    if (gnutls_rnd(GNUTLS_RND_KEY, bits, sizeof bits) != 0) {
        refuse(request, MHD_HTTP_INTERNAL_SERVER_ERROR, "the server has no random numbers");
        return;
    }
    to_hex(bits, token);
    int64_t id =
        hash_token(token, hash) ? store_add_token(request->server->store, user, hash, expires) : 0;
    if (!id) {
        refuse_for_store(request);
        return;
    }
    journal_note("token %lld of %s: created by %s", (long long)id, user, request->user);
    reply_json(request, MHD_HTTP_CREATED,
               json_pack("{sI ss ss so}", "id", (json_int_t)id, "user", user, "token", token,
                         "expires", expires > 0 ? json_real(expires) : json_null()));
}

void tokens_list(Request *request) {
    json_t *tokens = store_tokens(request->server->store, request_scope(request));
    if (tokens)
        reply_json(request, MHD_HTTP_OK, json_pack("{so}", "tokens", tokens));
    else
        refuse_for_store(request);
}

void tokens_revoke(Request *request) {
    int count = store_delete_token(request->server->store, request->number, request_scope(request));
    if (count < 0) {
        refuse_for_store(request);
    } else if (count == 0) {
        refuse(request, MHD_HTTP_NOT_FOUND, "there is no token %lld", (long long)request->number);
    } else {
        journal_note("token %lld: revoked by %s", (long long)request->number, request->user);
        reply_json(request, MHD_HTTP_OK, json_object());
    }
}
